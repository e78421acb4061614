"""Many small drawings in rows, each with its caption, and a key below them."""

import textwrap
from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

from torus_swarm.reports.drawing import LETTER_WIDTH, draw_key
from torus_swarm.reports.picture import Entry
from torus_swarm.reports.shapes import Circle, Drawing, Ink, Label, Point, Polygon, Segment, Shape

MOST_PANELS = 400
_WIDTH = 21
"""The width of a sheet in hops, at which it can still be read on a screen."""
_GAP = 0.5
_EM = 0.4
_MOST_LINES = 6


class Panel(NamedTuple):
    drawing: Drawing
    caption: str


class Sheet(NamedTuple):
    """Panels that are not yet arranged, since a screen and a printed page have different room."""

    panels: Sequence[Panel]
    key: Sequence[Entry] = ()

    @property
    def cell_width(self) -> float:
        return max(panel.drawing.width for panel in self.panels) + _GAP

    @property
    def cell_height(self) -> float:
        """The height of the highest panel, without its caption."""
        return max(panel.drawing.height for panel in self.panels)

    @property
    def em(self) -> float:
        """The size of captions, unless the medium needs more."""
        return max(_EM, self.cell_width / 30)

    def as_one_drawing(self) -> Drawing:
        """Arrange the panels for a screen: as many columns as fit, or more to keep it square."""
        square = round(sqrt(len(self.panels) * (self.cell_height + 1) / self.cell_width))
        return stacked(self.rows(max(int(_WIDTH / self.cell_width), square, 1), self.em))

    def rows(self, columns: int, em: float) -> list[Drawing]:
        """Return a drawing for each row of panels, and then one for the key if there is any."""
        columns = min(columns, len(self.panels))
        width, height = self.cell_width, self.cell_height
        letters = max(int(width / (1.1 * LETTER_WIDTH * em)), 8)
        rows = []
        for first in range(0, len(self.panels), columns):
            shapes: list[Shape] = []
            most_lines = 0
            for column, (drawing, caption) in enumerate(self.panels[first : first + columns]):
                middle = (column + 0.5) * width
                lines = textwrap.wrap(caption, letters, max_lines=_MOST_LINES, placeholder="...")
                most_lines = max(most_lines, len(lines))
                shapes += _placed(drawing, middle, (height - drawing.height) / 2)
                shapes += (
                    Label((middle, height + (0.6 + 1.25 * at) * em), line, em, Ink.TEXT)
                    for at, line in enumerate(lines)
                )
            row_height = height + 1.25 * em * most_lines + _GAP
            rows.append(Drawing((0, 0), columns * width, row_height, shapes))
        return [*rows, draw_key(self.key, em, columns * width)] if self.key else rows


def stacked(drawings: Sequence[Drawing]) -> Drawing:
    """Join drawings from top to bottom, with their left edges in line."""
    shapes: list[Shape] = []
    top = 0.0
    for drawing in drawings:
        shapes += _placed(drawing, drawing.width / 2, top)
        top += drawing.height
    return Drawing((0, 0), max(drawing.width for drawing in drawings), top, shapes)


def _placed(drawing: Drawing, middle: float, top: float) -> list[Shape]:
    """Return a drawing's shapes, moved so that its top edge has its middle at this point."""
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
