"""A picture as shapes, with its title and key below."""

from collections.abc import Iterator, Mapping, Sequence
from math import cos, dist, pi, sin

from torus_swarm.reports.layout import SpaceLayout, box
from torus_swarm.reports.layouts import blocks
from torus_swarm.reports.picture import Arrow, Entry, Sign, SwarmPicture
from torus_swarm.reports.shapes import Circle, Drawing, Ink, Label, Point, Polygon, Segment, Shape

_ROBOT_RADIUS = 0.24
_TOWER_RADIUS = 0.3
_UNCOUNTED_TOWER_RADIUS = 0.48
_LINE_AROUND = 0.03
LETTER_WIDTH = 0.5
"""The average width of a letter, in ems. No font is at hand to measure."""
KEY_TEXT = 0.9
"""The size of the key's text, in ems."""
_LINE_HEIGHT = 1.7
_NARROWEST = 24


def draw(picture: SwarmPicture) -> Drawing:
    """Turn a picture into shapes, with its caption and key below.

    Pictures with the same layout and key get the same size, so that they can be frames of one
    animation.
    """
    layout = picture.layout
    em, (left, top, right, bottom) = layout.em, layout.bounds
    has_text = picture.kind or picture.caption or picture.key
    width = max(right - left, _NARROWEST * em if has_text else 0)
    left -= (width - (right - left)) / 2
    shapes = [*_ground(picture, layout), *_arrows(picture, layout), *_robots(picture, layout)]
    for node, sign in picture.struck:
        shapes += _sign(sign, layout.near(node), _tower_radius(layout) + 0.1, 0.06, Ink.FAULT)
    title = "; ".join(filter(None, [picture.caption, picture.kind]))
    titles = [Entry("text", Ink.TEXT, title)] if title else []
    below = _text_block([titles, picture.key], (left, bottom), width, em)
    return Drawing((left, top), width, bottom + below.height - top, shapes + below.shapes)


def draw_key(key: Sequence[Entry], em: float, width: float) -> Drawing:
    """Draw a key on its own, for many pictures."""
    return _text_block([key], (0, -em), max(width, _NARROWEST * em), em)


def _sign(sign: Sign, centre: Point, radius: float, width: float, ink: Ink) -> Iterator[Shape]:
    """Draw a sign around a robot. A cross leaves its middle free, where the robot's letter is."""
    x, y = centre
    if sign == "circle":
        yield Circle(centre, radius, ink, outline=width)
        return
    for right, down in (1, 1), (1, -1), (-1, -1), (-1, 1):
        if sign == "diamond":
            reach = 1.25 * radius
            yield Segment((x + right * reach, y), (x, y + down * reach), width, ink)
        else:
            inner = 0.35 * radius if radius > 3.5 * width else 0
            ends = [(x + right * reach, y + down * reach) for reach in (inner, radius)]
            yield Segment(ends[0], ends[1], 1.4 * width, ink)


def _ground(picture: SwarmPicture, layout: SpaceLayout) -> Iterator[Shape]:
    """Yield all that lies under the robots: shaded nodes, the space itself, and the marks."""
    yield from (layout.patch(node, 1.01, Ink.SIGHT) for node in sorted(picture.in_sight))
    yield from (layout.patch(node, 0.8, Ink.VISITED) for node in sorted(picture.visited))
    yield from (layout.patch(node, 0.95, Ink.RED) for node in picture.failing)
    yield from (layout.patch(node, 0.9, Ink.FAULTBAND) for node in picture.misread)
    yield from filter(None, map(layout.band, picture.marks))
    yield from layout.ground
    yield from blocks(picture.walls, Ink.WALL)
    yield from layout.numbers
    radius = _tower_radius(layout) + 0.3 * layout.em
    for mark in picture.marks:
        if mark.node:
            yield Circle(layout.near(mark.node), radius, mark.ink, outline=0.18 * layout.em)


def _ink_of(arrow: Arrow) -> Ink:
    return Ink.STALE if arrow.stale else Ink.HELD


def _arrows(picture: SwarmPicture, layout: SpaceLayout) -> Iterator[Shape]:
    for arrow in picture.arrows:
        towards = layout.along(arrow.node, arrow.step, 0.5)
        yield from arrow_shapes(layout.near(arrow.node), towards, _ink_of(arrow))


def arrow_shapes(origin: Point, towards: Point, ink: Ink, length: float = 0.68) -> Iterator[Shape]:
    """Yield the shaft and the head of an arrow of this length, from `origin` to `towards`."""
    (x, y), apart, neck = origin, dist(origin, towards), length - 0.22
    dx, dy = (towards[0] - x) / apart, (towards[1] - y) / apart

    def point(ahead: float, aside: float = 0) -> Point:
        return x + ahead * dx - aside * dy, y + ahead * dy + aside * dx

    yield Segment(point(0), point(neck + 0.04), 0.07, ink)
    yield Polygon((point(length), point(neck, 0.13), point(neck, -0.13)), ink)


def _tower_radius(layout: SpaceLayout) -> float:
    return _TOWER_RADIUS if layout.is_sparse else _UNCOUNTED_TOWER_RADIUS


def _robots(picture: SwarmPicture, layout: SpaceLayout) -> Iterator[Shape]:
    for node, stack in sorted(picture.stacks.items()):
        yield from _stack(layout.near(node), stack, picture.lamps, layout)
    for way, progress, letter in picture.moving:
        centre = layout.along(way.node, way.step, progress)
        if letter in picture.lamps:
            yield Circle(centre, _TOWER_RADIUS, _ink_of(way))
            yield from _stack(centre, letter, picture.lamps, layout)
        else:
            yield Circle(centre, _ROBOT_RADIUS, _ink_of(way))


def _stack(
    centre: Point, stack: str, lamps: Mapping[str, Ink], layout: SpaceLayout
) -> Iterator[Shape]:
    """Draw the robots on one node. Up to three with lights show letters, and a tower its count."""
    radius = _ROBOT_RADIUS if len(stack) == 1 else _tower_radius(layout)
    text = stack if stack[0] in lamps and len(stack) <= 3 else str(len(stack))
    return stack_shapes(centre, stack, lamps, radius, text * (layout.is_sparse and text != "1"))


def stack_shapes(
    centre: Point, stack: str, lamps: Mapping[str, Ink], radius: float, text: str, scale: float = 1
) -> Iterator[Shape]:
    """Draw robots as one disc with `text` on it. With lights, each colour gets its share of it."""
    is_lit = stack[0] in lamps
    yield Circle(centre, radius, lamps.get(stack[0], Ink.ROBOT))
    if is_lit:
        for letter in sorted(set(stack) - {stack[0]}):
            begin, end = stack.index(letter), stack.rindex(letter) + 1
            yield _wedge(centre, radius, begin / len(stack), end / len(stack), lamps[letter])
        yield Circle(centre, radius, Ink.ROBOT, outline=_LINE_AROUND)
    if text:
        size = min(0.36, 0.62 / len(text)) if is_lit else min(0.36, 0.8 / len(text))
        yield Label(centre, text, scale * size, Ink.TEXT if is_lit else Ink.PAPER)


def _wedge(centre: Point, radius: float, begin: float, end: float, ink: Ink) -> Shape:
    """Return a sector of a disc. Its ends are shares of a turn, clockwise from the bottom."""
    angles = (2 * pi * (begin + (end - begin) * step / 24) for step in range(25))
    rim = ((centre[0] - radius * sin(angle), centre[1] + radius * cos(angle)) for angle in angles)
    return Polygon((centre, *rim), ink)


def _text_block(
    paragraphs: Sequence[Sequence[Entry]], corner: Point, width: float, em: float
) -> Drawing:
    """Set entries in lines that wrap. Each paragraph begins a new line."""
    (left, y), room = corner, width / em - 4
    shapes: list[Shape] = []
    for entries in paragraphs:
        indent = room  # In ems.
        for entry in entries:
            needed = (1 if entry.symbol == "text" else 2.4) + LETTER_WIDTH * len(entry.text)
            if indent + needed > room:
                indent, y = 0, y + _LINE_HEIGHT * em
            shapes += _entry(entry, (left + (2 + indent) * em, y), em)
            indent += needed
    return Drawing(corner, width, y + 1.2 * em - corner[1], shapes)


def _entry(entry: Entry, at: Point, em: float) -> Iterator[Shape]:
    (x, y), half = at, em / 2
    match entry.symbol:
        case "text":
            yield Label(at, entry.text, em, entry.ink, centred=False)
            return
        case "box":
            yield box(x, y - half, x + em, y + half, entry.ink)
        case "circle" | "cross" | "diamond":
            yield from _sign(entry.symbol, (x + half, y), 0.45 * em, 0.14 * em, entry.ink)
        case "disc":
            yield Circle((x + half, y), 0.4 * em, entry.ink)
    yield Label((x + 1.4 * em, y), entry.text, KEY_TEXT * em, Ink.MUTED, centred=False)
