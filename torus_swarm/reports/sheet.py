"""Many small drawings in rows, each with its caption, as one drawing."""

import textwrap
from collections.abc import Sequence
from math import sqrt

from torus_swarm.reports.drawing import LETTER_WIDTH
from torus_swarm.reports.shapes import Circle, Drawing, Ink, Label, Point, Polygon, Segment, Shape

MOST_PANELS = 400
_WIDTH = 21
"""In hops. So many can still be read on a page."""
_GAP = 0.5
_EM = 0.4
_MOST_LINES = 3

Panel = tuple[Drawing, str]


def sheet(panels: Sequence[Panel], footer: Drawing | None = None) -> Drawing:
    width = max(drawing.width for drawing, _ in panels) + _GAP
    height = max(drawing.height for drawing, _ in panels)
    em = max(_EM, width / 30)
    letters = max(int(width / (1.1 * LETTER_WIDTH * em)), 8)
    captions = [
        textwrap.wrap(caption, letters, max_lines=_MOST_LINES, placeholder="...")
        for _, caption in panels
    ]
    pitch = height + 1.25 * em * max(map(len, captions)) + _GAP
    columns = max(int(_WIDTH / width), round(sqrt(len(panels) * pitch / width)), 1)
    columns = min(columns, len(panels))
    shapes: list[Shape] = []
    for number, ((drawing, _), lines) in enumerate(zip(panels, captions, strict=True)):
        middle, top = (number % columns + 0.5) * width, number // columns * pitch
        shapes += _placed(drawing, middle, top + (height - drawing.height) / 2)
        shapes += (
            Label((middle, top + height + (0.6 + 1.25 * at) * em), line, em, Ink.TEXT)
            for at, line in enumerate(lines)
        )
    whole = Drawing((0, 0), columns * width, -(-len(panels) // columns) * pitch, shapes)
    if footer is None:
        return whole
    shapes += _placed(footer, footer.width / 2, whole.height - _GAP)
    return Drawing((0, 0), max(whole.width, footer.width), whole.height + footer.height, shapes)


def _placed(drawing: Drawing, middle: float, top: float) -> list[Shape]:
    right, down = middle - drawing.width / 2 - drawing.corner[0], top - drawing.corner[1]

    def moved(point: Point) -> Point:
        return point[0] + right, point[1] + down

    def placed(shape: Shape) -> Shape:
        match shape:
            case Segment(start, end):
                return shape._replace(start=moved(start), end=moved(end))
            case Polygon(corners):
                return shape._replace(corners=tuple(map(moved, corners)))
            case Circle(centre):
                return shape._replace(centre=moved(centre))
            case Label(at):
                return shape._replace(at=moved(at))

    return list(map(placed, drawing.shapes))
