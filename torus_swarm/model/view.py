"""What a robot sees, what it may answer, and how both relate to the world."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from functools import cache

import numpy as np
from numpy.typing import NDArray

from torus_swarm.model.torus import Node, Step, Torus

Grid = NDArray[np.bool_]

# A frame is the mirror image in which a robot sees: the sum of some of these, applied in order.
FLIP_ROWS = 1
FLIP_COLS = 2
TRANSPOSE = 4


class Move(Enum):
    """One hop, or none, as (drow, dcol) in the robot's own view."""

    STAY = (0, 0)
    UP = (-1, 0)
    DOWN = (1, 0)
    LEFT = (0, -1)
    RIGHT = (0, 1)


@dataclass(frozen=True, slots=True, eq=False)
class View:
    """A snapshot: one row for each long ring, with the robot at `occupied[0, 0]`.

    `multiplicity` says whether the robot shares its own node. Towers elsewhere are invisible.
    """

    occupied: Grid
    multiplicity: bool

    def __eq__(self, other: object) -> bool:
        return isinstance(other, View) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        rows = ["".join("#" if cell else "." for cell in row) for row in self.occupied]
        return "\n".join(rows) + f"\n(the robot is at the top left, {self._company()})"

    def _company(self) -> str:
        return "in a tower" if self.multiplicity else "alone"

    def _key(self) -> tuple[tuple[int, ...], bytes, bool]:
        return self.occupied.shape, self.occupied.tobytes(), bool(self.multiplicity)


Algorithm = Callable[[View], Move]


def frames(torus: Torus) -> range:
    """The frames that the adversary may choose. In each, the view's rows are the long rings."""
    if torus.rows == torus.cols:
        return range(2 * TRANSPOSE)
    return range(TRANSPOSE) if torus.rows < torus.cols else range(TRANSPOSE, 2 * TRANSPOSE)


def grid_of(torus: Torus, robots: Iterable[Node]) -> Grid:
    grid = np.zeros((torus.rows, torus.cols), dtype=np.bool_)
    for node in robots:
        grid[node] = True
    return grid


def nodes_of(grid: Grid) -> list[Node]:
    return [(row, col) for row, col in np.argwhere(grid).tolist()]


def view_at(grid: Grid, node: Node, frame: int, multiplicity: bool) -> View:
    """The view of a robot on `node` that looks in `frame`."""
    rows, cols = grid.shape
    seen = grid.take(_walk(node[0], rows, frame & FLIP_ROWS), axis=0)
    seen = seen.take(_walk(node[1], cols, frame & FLIP_COLS), axis=1)
    return View(seen.T.copy() if frame & TRANSPOSE else seen, multiplicity)


def world_step(step: Step, frame: int) -> Step:
    """The step in the world of a robot that takes `step` in a view seen in `frame`."""
    drow, dcol = step[::-1] if frame & TRANSPOSE else step
    return -drow if frame & FLIP_ROWS else drow, -dcol if frame & FLIP_COLS else dcol


@cache
def _walk(origin: int, length: int, backwards: int) -> NDArray[np.intp]:
    return (origin + np.arange(length) * (-1 if backwards else 1)) % length
