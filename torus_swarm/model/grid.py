"""A grid: a torus that has been cut open, so that it has walls. It may also have obstacles."""

from dataclasses import dataclass
from itertools import product
from typing import ClassVar

from torus_swarm.errors import InputError
from torus_swarm.model.torus import MAX_SIDE, Node, Step, Torus, sides_in

FREE, OBSTACLE = ".", "@"


@dataclass(frozen=True)
class Grid(Torus):
    wraps: ClassVar[bool] = False
    min_side: ClassVar[int] = 2

    def check_size(self) -> None:
        if not all(self.min_side <= side <= MAX_SIDE for side in self.sides):
            raise InputError(
                f"A {self.rows}x{self.cols} grid is out of range. Give it sides from"
                f" {self.min_side} to {MAX_SIDE}. For one row, use --line."
            )
        if not self.size:
            raise InputError("The grid has nothing but obstacles. Leave some nodes free.")

    @classmethod
    def of(cls, size: object) -> Torus:
        """From `5x6`, `(5, 6)`, or a picture such as `..@/...` with an @ for each obstacle."""
        if isinstance(size, Torus):
            return size
        if not (isinstance(size, str) and "/" in size and set(size) <= {FREE, OBSTACLE, "/"}):
            return cls(*sides_in(size, "grid"))
        lines = size.split("/")
        if len(set(map(len, lines))) > 1:
            raise InputError("The rows of the grid's picture differ in length. Make them equal.")
        cells = product(range(len(lines)), range(len(lines[0])))
        obstacles = frozenset((row, col) for row, col in cells if lines[row][col] == OBSTACLE)
        return cls(len(lines), len(lines[0]), obstacles=obstacles)

    @property
    def kind(self) -> str:
        return "grid"

    @property
    def argument(self) -> str | int:
        if not self.obstacles:
            return f"{self.rows}x{self.cols}"
        return "/".join(
            "".join(OBSTACLE if (row, col) in self.obstacles else FREE for col in range(self.cols))
            for row in range(self.rows)
        )

    @property
    def shape_name(self) -> str:
        count = len(self.obstacles)
        obstacles = f" with {count} obstacle{'s' * (count > 1)}" if count else ""
        return f"{self.rows}x{self.cols} grid{obstacles}"

    def step(self, node: Node, step: Step) -> Node:
        """It may lead into a wall, which is not `in` the grid."""
        return node[0] + step[0], node[1] + step[1]

    def step_between(self, origin: Node, to: Node) -> Step:
        return to[0] - origin[0], to[1] - origin[1]

    def apart(self, one: int, other: int, side: int) -> int:
        return abs(one - other)
