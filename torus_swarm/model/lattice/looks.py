"""The looks of many robots on a lattice at once, as rows of numbers.

Two rows are equal only if the views are. A view's key is the least of its mirror images' rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from torus_swarm.model.arrays import Ints, as_bytes, distinct, least_of_each
from torus_swarm.model.lattice.views import LatticeModel
from torus_swarm.model.looks import Images, Looks
from torus_swarm.model.senses import Senses
from torus_swarm.model.start import MAX_ROBOTS
from torus_swarm.model.symmetry import Frames, world_step
from torus_swarm.model.tags import ActionSet, NumberedAction
from torus_swarm.model.torus import Step
from torus_swarm.model.view import View

if TYPE_CHECKING:
    from torus_swarm.model.lattice.numbered import NumberedLattice

_OBSTACLE, _WALL = 1 << 14, 1 << 15
"""Beyond any number of robots."""


class LatticeLooks(Looks):
    """Packs robots' views into keys that all mirror images share, and unpacks those again."""

    _space: NumberedLattice
    _model: LatticeModel

    def __init__(self, space: NumberedLattice, senses: Senses) -> None:
        self._space, self._senses = space, senses
        self._model = space.upright.model(senses)
        self.frames = self._model.frames
        self._walled_sides = np.add(space.upright.sides, self._model.margin).tolist()
        self._offsets = self._offsets_in_sight()
        self._terrain = np.append(~space.is_node * _OBSTACLE, _WALL).astype(np.uint16)
        cell_at = {offset: cell for cell, offset in enumerate(self._offsets)}
        self._cells_in_frames = np.array(
            [
                [cell_at[self._in_sight(world_step(offset, frame))] for offset in self._offsets]
                for frame in self.frames
            ]
        )
        is_windowed = senses.sight is not None
        extent = space.torus.has_one_row if is_windowed else tuple(self._walled_sides)
        self.kind = senses, self.frames, space.upright.orientation, extent
        self.cells_a_look = self._cells_in_frames.size * (len(senses.colours) + 1)

    def least_images(
        self, contents: NDArray[np.uint16], rows: Ints, nodes: Ints, colours: Ints
    ) -> tuple[list[bytes], Ints]:
        """Return the least mirror image of each robot's view as a key, and the frame that shows it.

        A key is the robot's own count and colour, and then the contents of each cell in sight.
        """
        own_most, others_most = self._senses.multiplicity.most_counted
        colours_most = MAX_ROBOTS if self._senses.count_colours else 1
        most = np.array([others_most] + [colours_most] * len(self._senses.colours), np.uint16)
        cells = self._space.shifted(nodes, np.array(self._offsets), self._model.margin)
        seen = contents[rows[:, None], cells]
        own = np.stack([np.minimum(seen[:, 0, 0], own_most), colours], axis=1).astype(np.uint16)
        seen = np.minimum(seen, most)
        seen[:, :, 0] += self._terrain[cells]
        firsts, look_of = distinct(np.concatenate([own, seen.reshape(len(own), -1)], axis=1))
        owners = np.repeat(np.arange(len(firsts)), len(self.frames))
        images = seen[firsts][:, self._cells_in_frames].reshape(len(owners), -1)
        least = least_of_each(owners, images)
        keys = as_bytes(np.concatenate([own[firsts], images[least]], axis=1))
        frames = np.array(self.frames)[least % len(self.frames)]
        return list(map(keys.__getitem__, look_of.tolist())), frames[look_of]

    def images_of(self, keys: Sequence[bytes]) -> LatticeImages:
        """Unpack keys from `least_images` into all the mirror images of their views."""
        layers = len(self._senses.colours) + 1
        width = 2 * (2 + len(self._offsets) * layers)
        numbers = np.array(keys, dtype=f"S{width}").view(np.uint16).reshape(len(keys), -1)
        least = numbers[:, 2:].reshape(len(keys), -1, layers)
        # A window's corners are out of sight, and take their zeros from one more cell.
        padded = np.concatenate([least, np.zeros_like(least[:, :1])], axis=1)
        return LatticeImages(self._model, numbers[:, :2], padded.take(self._cells_of_views, axis=1))

    def direction_in_key(self, answer: Step, frame: int) -> int:
        return self._space.upright_steps.index(world_step(answer, frame))

    def turned(self, offer: ActionSet, frame: int) -> ActionSet:
        steps = self._space.upright_steps
        return frozenset(
            NumberedAction(steps.index(world_step(steps[direction], frame)), colour)
            for direction, colour in offer
        )

    @cached_property
    def _cells_of_views(self) -> Ints:
        """The cell of the least image that each frame shows at each row and column of a view."""
        shape = self._walled_sides
        if (sight := self._senses.sight) is not None:
            shape = [1 if self._space.torus.has_one_row else 2 * sight + 1, 2 * sight + 1]
        cells = np.full((len(self.frames), *shape), len(self._offsets))
        rows, cols = np.array(self._offsets).T
        cells[:, rows, cols] = self._cells_in_frames
        return cells

    def _in_sight(self, offset: Step) -> Step:
        return (
            offset
            if self._senses.sight
            else (offset[0] % self._walled_sides[0], offset[1] % self._walled_sides[1])
        )

    def _offsets_in_sight(self) -> list[Step]:
        """List the offsets of the cells that a robot sees, with its own node first."""
        if (sight := self._senses.sight) is None:
            return list(product(range(self._walled_sides[0]), range(self._walled_sides[1])))
        reach = sorted(range(-sight, sight + 1), key=abs)
        square = product([0] if self._space.torus.has_one_row else reach, reach)
        return [(down, across) for down, across in square if abs(down) + abs(across) <= sight]


class LatticeImages(Images):
    """The mirror images of some views, from which a `View` is made only when it is needed.

    Each equals the view that the coordinator would serve, and no two share memory.
    """

    def __init__(
        self, model: LatticeModel, own: NDArray[np.uint16], cells: NDArray[np.uint16]
    ) -> None:
        """Build the layers of all images at once.

        `own` has a row for each view, with the robots on its own node and its colour. `cells` is
        indexed by view, frame, row, column, and then as `Looks.contents` is.
        """
        senses, self._model = model.senses, model
        self._own: list[list[int]] = own.tolist()
        self._place_of = {frame: place for place, frame in enumerate(model.frames)}
        robots = cells[..., 0] & (_OBSTACLE - 1)
        self._occupied = robots > 0
        self._counts = self._colours = self._walls = self._obstacles = None
        if senses.tells_counts:
            self._counts = robots.astype(np.int16)
            self._counts[:, :, 0, 0] = own[:, :1]
        if senses.colours:
            self._colours = np.full(robots.shape, "", dtype=object)
            for layer, letter in enumerate(senses.colours, 1):
                words = [letter * count for count in range(int(cells[..., layer].max()) + 1)]
                self._colours += np.array(words, dtype=object)[cells[..., layer]]
        if not model.space.wraps:
            self._walls, self._obstacles = cells[..., 0] >= _OBSTACLE, cells[..., 0] & _OBSTACLE > 0
        flat = cells.reshape(len(cells), len(model.frames), -1)
        # For each view and frame, the first frame that shows the same image.
        self._first_alike = (flat[:, :, None] == flat[:, None]).all(axis=3).argmax(axis=2).tolist()

    def frames_alike(self, place: int) -> tuple[Frames, ...]:
        """Group the frames by the image that they show of the view at `place`."""
        return _grouped(self._model.frames, tuple(self._first_alike[place]))

    def view(self, place: int, frame: int) -> View:
        senses, at = self._model.senses, (place, self._place_of[frame])
        robots_here, colour = self._own[place]
        walls: Any = None if self._walls is None else self._walls[at]
        obstacles: Any = None if self._obstacles is None else self._obstacles[at]
        return self._model.view_from_layers(
            robots_here,
            senses.colours[colour : colour + 1],
            self._occupied[at],
            None if self._counts is None else self._counts[at],
            None if self._colours is None else self._colours[at],
            walls,
            obstacles,
        )


@cache
def _grouped(frames: Frames, labels: tuple[int, ...]) -> tuple[Frames, ...]:
    groups: dict[int, Frames] = {}
    for frame, label in zip(frames, labels, strict=True):
        groups[label] = (*groups.get(label, ()), frame)
    return tuple(groups.values())
