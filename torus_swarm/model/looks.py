"""Many looks at once, as rows of numbers that are equal only if the views are."""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from torus_swarm.model.arrays import Flags, Ints, as_bytes, distinct, least_of_each
from torus_swarm.model.scene import Scene
from torus_swarm.model.senses import Model, Multiplicity, Senses
from torus_swarm.model.space import Space
from torus_swarm.model.start import MAX_ROBOTS, Start
from torus_swarm.model.symmetry import world_step
from torus_swarm.model.torus import Step
from torus_swarm.model.view import View

_OBSTACLE, _WALL = 1 << 14, 1 << 15
"""Beyond any number of robots."""
_MOST_COUNTED = {
    Multiplicity.NONE: (1, 1),
    Multiplicity.LOCAL_WEAK: (2, 1),
    Multiplicity.LOCAL_STRONG: (MAX_ROBOTS, 1),
    Multiplicity.GLOBAL_WEAK: (2, 2),
    Multiplicity.GLOBAL_STRONG: (MAX_ROBOTS, MAX_ROBOTS),
}
"""How far a robot can count on its own node, and on others."""


class Placements(NamedTuple):
    """A row for each, and a column for each robot. Spare columns hold the node `nowhere`."""

    nodes: Ints
    colours: Ints
    may_look: Flags
    are_judged: Flags
    """Whether collisions and the invariant are about it."""

    def take(self, rows: Ints | slice) -> "Placements":
        return Placements(
            self.nodes[rows], self.colours[rows], self.may_look[rows], self.are_judged[rows]
        )

    def with_one_node_wrong(self, space: Space, colours: str) -> tuple[Ints, "Placements"]:
        """Return every way to misread these placements, and the row that each comes from.

        The robots on the wrong node are gone. If it is empty, it gains a robot, once in each
        of the declared `colours`. No robot misreads its own node.
        """
        # Indexed by row, wrong node, and the colour of the robot that appears there.
        is_case = np.tile(space.is_node[:, None], (len(self.nodes), 1, len(colours) or 1))
        standing = np.nonzero(self.nodes != space.nowhere)
        is_case[standing[0], self.nodes[standing], 1:] = False  # Robots vanish in only one way.
        rows, wrong, colour = np.nonzero(is_case)
        is_gone = self.nodes[rows] == wrong[:, None]
        nodes = np.where(is_gone, space.nowhere, self.nodes[rows])
        may_look = np.pad(self.may_look[rows] & ~is_gone, [(0, 0), (0, 1)])
        misread = Placements(
            np.column_stack([nodes, np.where(is_gone.any(axis=1), space.nowhere, wrong)]),
            np.column_stack([self.colours[rows], colour]),
            may_look,
            np.zeros_like(may_look),
        )
        is_seen = np.flatnonzero(may_look.any(axis=1))
        return rows[is_seen], misread.take(is_seen)

    def as_start(self, row: int, space: Space, colours: str) -> Start:
        """In the user's coordinates, with the robots in the order of those."""
        robots = sorted(
            (space.nodes[node], colours[colour : colour + 1])
            for node, colour in zip(self.nodes[row], self.colours[row], strict=True)
            if node != space.nowhere
        )
        return Start(space.torus, tuple(n for n, _ in robots), "".join(c for _, c in robots))


class Looks:
    def __init__(self, space: Space, senses: Senses) -> None:
        self._space, self._senses = space, senses
        self._model = Model(space.upright, senses)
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
        self.cells_a_look = self._cells_in_frames.size * (len(senses.colours) + 1)

    def contents(self, placements: Placements) -> NDArray[np.uint16]:
        """For each placement and node: its robots, and then those of each colour."""
        nodes, colours = placements.nodes, len(self._senses.colours)
        shape = len(nodes), self._space.size + 1, colours + 1
        cells = (np.arange(len(nodes))[:, None] * shape[1] + nodes) * shape[2]
        if colours:
            cells = np.concatenate([cells, cells + 1 + placements.colours])
        counts = np.bincount(cells.ravel(), minlength=int(np.prod(shape)))
        contents = counts.astype(np.uint16).reshape(shape)
        contents[:, self._space.nowhere] = 0
        return contents

    def least_images(
        self, contents: NDArray[np.uint16], rows: Ints, nodes: Ints, colours: Ints
    ) -> tuple[list[bytes], Ints]:
        """For each robot, the least mirror image of its view, and the frame that shows it."""
        own_most, others_most = _MOST_COUNTED[self._senses.multiplicity]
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

    def scene(self, placements: Placements, row: int) -> Scene:
        upright, letters = self._space.upright, self._senses.colours
        scene = Scene(upright)
        for node, colour in zip(
            placements.nodes[row].tolist(), placements.colours[row].tolist(), strict=True
        ):
            if node != self._space.nowhere:
                scene.add(divmod(node, upright.cols), letters[colour : colour + 1])
        return scene

    def view(self, scene: Scene, node: int, colour: int, frame: int) -> View:
        """The very view that the coordinator would serve."""
        letter = self._senses.colours[colour : colour + 1]
        return self._model.view(scene, divmod(node, self._space.upright.cols), frame, letter)

    def _in_sight(self, offset: Step) -> Step:
        return (
            offset
            if self._senses.sight
            else (offset[0] % self._walled_sides[0], offset[1] % self._walled_sides[1])
        )

    def _offsets_in_sight(self) -> list[Step]:
        """The robot's own node comes first."""
        if (sight := self._senses.sight) is None:
            return list(product(range(self._walled_sides[0]), range(self._walled_sides[1])))
        reach = sorted(range(-sight, sight + 1), key=abs)
        square = product([0] if self._space.torus.has_one_row else reach, reach)
        return [(down, across) for down, across in square if abs(down) + abs(across) <= sight]
