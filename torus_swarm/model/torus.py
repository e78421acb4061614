"""The space in the user's coordinates: (row, col), both from 0."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import product
from typing import ClassVar

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.model.arguments import check_fields
from torus_swarm.model.numbers import restore_fields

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


class Orientation(StrEnum):
    """What robots agree on. On one row, the last two are the same."""

    NONE = "none"
    CHIRALITY = "chirality"
    COMPASS = "compass"


def orientation_named(name: object) -> Orientation:
    if str(name).lower() not in list(Orientation):
        raise unknown_name("orientation", str(name), map(str, Orientation))
    return Orientation(str(name).lower())


def sides_in(size: object, kind: str) -> tuple[int, int]:
    """Read `5x6`, `5X6`, `5×6` or `(5, 6)`."""
    text = "x".join(map(str, size)) if isinstance(size, tuple | list) else str(size)
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)):
        raise InputError(f"{size!r} is not a {kind} size. Write rows x columns, as in 5x6.")
    return int(match[1]), int(match[2])


def count_in(size: object, kind: str) -> int:
    if not re.fullmatch(r"\s*-?\d{1,9}\s*", str(size)):
        raise InputError(f"{size!r} is not the size of a {kind}. Give its nodes, as in 9.")
    return int(str(size))


@dataclass(frozen=True)
class Torus:
    """Rows and columns that wrap around. A ring is the torus of one row.

    It is also the base of the spaces that have walls, so `Start.torus` may be any space.
    """

    wraps: ClassVar[bool] = True
    min_side: ClassVar[int] = MIN_SIDE

    rows: int
    cols: int
    orientation: Orientation = field(default=Orientation.NONE, repr=False)
    obstacles: frozenset[Node] = field(default=frozenset(), repr=False)

    __setstate__ = restore_fields

    def __post_init__(self) -> None:
        kinds = type(self.rows), type(self.cols), type(self.orientation), type(self.obstacles)
        if kinds != (int, int, Orientation, frozenset):  # The full check is slow for a hot path.
            check_fields(self)
        self.check_size()

    def check_size(self) -> None:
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
        """All of it, as `parse_space` reads it."""
        shape = f"{self.rows}x{self.cols}" if self.wraps else f"{self.kind} {self.argument}"
        return shape if self.orientation is Orientation.NONE else f"{shape} with {self.orientation}"

    @classmethod
    def parse(cls, size: "TorusLike") -> "Torus":
        """Read `5x6`, `5X6`, `5×6` or `(5, 6)`."""
        return size if isinstance(size, Torus) else cls(*sides_in(size, "torus"))

    @classmethod
    def ring(cls, nodes: int) -> "Torus":
        return cls(1, nodes)

    def oriented(self, orientation: str | None) -> "Torus":
        """None leaves it as it is."""
        return replace(self, orientation=orientation_named(orientation or self.orientation))

    @property
    def is_ring(self) -> bool:
        return self.rows == 1 and self.wraps

    @property
    def has_one_row(self) -> bool:
        return self.rows == 1

    @property
    def is_plain(self) -> bool:
        """Whether it has all the symmetries of the paper's torus, or of a ring."""
        return self.wraps and self.orientation is Orientation.NONE

    @property
    def kind(self) -> str:
        """The flag and the keyword that give such a space."""
        return "ring" if self.is_ring else "torus"

    @property
    def argument(self) -> str | int:
        """What that flag takes to give this one."""
        return self.cols if self.is_ring else f"{self.rows}x{self.cols}"

    @property
    def shape_name(self) -> str:
        return f"ring of {self.cols} nodes" if self.is_ring else f"{self.argument} torus"

    @property
    def name(self) -> str:
        agreed = {Orientation.CHIRALITY: " (common chirality)", Orientation.COMPASS: " (compass)"}
        return self.shape_name + agreed.get(self.orientation, "")

    def node_name(self, node: Node) -> str:
        """As every message and page names it: `(1, 3)`, or on a ring `node 3`."""
        return f"node {node[1]}" if self.has_one_row and node[0] == 0 else f"({node[0]}, {node[1]})"

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps that lead to a neighbour."""
        return STEPS[2:] if self.has_one_row else STEPS

    @property
    def size(self) -> int:
        """Its number of nodes."""
        return self.rows * self.cols - len(self.obstacles)

    @property
    def sides(self) -> tuple[int, int]:
        """As results and stored formats give it."""
        return self.rows, self.cols

    @property
    def half_perimeter(self) -> int:
        """Its sides added up, which is about twice the way across it."""
        return self.rows + self.cols

    def nodes(self) -> list[Node]:
        return [n for n in product(range(self.rows), range(self.cols)) if n not in self.obstacles]

    def __contains__(self, node: Node) -> bool:
        return 0 <= node[0] < self.rows and 0 <= node[1] < self.cols and node not in self.obstacles

    def step(self, node: Node, step: Step) -> Node:
        return (node[0] + step[0]) % self.rows, (node[1] + step[1]) % self.cols

    def step_between(self, origin: Node, to: Node) -> Step:
        """The step from a node to its neighbour, across the edge if need be."""
        down = 0 if self.is_ring else (to[0] - origin[0] + 1) % self.rows - 1
        return down, (to[1] - origin[1] + 1) % self.cols - 1

    def are_neighbours(self, node: Node, other: Node) -> bool:
        """`node` is on the torus, and `other` may be off it."""
        return other in self and any(self.step(node, step) == other for step in self.steps)

    def apart(self, one: int, other: int, side: int) -> int:
        """Hops between two rows, or two columns."""
        return ring_distance(one, other, side)

    def distance(self, a: Node, b: Node) -> int:
        """As far as sight goes, which obstacles do not block."""
        return self.apart(a[0], b[0], self.rows) + self.apart(a[1], b[1], self.cols)

    def least_total_distance(self, nodes: Sequence[Node]) -> int:
        """From all of these to one node. Its row and its column can be chosen apart."""
        return sum(
            min(sum(self.apart(node[axis], to, side) for node in nodes) for to in range(side))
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
