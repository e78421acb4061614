"""Where the nodes of a space lie in a picture. Figures and pages draw the same `SpaceLayout`.

Pictures call a node by its *cell*, a pair of numbers. On a lattice that is the node itself, and on
a graph it is (0, i) for the i-th node. A step is the difference between two cells, or on a space
that wraps the short way between them. So nothing that draws needs to know the kind of space.
"""

from collections.abc import Collection, Sequence
from math import cos, sin
from typing import NamedTuple

from torus_swarm.model.space import Node
from torus_swarm.reports.palette import BAND_OF, AlgorithmMark
from torus_swarm.reports.shapes import Ink, Label, Point, Polygon, Shape

STUB = 0.7
"""How far a picture reaches beyond its outermost nodes."""
SMALLEST_EM = 0.26
SPARSE_SIDE = 30
"""The longest side, in hops, at which each node still gets a dot and each tower its count."""
_BAND = 0.42

Cell = tuple[int, int]
Step = tuple[int, int]
Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""


def box(left: float, top: float, right: float, bottom: float, ink: Ink) -> Polygon:
    return Polygon(((left, top), (right, top), (right, bottom), (left, bottom)), ink)


class SpaceLayout(NamedTuple):
    """The empty picture of a space, and where each node lies in it. Lengths are in hops."""

    size: tuple[int, int]
    """The numbers of rows and columns of cells."""
    axes: tuple[str | None, str | None]
    """What the two sizes count. One that cannot change has no name."""
    arrows: dict[str, Step]
    """A sign for each step."""
    inner: Box
    """The box around the nodes, and the robots on them."""
    frame: Box
    """The box that also holds the edges that lead out of the picture."""
    bounds: Box
    """The box that also holds the numbers of the rows and columns."""
    em: float
    """The size of text."""
    is_sparse: bool
    """Whether there is room for a dot on each node and a count on each tower."""
    ground: Sequence[Shape]
    """The shapes of the empty space: its edges, nodes and walls."""
    numbers: Sequence[Label]
    tile: Sequence[Point]
    """The area of one node, around (0, 0)."""
    places: Sequence[tuple[float, float, float]] = ()
    """Each node's x, y and angle. Without them, (row, col) lies upright at x = col, y = row."""
    hop: float = 1
    """How long a step is drawn."""
    shifts: Sequence[Point] = ()
    """Where the picture repeats beyond its edges."""
    wraps: bool = True
    obstacles: Collection[Cell] = ()
    least_side: int = 0
    names: Sequence[str] = ()
    """The names of a graph's nodes. A lattice has none."""
    neighbours: Sequence[Sequence[int]] = ()
    """For each node of a graph, the numbers of those next to it. Its edges are drawn straight."""

    def cell_of(self, node: Node) -> Cell:
        return (0, self.names.index(node)) if self.names else node

    def node_at(self, cell: Cell) -> Node:
        """Return a cell's node. A cell that has none is returned as it is, for the space to
        refuse.
        """
        is_named = cell[0] == 0 and 0 <= cell[1] < len(self.names)
        return self.names[cell[1]] if is_named else cell

    def step_between(self, origin: Node, to: Node) -> Step:
        """Return the step from a node of the space to its neighbour."""
        (row, col), (to_row, to_col) = self.cell_of(origin), self.cell_of(to)
        down, right = to_row - row, to_col - col
        if not self.wraps:
            return down, right
        return down and (down + 1) % self.size[0] - 1, right and (right + 1) % self.size[1] - 1

    def near(self, node: Cell, offset: Point = (0, 0)) -> Point:
        """Return the point at an offset from a node. On a ring, the offset turns with the node."""
        (row, col), (right, down) = node, offset
        x, y, angle = self.places[row * self.size[1] + col] if self.places else (col, row, 0)
        return x + right * cos(angle) - down * sin(angle), y + right * sin(angle) + down * cos(
            angle
        )

    def along(self, node: Cell, step: Step, share: float) -> Point:
        """Return the point at a share of a step. One across a border re-enters on the other
        side.
        """
        if self.neighbours:
            (x, y), (to_x, to_y) = self.near(node), self.near((0, node[1] + step[1]))
            return x + share * (to_x - x), y + share * (to_y - y)
        if share > 0.5:
            node = (node[0] + step[0]) % self.size[0], (node[1] + step[1]) % self.size[1]
            share -= 1
        return self.near(node, (step[1] * share * self.hop, step[0] * share * self.hop))

    def patch(self, node: Cell, size: float, ink: Ink) -> Polygon:
        """Return a node's tile, scaled by `size`, to shade that node."""
        return Polygon(tuple(self.near(node, (x * size, y * size)) for x, y in self.tile), ink)

    def band(self, mark: AlgorithmMark) -> Polygon | None:
        """Return the band that a mark on a whole row or column is drawn as."""
        (left, top, right, bottom), ink = self.frame, BAND_OF[mark.ink]
        match mark.row, mark.col:
            case None, int(col) if self.places:
                return self.patch((0, col), 1, ink)
            case None, int(col):
                return box(col - _BAND, top, col + _BAND, bottom, ink)
            case int(row), None if not self.places:
                return box(left, row - _BAND, right, row + _BAND, ink)
        return None
