"""Where the nodes lie in a figure: a torus is cut open and laid flat, and a ring stays a ring."""

from collections.abc import Iterator
from math import ceil, cos, pi, sin

from torus_swarm.model.torus import Node, Torus
from torus_swarm.reports.shapes import Circle, Ink, Label, Line, Point, Polygon, Shape

_BAND = 0.42
_STUB = 0.7
_LINE = 0.025
_DOT = 0.055
_SMALLEST_EM = 0.26
_SPARSE_SIDE = 30
"""Beyond this, nodes lie too close for a dot on each and a count on each tower."""


def box(left: float, top: float, right: float, bottom: float, ink: Ink) -> Polygon:
    return Polygon(((left, top), (right, top), (right, bottom), (left, bottom)), ink)


class Flat:
    """The node (row, col) lies at x = col, y = row. A window has edges, and does not wrap."""

    def __init__(self, rows: int, cols: int, is_window: bool = False) -> None:
        self.rows, self.cols, self.is_window = rows, cols, is_window
        self.em = max(_SMALLEST_EM, max(rows, cols) / 42)
        self.is_sparse = max(rows, cols) <= _SPARSE_SIDE
        margin = _STUB + 2.4 * self.em
        self.bounds = -margin, -margin, cols - 1 + margin, rows - 1 + _STUB

    def at(self, row: float, col: float) -> Point:
        return col, row

    def inside(self, row: float, col: float) -> Point:
        """Half way across an edge, a robot comes in on the other side."""
        return (col + 0.5) % self.cols - 0.5, (row + 0.5) % self.rows - 0.5

    def patch(self, node: Node, size: float, ink: Ink) -> Shape:
        (row, col), half = node, size / 2
        return box(col - half, row - half, col + half, row + half, ink)

    def band(self, row: int | None, col: int | None, ink: Ink) -> Iterator[Shape]:
        if row is not None:
            yield box(-_STUB, row - _BAND, self.cols - 1 + _STUB, row + _BAND, ink)
        if col is not None:
            yield box(col - _BAND, -_STUB, col + _BAND, self.rows - 1 + _STUB, ink)

    def grid(self) -> Iterator[Shape]:
        """Each ring leaves by one edge and comes back by the other, as two dashed ends."""
        right, bottom = self.cols - 1, self.rows - 1
        rings: list[list[Point]] = []
        rings += [[(x, y) for x in (-_STUB, 0, right, right + _STUB)] for y in range(self.rows)]
        rings += [[(x, y) for y in (-_STUB, 0, bottom, bottom + _STUB)] for x in range(self.cols)]
        for before, first, last, after in rings:
            yield Line(first, last, _LINE, Ink.GRID)
            if not self.is_window:
                yield Line(first, before, _LINE, Ink.GRID, dashed=True)
                yield Line(last, after, _LINE, Ink.GRID, dashed=True)
        if self.is_sparse:
            for row in range(self.rows):
                yield from (Circle((col, row), _DOT, Ink.GRID) for col in range(self.cols))

    def numbers(self) -> Iterator[Shape]:
        """A window is numbered from its middle, as the indices of a view are."""
        em = self.em
        every, edge = _numbered_every(em), -_STUB - em
        top, left = (self.rows // 2, self.cols // 2) if self.is_window else (0, 0)
        for row in range(0, self.rows, every):
            yield Label((edge, row), str(row - top), 0.85 * em, Ink.MUTED)
        for col in range(0, self.cols, every):
            yield Label((col, edge), str(col - left), 0.85 * em, Ink.MUTED)


class Round:
    """Node 0 is at the top, and the numbers rise clockwise."""

    def __init__(self, nodes: int) -> None:
        self.nodes, self.arc = nodes, 2 * pi / nodes
        self.radius = max(1.2 / self.arc, 1.2)
        self.em = max(_SMALLEST_EM, 2 * self.radius / 42)
        self.is_sparse = 2 * self.radius <= _SPARSE_SIDE
        reach = self.radius + _STUB + 2.4 * self.em
        self.bounds = -reach, -reach, reach, reach - self.em

    def at(self, row: float, col: float, outwards: float = 0) -> Point:
        radius = self.radius + outwards
        return radius * sin(col * self.arc), -radius * cos(col * self.arc)

    def inside(self, row: float, col: float) -> Point:
        return self.at(row, col)

    def patch(self, node: Node, size: float, ink: Ink) -> Shape:
        """A stretch of the ring, so that the patches of neighbours join."""
        along = [node[1] + size * (step / 8 - 0.5) for step in range(9)]
        outer = [self.at(0, col, size / 2) for col in along]
        inner = [self.at(0, col, -size / 2) for col in reversed(along)]
        return Polygon((*outer, *inner), ink)

    def band(self, row: int | None, col: int | None, ink: Ink) -> Iterator[Shape]:
        if col is not None:
            yield self.patch((0, col), 1, ink)

    def grid(self) -> Iterator[Shape]:
        yield Circle((0, 0), self.radius, Ink.GRID, outline=0.1 * self.em)
        if self.is_sparse:
            yield from (Circle(self.at(0, col), _DOT, Ink.GRID) for col in range(self.nodes))

    def numbers(self) -> Iterator[Shape]:
        for col in range(0, self.nodes, _numbered_every(self.em)):
            yield Label(self.at(0, col, 0.5 + 1.2 * self.em), str(col), 0.85 * self.em, Ink.MUTED)


Layout = Flat | Round


def layout_for(torus: Torus, is_window: bool) -> Layout:
    if torus.is_ring and not is_window:
        return Round(torus.cols)
    return Flat(torus.rows, torus.cols, is_window)


def _numbered_every(em: float) -> int:
    return 1 if em < 0.5 else 5 * ceil(em / 2)
