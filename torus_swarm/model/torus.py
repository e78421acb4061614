"""The space in the user's coordinates: (row, col), both from 0."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from torus_swarm.errors import InputError
from torus_swarm.model.numbers import make_fields_plain

Node = tuple[int, int]
Step = tuple[int, int]

MIN_SIDE = 3
MAX_SIDE = 200
MAX_RING = 1000

STEPS: tuple[Step, ...] = ((-1, 0), (1, 0), (0, -1), (0, 1))
NO_STEP: Step = (0, 0)


def ring_distance(a: int, b: int, length: int) -> int:
    """Hops between two places on a ring, the short way round."""
    return min((a - b) % length, (b - a) % length)


@dataclass(frozen=True, slots=True)
class Torus:
    """A grid whose rows and columns wrap around. A ring is the torus of one row."""

    rows: int
    cols: int

    def __post_init__(self) -> None:
        if not (type(self.rows) is type(self.cols) is int):
            make_fields_plain(self)
        if self.is_ring:
            if not MIN_SIDE <= self.cols <= MAX_RING:
                raise InputError(
                    f"A {self.name} is out of range. Give it {MIN_SIDE} to {MAX_RING} nodes."
                )
        elif not all(MIN_SIDE <= side <= MAX_SIDE for side in (self.rows, self.cols)):
            raise InputError(
                f"A {self} torus is out of range. Give it sides from {MIN_SIDE} to {MAX_SIDE}"
                " (the built-in protocol needs 5 or more)."
            )

    def __str__(self) -> str:
        return f"{self.rows}x{self.cols}"

    @classmethod
    def parse(cls, size: "TorusLike") -> "Torus":
        """Read `5x6`, `5X6`, `5×6` or `(5, 6)`."""
        if isinstance(size, Torus):
            return size
        text = "x".join(map(str, size)) if isinstance(size, tuple | list) else str(size)
        match = re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)
        if not match:
            raise InputError(f"{size!r} is not a torus size. Write rows x columns, as in 5x6.")
        return cls(int(match[1]), int(match[2]))

    @classmethod
    def ring(cls, nodes: int) -> "Torus":
        return cls(1, nodes)

    @property
    def is_ring(self) -> bool:
        return self.rows == 1

    @property
    def kind(self) -> str:
        """The flag and the keyword that give such a space."""
        return "ring" if self.is_ring else "torus"

    @property
    def name(self) -> str:
        return f"ring of {self.cols} nodes" if self.is_ring else f"{self} torus"

    def node_name(self, node: Node) -> str:
        """As every message and page names it: `(1, 3)`, or on a ring `node 3`."""
        return f"node {node[1]}" if self.is_ring and node[0] == 0 else f"({node[0]}, {node[1]})"

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps that lead to a neighbour."""
        return STEPS[2:] if self.is_ring else STEPS

    @property
    def wide(self) -> "Torus":
        """The same torus with its long rings as rows, which is how robots see it."""
        return self if self.rows <= self.cols else Torus(self.cols, self.rows)

    @property
    def size(self) -> int:
        return self.rows * self.cols

    @property
    def sides(self) -> tuple[int, int]:
        """As results and stored formats give it."""
        return self.rows, self.cols

    @property
    def half_perimeter(self) -> int:
        """Its sides added up, which is about twice the way across it."""
        return self.rows + self.cols

    def nodes(self) -> list[Node]:
        return list(product(range(self.rows), range(self.cols)))

    def __contains__(self, node: Node) -> bool:
        return 0 <= node[0] < self.rows and 0 <= node[1] < self.cols

    def step(self, node: Node, step: Step) -> Node:
        return (node[0] + step[0]) % self.rows, (node[1] + step[1]) % self.cols

    def step_between(self, origin: Node, to: Node) -> Step:
        """The step from a node to its neighbour, across the edge if need be."""
        down = 0 if self.is_ring else (to[0] - origin[0] + 1) % self.rows - 1
        return down, (to[1] - origin[1] + 1) % self.cols - 1

    def are_neighbours(self, node: Node, other: Node) -> bool:
        """`node` is on the torus, and `other` may be off it."""
        (row, col), (to_row, to_col) = node, other
        if row == to_row:
            return to_col in ((col + 1) % self.cols, (col - 1) % self.cols)
        return col == to_col and to_row in ((row + 1) % self.rows, (row - 1) % self.rows)

    def distance(self, a: Node, b: Node) -> int:
        return ring_distance(a[0], b[0], self.rows) + ring_distance(a[1], b[1], self.cols)

    def least_total_distance(self, nodes: Sequence[Node]) -> int:
        """From all of these to one node. Its row and its column can be chosen apart."""
        return sum(
            min(sum(ring_distance(node[axis], to, side) for node in nodes) for to in range(side))
            for axis, side in enumerate(self.sides)
        )

    def draw(self, robots: Iterable[Node]) -> str:
        """The picture that a start file holds: `.` is empty and `#` is occupied."""
        occupied = set(robots)
        return "\n".join(
            "".join("#" if (row, col) in occupied else "." for col in range(self.cols))
            for row in range(self.rows)
        )


TorusLike = Torus | str | tuple[int, int]
