"""The layout of a figure: a scene as shapes. The node (row, col) lies at x = col, y = row."""

from collections.abc import Iterator
from math import ceil

from torus_swarm.model.torus import Torus
from torus_swarm.reports.scene import Arrow, Scene, Traveller
from torus_swarm.reports.shapes import (
    Circle,
    Drawing,
    Ink,
    Label,
    Line,
    Point,
    Polygon,
    Shape,
)

_ROBOT_RADIUS = 0.24
_TOWER_RADIUS = 0.3
_UNCOUNTED_TOWER_RADIUS = 0.48
_BAND = 0.42
_STUB = 0.7
_SPARSE_SIDE = 30
"""Beyond this, nodes lie too close for a dot on each and a count on each tower."""


def draw(scene: Scene) -> Drawing:
    """Every scene of one run gets the same size, so that they can be frames of one animation."""
    torus = scene.torus
    em = max(0.26, max(torus.rows, torus.cols) / 42)
    margin = _STUB + 2.4 * em
    width = max(torus.cols - 1 + 2 * margin, 25 * em)
    left, below = (torus.cols - 1 - width) / 2, torus.rows - 1 + _STUB + 1.4 * em
    shapes = [
        *_bands(scene),
        *_grid(torus),
        *_coordinates(torus, em),
        *(shape for arrow in scene.arrows for shape in _arrow(arrow)),
        *_robots(scene, em),
        *_key(scene, (left + 2 * em, below), em),
    ]
    if scene.caption:
        shapes += _caption(scene, (left + 2 * em, below + 1.8 * em), em)
    bottom = below + (3.2 if scene.caption else 1.4) * em
    return Drawing((left, -margin), width, bottom + margin, shapes)


def _box(left: float, top: float, right: float, bottom: float, ink: Ink) -> Polygon:
    return Polygon(((left, top), (right, top), (right, bottom), (left, bottom)), ink)


def _bands(scene: Scene) -> Iterator[Shape]:
    torus, marks = scene.torus, scene.marks
    for ring, ink in (marks.l_max, Ink.MAXBAND), (marks.l_target, Ink.TARGETBAND):
        if ring is None:
            continue
        if torus.rows < torus.cols:
            yield _box(-_STUB, ring - _BAND, torus.cols - 1 + _STUB, ring + _BAND, ink)
        else:
            yield _box(ring - _BAND, -_STUB, ring + _BAND, torus.rows - 1 + _STUB, ink)


def _grid(torus: Torus) -> Iterator[Shape]:
    """Each ring leaves by one edge and comes back by the other, as two dashed ends."""
    right, bottom = torus.cols - 1, torus.rows - 1
    rings: list[list[Point]] = []
    rings += [[(x, y) for x in (-_STUB, 0, right, right + _STUB)] for y in range(torus.rows)]
    rings += [[(x, y) for y in (-_STUB, 0, bottom, bottom + _STUB)] for x in range(torus.cols)]
    for before, first, last, after in rings:
        yield Line(first, last, 0.025, Ink.GRID)
        yield Line(first, before, 0.025, Ink.GRID, dashed=True)
        yield Line(last, after, 0.025, Ink.GRID, dashed=True)
    if _is_sparse(torus):
        yield from (Circle((col, row), 0.055, Ink.GRID) for row, col in torus.nodes())


def _is_sparse(torus: Torus) -> bool:
    return max(torus.rows, torus.cols) <= _SPARSE_SIDE


def _coordinates(torus: Torus, em: float) -> Iterator[Shape]:
    every, edge = 1 if em < 0.5 else 5 * ceil(em / 2), -_STUB - em
    for row in range(0, torus.rows, every):
        yield Label((edge, row), str(row), 0.85 * em, Ink.MUTED)
    for col in range(0, torus.cols, every):
        yield Label((col, edge), str(col), 0.85 * em, Ink.MUTED)


def _ink_of(arrow: Arrow) -> Ink:
    return Ink.STALE if arrow.stale else Ink.HELD


def _arrow(arrow: Arrow) -> Iterator[Shape]:
    (row, col), (dy, dx), ink = arrow.node, arrow.step, _ink_of(arrow)

    def point(ahead: float, aside: float = 0) -> Point:
        return col + ahead * dx - aside * dy, row + ahead * dy + aside * dx

    yield Line(point(0), point(0.5), 0.07, ink)
    yield Polygon((point(0.68), point(0.46, 0.13), point(0.46, -0.13)), ink)


def _robots(scene: Scene, em: float) -> Iterator[Shape]:
    counted = _is_sparse(scene.torus)
    tower_radius = _TOWER_RADIUS if counted else _UNCOUNTED_TOWER_RADIUS
    if scene.marks.v_target:
        row, col = scene.marks.v_target
        yield Circle((col, row), tower_radius + 0.3 * em, Ink.TARGET, outline=0.18 * em)
    for (row, col), height in sorted(scene.heights.items()):
        yield Circle((col, row), _ROBOT_RADIUS if height == 1 else tower_radius, Ink.ROBOT)
        if height > 1 and counted:
            count = str(height)
            yield Label((col, row), count, min(0.32, 0.8 / len(count)), Ink.PAPER)
    if scene.traveller:
        yield _traveller(scene.torus, scene.traveller)


def _traveller(torus: Torus, traveller: Traveller) -> Shape:
    ((row, col), (drow, dcol), _), progress = traveller
    x = (col + dcol * progress + 0.5) % torus.cols - 0.5
    y = (row + drow * progress + 0.5) % torus.rows - 0.5
    return Circle((x, y), _ROBOT_RADIUS, _ink_of(traveller.way))


def _key(scene: Scene, at: Point, em: float) -> Iterator[Shape]:
    (x, y), marks, half = at, scene.marks, em / 2
    if marks.kind:
        yield Label(at, marks.kind, em, Ink.TEXT, centred=False)
    for ring, name, band, ink, left in (
        (marks.l_max, "ℓ_max", Ink.MAXBAND, Ink.MAX, x + 8 * em),
        (marks.l_target, "ℓ_target", Ink.TARGETBAND, Ink.TARGET, x + 12.5 * em),
    ):
        if ring is not None:
            yield _box(left, y - half, left + em, y + half, band)
            yield Label((left + 1.4 * em, y), name, em, ink, centred=False)
    if marks.v_target:
        yield Circle((x + 18 * em, y), 0.45 * em, Ink.TARGET, outline=0.14 * em)
        yield Label((x + 18.9 * em, y), "v_target", em, Ink.TARGET, centred=False)


def _caption(scene: Scene, at: Point, em: float) -> Iterator[Shape]:
    x, y = at
    yield Label(at, scene.caption, 0.85 * em, Ink.MUTED, centred=False)
    for name, ink, left in ("fresh", Ink.HELD, x + 14 * em), ("stale", Ink.STALE, x + 18 * em):
        yield Circle((left, y), 0.4 * em, ink)
        yield Label((left + 0.9 * em, y), name, 0.85 * em, Ink.MUTED, centred=False)
