"""What one robot sees on a lattice, in the mirror image that the adversary has chosen."""

from __future__ import annotations

from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from torus_swarm.model.forms import RowMasks
from torus_swarm.model.occupancy import Occupancy
from torus_swarm.model.senses import Bearings, Model, Senses
from torus_swarm.model.space import Orientation
from torus_swarm.model.symmetry import frames, frames_of_shape, world_step
from torus_swarm.model.torus import NO_STEP, Node, Torus
from torus_swarm.model.view import BoolGrid, View, grid_of, grid_of_flags, offsets, seen_from

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class LatticeOccupancy(Occupancy):
    """An occupancy that also keeps its nodes as bit masks and as bytes, for quick views."""

    def __init__(self, torus: Torus) -> None:
        super().__init__(torus)
        self._sides = torus.sides
        self._masks = [0] * torus.rows
        self._flags = bytearray(torus.rows * torus.cols)

    @property
    def grid(self) -> BoolGrid:
        """A new array that is true for each occupied node."""
        return grid_of_flags(self._flags.copy(), self._sides)

    def occupied(self, misread: Node | None = None) -> RowMasks:
        masks = self._masks.copy()
        if misread:
            masks[misread[0]] ^= 1 << misread[1]
        return tuple(masks) if any(masks) else ()

    def _toggle(self, node: Node) -> None:
        row, col = node
        self._masks[row] ^= 1 << col
        self._flags[row * self._sides[1] + col] ^= 1


class LatticeModel(Model):
    """What robots see on a lattice. A frame is one of the mirror images in symmetry.py."""

    space: Torus

    def __init__(self, torus: Torus, senses: Senses) -> None:
        super().__init__(torus, senses)
        if senses.sight is None or torus.has_one_row:
            self.frames = frames(torus)
        else:
            # A short-sighted robot cannot tell rows from columns.
            self.frames = frames_of_shape(2, 2, torus.orientation)

    @cached_property
    def margin(self) -> tuple[int, int]:
        """The rows and columns of wall with which the space becomes a torus that looks the same."""
        width = 0 if self.space.wraps else self.senses.sight or 1
        return 0 if self.space.has_one_row else width, width

    @property
    def wire_extensions(self) -> tuple[str, ...]:
        is_needed = {
            "ring": self.space.has_one_row,
            "walls": not self.space.wraps,
            "orientation": self.space.orientation is not Orientation.NONE,
        }
        return tuple(name for name in is_needed if is_needed[name])

    def empty_occupancy(self) -> LatticeOccupancy:
        return LatticeOccupancy(self.space)

    def bearings(
        self,
        occupancy: Occupancy,
        node: Node,
        frame: int,
        misread: Node | None = None,
        misread_colour: str | None = None,
    ) -> Bearings:
        return self._bearings_in_frames[frame]

    @cached_property
    def _bearings_in_frames(self) -> dict[int, Bearings]:
        steps = NO_STEP, *self.space.steps
        return {
            frame: Bearings({step: (world_step(step, frame),) for step in steps})
            for frame in self.frames
        }

    def view(
        self,
        occupancy: Occupancy,
        node: Node,
        frame: int,
        colour: str = "",
        misread: Node | None = None,
        misread_colour: str | None = None,
    ) -> View:
        """Draw each layer for the whole lattice, turn it, and cut it to the robot's sight."""
        import numpy as np

        assert isinstance(occupancy, LatticeOccupancy)
        senses, torus, sight = self.senses, self.space, self.senses.sight

        def seen(cells: NDArray[Any], wall: object) -> NDArray[Any]:
            if not torus.wraps:
                walled = np.full(np.add(torus.sides, self.margin), wall, dtype=cells.dtype)
                walled[: torus.rows, : torus.cols], cells = cells, walled
            return seen_from(cells, node, frame, sight)

        in_sight = True if sight is None or torus.has_one_row else _within(sight)
        cells = occupancy.grid
        if misread is not None:
            cells[misread] ^= True
        occupied = seen(cells, False) & in_sight
        own_most, others_most = senses.multiplicity.most_counted
        robots_here = min(occupancy.heights.get(node, 1), own_most)
        counts = colours = None
        if senses.tells_counts:
            heights = np.ones(torus.sides, dtype=np.int16)
            for tower, height in occupancy.towers.items():
                heights[tower] = min(height, others_most)
            heights = seen(heights, 0)
            heights[0, 0] = robots_here
            counts = heights * occupied
        if senses.colours:
            colours = np.full(torus.sides, "", dtype=object)
            for lit, letters in senses.letters_on_nodes(occupancy.lights).items():
                colours[lit] = letters
            colours = seen(colours, "")
            if misread is not None:
                colours[colours == ""] = misread_colour or senses.colours[0]
            colours[~occupied] = ""
        walls: Any = None
        obstacles: Any = None
        if not torus.wraps:
            blocked = grid_of(torus, torus.obstacles)
            walls, obstacles = seen(blocked, True) & in_sight, seen(blocked, False) & in_sight
        return self.view_from_layers(
            robots_here, colour, occupied, counts, colours, walls, obstacles
        )

    def view_from_layers(
        self,
        robots_here: int,
        colour: str,
        occupied: BoolGrid,
        counts: NDArray[np.int16] | None,
        colours: NDArray[np.object_] | None,
        walls: Any,
        obstacles: Any,
    ) -> View:
        """Make a view of arrays that are already turned and cut to the robot's sight."""
        is_in_a_tower, sight, orientation = (
            robots_here > 1,
            self.senses.sight,
            self.space.orientation,
        )
        return View(
            occupied,
            is_in_a_tower,
            counts,
            colour or None,
            colours,
            sight,
            walls,
            obstacles,
            orientation,
        )


@cache
def _within(sight: int) -> BoolGrid:
    """Return which cells of a window are at most `sight` hops from the robot."""
    hops = abs(offsets(sight))
    return hops[:, None] + hops <= sight
