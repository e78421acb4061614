"""The lattice: one class for tori, rings, grids and lines. A node is (row, col), both from 0."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

from torus_swarm.errors import InputError
from torus_swarm.model.arguments import check_fields
from torus_swarm.model.numbers import restore_fields
from torus_swarm.model.space import NO_STEP as NO_STEP
from torus_swarm.model.space import Orientation, Space, Stacks, Symmetries, orientation_named

if TYPE_CHECKING:
    from torus_swarm.model.lattice.numbered import NumberedLattice
    from torus_swarm.model.lattice.views import LatticeModel
    from torus_swarm.model.senses import Senses

Node = tuple[int, int]
Step = tuple[int, int]

MIN_SIDE = 3
MAX_SIDE = 200
MAX_RING = 1000
_MIN_SIDE_WITH_WALLS = 2

STEPS: tuple[Step, ...] = ((-1, 0), (1, 0), (0, -1), (0, 1))
FREE, OBSTACLE = ".", "@"


def ring_distance(a: int, b: int, length: int) -> int:
    """Hops between two places on a ring, the short way round."""
    return min((a - b) % length, (b - a) % length)


def sides_in(size: object, kind: str) -> tuple[int, int]:
    """Read `5x6`, `5X6`, `5×6` or `(5, 6)`."""
    text = "x".join(map(str, size)) if isinstance(size, tuple | list) else str(size)
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)):
        raise InputError(f"{size!r} is not a {kind} size. Write rows x columns, as in 5x6.")
    return int(match[1]), int(match[2])


def count_in(size: object, kind: str) -> int:
    """Read the number of nodes of a ring or a line."""
    if not re.fullmatch(r"\s*-?\d{1,9}\s*", str(size)):
        raise InputError(f"{size!r} is not the size of a {kind}. Give its nodes, as in 9.")
    return int(str(size))


@dataclass(frozen=True)
class Torus(Space):
    """Rows and columns of nodes, which either wrap around or end at walls.

    One row that wraps is a ring. Without wrapping it is a line, and several rows are a grid.

    Args:
        rows: The number of rows.
        cols: The number of columns.
        orientation: What the robots agree on: "none", "chirality" or "compass".
        obstacles: The cells of a grid that are no nodes.
        wraps: False for a grid or a line.

    Raises:
        InputError: A side is out of range, or obstacles are given for anything but a grid.

    Example:
        >>> Torus(5, 6).distance((0, 0), (0, 5)), Torus(5, 6, wraps=False).distance((0, 0), (0, 5))
        (1, 5)
    """

    rows: int
    cols: int
    orientation: Orientation = Orientation.NONE
    obstacles: frozenset[Node] = frozenset()
    wraps: bool = True

    __setstate__ = restore_fields

    def __post_init__(self) -> None:
        values = self.rows, self.cols, self.orientation, self.obstacles, self.wraps
        # The full check is too slow for the many spaces that a search makes.
        if tuple(map(type, values)) != (int, int, Orientation, frozenset, bool):
            check_fields(self)
        self._check_size()
        if self.obstacles:
            self._check_obstacles()

    def _check_size(self) -> None:
        least = self.min_side
        if self.has_one_row:
            if not least <= self.cols <= MAX_RING:
                name = self.name if self.wraps else self.shape_name
                raise InputError(f"A {name} is out of range. Give it {least} to {MAX_RING} nodes.")
        elif not all(least <= side <= MAX_SIDE for side in self.sides):
            hint = " (the built-in protocol needs 5 or more)." if self.wraps else _USE_A_LINE
            raise InputError(
                f"A {self.rows}x{self.cols} {self.kind} is out of range. Give it sides from {least}"
                f" to {MAX_SIDE}{hint}"
            )

    def _check_obstacles(self) -> None:
        if self.kind != "grid":
            raise InputError(
                f"A {self.kind} cannot have obstacles. For a grid, give several rows and"
                " wraps=False."
            )
        if not all(0 <= row < self.rows and 0 <= col < self.cols for row, col in self.obstacles):
            raise InputError(f"An obstacle lies outside the {self.rows}x{self.cols} grid. Move it.")
        if not self.size:
            raise InputError("The grid has nothing but obstacles. Leave some nodes free.")

    @classmethod
    def parse(cls, size: TorusLike) -> Torus:
        """Read a torus from `5x6`, `5X6`, `5×6` or `(5, 6)`."""
        return size if isinstance(size, Torus) else cls(*sides_in(size, "torus"))

    @classmethod
    def ring(cls, nodes: int) -> Torus:
        return cls(1, nodes)

    def model(self, senses: Senses) -> LatticeModel:
        from torus_swarm.model.lattice.views import LatticeModel  # These three import this module.

        return LatticeModel(self, senses)

    def symmetries(self) -> Symmetries:
        from torus_swarm.model.lattice.symmetries import LatticeSymmetries

        return LatticeSymmetries(self)

    def numbered(self) -> NumberedLattice:
        from torus_swarm.model.lattice.numbered import NumberedLattice

        return NumberedLattice(self)

    # Names

    def __repr__(self) -> str:
        return f"Torus(rows={self.rows}, cols={self.cols}{'' if self.wraps else ', wraps=False'})"

    def __str__(self) -> str:
        shape = f"{self.rows}x{self.cols}" if self.wraps else f"{self.kind} {self.argument}"
        return shape if self.orientation is Orientation.NONE else f"{shape} with {self.orientation}"

    @property
    def kind(self) -> str:
        if self.wraps:
            return "ring" if self.has_one_row else "torus"
        return "line" if self.has_one_row else "grid"

    @property
    def argument(self) -> str | int:
        if not self.obstacles:
            return self.cols if self.has_one_row else f"{self.rows}x{self.cols}"
        return "/".join(
            "".join(OBSTACLE if (row, col) in self.obstacles else FREE for col in range(self.cols))
            for row in range(self.rows)
        )

    @property
    def shape_name(self) -> str:
        """The lattice's name without its orientation."""
        if self.has_one_row:
            return f"{self.kind} of {self.cols} nodes"
        count = len(self.obstacles)
        obstacles = f" with {count} obstacle{'s' * (count > 1)}" if count else ""
        return f"{self.rows}x{self.cols} {self.kind}{obstacles}"

    @property
    def name(self) -> str:
        agreed = {Orientation.CHIRALITY: " (common chirality)", Orientation.COMPASS: " (compass)"}
        return self.shape_name + agreed.get(self.orientation, "")

    def node_name(self, node: Node | str) -> str:
        """Name a node as every message and page does: `(1, 3)`, or on one row `node 3`."""
        if isinstance(node, str):
            return repr(node)
        return f"node {node[1]}" if self.has_one_row and node[0] == 0 else f"({node[0]}, {node[1]})"

    def draw(self, robots: Iterable[Node]) -> str:
        """Draw the picture that a start file holds: `.` is empty and `#` is occupied."""
        return "\n".join(map("".join, self.cells(dict.fromkeys(robots, "#"))))

    def cells(self, stacks: Stacks) -> list[list[str]]:
        """Return the rows of a picture. Several robots on a node stand in brackets: `(AB)`."""
        texts = {node: stack if len(stack) == 1 else f"({stack})" for node, stack in stacks.items()}
        rows, cols = range(self.rows), range(self.cols)
        return [[texts.get((row, col), ".") for col in cols] for row in rows]

    def in_one_line(self, stacks: Stacks) -> str:
        return "/".join(map("".join, self.cells(stacks)))

    def why_no_node(self, node: Node | str) -> str:
        if isinstance(node, str):
            return f"{node!r} is no node of a {self.name}. Give each robot a (row, col) pair."
        if node in self.obstacles:
            return f"{self.node_name(node)} is an obstacle. Put the robot on a free node."
        rows = f"Rows run from 0 to {self.rows - 1} and columns"
        return (
            f"{self.node_name(node).capitalize()} is off the {self.name}."
            f" {'Its nodes run' if self.has_one_row else rows} from 0 to {self.cols - 1}."
        )

    # Sizes

    @property
    def size(self) -> int:
        return self.rows * self.cols - len(self.obstacles)

    @property
    def sides(self) -> tuple[int, int]:
        return self.rows, self.cols

    @property
    def extent(self) -> int:
        """The two sides added up, which is about twice the way across a torus."""
        return self.rows + self.cols

    half_perimeter = extent

    @property
    def min_side(self) -> int:
        """The shortest side that a space of this kind may have."""
        return MIN_SIDE if self.wraps else _MIN_SIDE_WITH_WALLS

    @property
    def is_ring(self) -> bool:
        return self.rows == 1 and self.wraps

    @property
    def has_one_row(self) -> bool:
        return self.rows == 1

    @property
    def is_plain(self) -> bool:
        return self.wraps and self.orientation is Orientation.NONE

    def oriented(self, orientation: str | None) -> Torus:
        return replace(self, orientation=orientation_named(orientation or self.orientation))

    def resized(self, rows: int, cols: int) -> Torus:
        """Return the same kind of lattice with other sides. Obstacles need their own sides."""
        if self.sides == (rows, cols):
            return self
        return Torus(rows, cols, self.orientation, wraps=self.wraps)

    # Hops

    def nodes(self) -> list[Node]:
        return [n for n in product(range(self.rows), range(self.cols)) if n not in self.obstacles]

    def __contains__(self, node: Node | str) -> bool:
        if isinstance(node, str):
            return False
        return 0 <= node[0] < self.rows and 0 <= node[1] < self.cols and node not in self.obstacles

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps that lead to a neighbour, or into a wall."""
        return STEPS[2:] if self.has_one_row else STEPS

    def steps_from(self, node: Node) -> tuple[Step, ...]:
        return self.steps

    def neighbours(self, node: Node) -> list[Node]:
        return [to for step in self.steps if (to := self.step(node, step)) in self]

    def step(self, node: Node, step: Step) -> Node:
        row, col = node[0] + step[0], node[1] + step[1]
        return (row % self.rows, col % self.cols) if self.wraps else (row, col)

    def step_between(self, origin: Node, to: Node) -> Step:
        """Return the step from a node to its neighbour, across the edge if need be."""
        down, right = to[0] - origin[0], to[1] - origin[1]
        if not self.wraps:
            return down, right
        return 0 if self.is_ring else (down + 1) % self.rows - 1, (right + 1) % self.cols - 1

    def are_neighbours(self, node: Node, other: Node) -> bool:
        return other in self and any(self.step(node, step) == other for step in self.steps)

    def apart(self, one: int, other: int, side: int) -> int:
        """Return the hops between two rows, or two columns, of which there are `side`."""
        return ring_distance(one, other, side) if self.wraps else abs(one - other)

    def distance(self, a: Node, b: Node) -> int:
        """Return the hops between two nodes as sight counts them. Obstacles do not block sight."""
        return self.apart(a[0], b[0], self.rows) + self.apart(a[1], b[1], self.cols)

    def least_total_distance(self, nodes: Sequence[Node]) -> int:
        # The meeting node's row and its column can be chosen apart.
        return sum(
            min(sum(self.apart(node[axis], to, side) for node in nodes) for to in range(side))
            for axis, side in enumerate(self.sides)
        )


TorusLike = Torus | str | tuple[int, int]
_USE_A_LINE = ". For one row, use --line."


def parse_grid(size: object) -> Torus:
    """Read a grid from `5x6`, `(5, 6)`, or a picture such as `..@/...` with @ for an obstacle."""
    if isinstance(size, str) and "/" in size and set(size) <= {FREE, OBSTACLE, "/"}:
        lines = size.split("/")
        if len(set(map(len, lines))) > 1:
            raise InputError("The rows of the grid's picture differ in length. Make them equal.")
        rows, cols = len(lines), len(lines[0])
        cells = product(range(rows), range(cols))
        obstacles = frozenset((row, col) for row, col in cells if lines[row][col] == OBSTACLE)
    else:
        (rows, cols), obstacles = sides_in(size, "grid"), frozenset()
    if rows == 1:
        raise InputError(
            f"A 1x{cols} grid is out of range. Give it sides from {_MIN_SIDE_WITH_WALLS} to"
            f" {MAX_SIDE}{_USE_A_LINE}"
        )
    return Torus(rows, cols, obstacles=obstacles, wraps=False)


def as_lattice(space: Space, feature: str = "Rows and columns") -> Torus:
    """Return the space as a lattice. `feature` names, in the plural, what needs one."""
    if not isinstance(space, Torus):
        raise InputError(
            f"{feature} exist only on tori, rings, grids and lines, and this is a {space.name}."
        )
    return space
