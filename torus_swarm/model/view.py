"""What a robot sees, and what it may answer.

numpy is imported where it is used, so that a launcher starts without it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from torus_swarm.display import Displayable
from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.numbers import restore_fields
from torus_swarm.model.space import Orientation
from torus_swarm.model.symmetry import FLIP_COLS, FLIP_ROWS, TRANSPOSE, Frames, frames_of_shape
from torus_swarm.model.torus import Node, Torus

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

BoolGrid: TypeAlias = "NDArray[np.bool_]"
ViewStep: TypeAlias = Any
"""An answer in the terms of a view: (drow, dcol), or on a graph the number of a neighbour."""
Cell = TypeVar("Cell", bound="np.generic")


class Move(Enum):
    """One hop, or none: STAY, UP, DOWN, LEFT or RIGHT, as the robot's own view shows them.

    Each value is (drow, dcol), so `view.occupied[move.value]` tells whether a robot stands there.
    """

    STAY = (0, 0)
    UP = (-1, 0)
    DOWN = (1, 0)
    LEFT = (0, -1)
    RIGHT = (0, 1)


@dataclass(frozen=True, slots=True)
class Action:
    """An answer that can also change the robot's colour, and name the rule behind it.

    Attributes:
        move: A `Move`. On a graph, a hop is the number of a neighbour in the view.
        colour: The colour to show before the move. None keeps the present one.
        rule: The name under which checks count it and reports show it.
    """

    move: Move | int = Move.STAY
    colour: str | None = None
    rule: str | None = None

    @property
    def step(self) -> ViewStep:
        """The move as the wire carries it."""
        return self.move._value_ if isinstance(self.move, Move) else self.move


Answer = Move | int | Action | Iterable[Move | int | Action]
"""What an algorithm returns. If there are several, the adversary picks one."""


@dataclass(frozen=True, eq=False)
class View(Displayable):
    """What a robot sees on a torus, a ring, a grid or a line.

    The robot is at `[0, 0]` of each array, and negative indices lead up and to the left. With full
    sight there is one row for each long ring, and a grid has one more row and column for its walls.
    With short sight, the arrays are a window around the robot.

    Attributes:
        occupied: For each cell, whether a robot stands there.
        multiplicity: Whether the robot can tell that it shares its own node.
        counts: With strong or global multiplicity, the robots on each cell as far as it can tell.
        colour: With lights, the robot's own letter.
        colours: With lights, a string for each cell, such as "GW". The robot's own is included.
        sight: The radius of the window, or None.
        walls: For each cell, whether it is no node: an obstacle, a wall, or beyond a wall.
        obstacles: Those of the `walls` that lie within the grid.
        orientation: What the robots agree on, which limits the mirror images that they are shown.

    Example:
        >>> import numpy
        >>> view = View(numpy.array([[True, False, False, True]]), multiplicity=False)
        >>> print(view)
        #..#
        (the robot is at the top left, alone)
        >>> bool(view.occupied[Move.LEFT.value])
        True
    """

    occupied: BoolGrid
    multiplicity: bool
    counts: NDArray[np.int16] | None = None
    colour: str | None = None
    colours: NDArray[np.object_] | None = None
    sight: int | None = None
    walls: BoolGrid = None  # type: ignore[assignment]
    obstacles: BoolGrid = None  # type: ignore[assignment]
    orientation: Orientation = Orientation.NONE

    def __post_init__(self) -> None:
        if self.walls is None:
            vars(self)["walls"] = vars(self)["obstacles"] = _no_walls(self.occupied.shape)

    def __setstate__(self, state: dict[str, Any] | list[Any]) -> None:
        restore_fields(self, state)
        self.__post_init__()

    @property
    def has_walls(self) -> bool:
        return self.walls is not _no_walls(self.occupied.shape) and bool(self.walls.any())

    @property
    def frames(self) -> Frames:
        """The mirror images that a robot cannot tell from this one."""
        rows, cols = self.occupied.shape
        return frames_of_shape(rows, cols, self.orientation)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, View) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        import numpy as np

        cells = self._cells()
        place = "at the top left"
        if self.sight is not None:
            cells, place = np.roll(cells, (self.sight, self.sight), axis=(0, 1)), "in the middle"
        widest = max(len(cell) for cell in cells.ravel().tolist())
        gap = " " if widest > 1 else ""
        rows = [gap.join(cell.ljust(widest) for cell in row).rstrip() for row in cells]
        own = [place, "in a tower" if self.multiplicity else "alone"]
        if self.colour:
            own[1:] = [f"with colour {self.colour}"]
        return "\n".join(rows) + f"\n(the robot is {', '.join(own)})"

    def images(self, frames: Frames) -> list[View]:
        """The same snapshot in each of these frames. No two share memory."""
        cells = _cells_in_frames(self.occupied.shape, frames)
        walls = [self.walls, self.obstacles] if self.has_walls else [None, None]
        layers: list[Any] = [
            [None] * len(frames) if layer is None else layer.take(cells)
            for layer in (self.occupied, self.counts, self.colours, *walls)
        ]
        own, sight = self.colour, self.sight
        return [
            View(
                occupied,
                self.multiplicity,
                counts,
                own,
                colours,
                sight,
                wall,
                obstacle,
                self.orientation,
            )
            for occupied, counts, colours, wall, obstacle in zip(*layers, strict=True)
        ]

    def _cells(self) -> NDArray[np.object_]:
        import numpy as np

        robots: Any = "#"
        if self.colours is not None:
            robots = self.colours
        elif self.counts is not None:
            robots = np.where(self.counts > 1, self.counts.astype(str), "#")
        empty = np.where(self.obstacles, "@", np.where(self.walls, "+", "."))
        return np.where(self.occupied, robots, empty).astype(object)

    def _key(self) -> tuple[object, ...]:
        return (
            self.occupied.shape,
            self.occupied.tobytes(),
            bool(self.multiplicity),
            None if self.counts is None else tuple(self.counts.flat),
            self.colour,
            None if self.colours is None else tuple(self.colours.flat),
            self.has_walls and self.walls.tobytes() + self.obstacles.tobytes(),
        )


@cache
def _no_walls(shape: tuple[int, int]) -> BoolGrid:
    import numpy as np

    return np.broadcast_to(np.False_, shape)


AnyView: TypeAlias = View | GraphView
Decide = Callable[[Any], Answer]
"""An algorithm's function, which takes the kind of view that its space gives."""


def grid_of(torus: Torus, robots: Iterable[Node]) -> BoolGrid:
    import numpy as np

    grid = np.zeros((torus.rows, torus.cols), dtype=np.bool_)
    for node in robots:
        grid[node] = True
    return grid


def nodes_of(grid: BoolGrid) -> list[Node]:
    rows, cols = grid.nonzero()
    return list(zip(rows.tolist(), cols.tolist(), strict=True))


def grid_of_flags(flags: bytearray, shape: tuple[int, int]) -> BoolGrid:
    """Make a grid that takes over the memory of `flags`, which has a byte for each node."""
    import numpy as np

    return np.ndarray(shape, np.bool_, flags)


def cells_of(grid: BoolGrid) -> bytes:
    """Pack a grid for the wire: one bit for each node, the highest bit of each byte first."""
    import numpy as np

    return np.packbits(grid).tobytes()


def grid_of_cells(cells: bytes, rows: int, cols: int) -> BoolGrid:
    import numpy as np

    return np.ndarray((rows, cols), np.bool_, np.unpackbits(np.frombuffer(cells, np.uint8)))


def view_at(grid: BoolGrid, node: Node, frame: int, multiplicity: bool) -> View:
    """The view of a robot of the paper's model on `node` that looks in `frame`."""
    return View(seen_from(grid, node, frame), multiplicity)


def seen_from(
    cells: NDArray[Cell], node: Node, frame: int, sight: int | None = None
) -> NDArray[Cell]:
    """Copy an array with `node` at [0, 0], in a frame.

    With `sight`, the copy is a window, which repeats nodes if it is wider than the space.
    """
    rows, cols = cells.shape
    seen = cells.take(_walk(node[0], rows, frame & FLIP_ROWS, sight), axis=0)
    seen = seen.take(_walk(node[1], cols, frame & FLIP_COLS, sight), axis=1)
    return seen.T.copy() if frame & TRANSPOSE else seen


def offsets(sight: int) -> NDArray[np.intp]:
    """How far each row or column of a window lies from the robot's."""
    import numpy as np

    return np.roll(np.arange(-sight, sight + 1), -sight)


@cache
def _cells_in_frames(shape: tuple[int, int], frames: Frames) -> NDArray[np.intp]:
    import numpy as np

    numbered = np.arange(shape[0] * shape[1]).reshape(shape)
    return np.stack([seen_from(numbered, (0, 0), frame) for frame in frames])


@cache
def _walk(origin: int, length: int, backwards: int, sight: int | None) -> NDArray[np.intp]:
    import numpy as np

    hops = np.arange(length) if sight is None or length == 1 else offsets(sight)
    return (origin + (-hops if backwards else hops)) % length
