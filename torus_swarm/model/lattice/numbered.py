"""The checker's tables for a lattice, and the canonical forms of many states at once.

The cells are numbered row by row on the *upright* lattice, which has its long side as rows, as
robots see it. `nodes` and `steps` lead back to the user's coordinates.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from torus_swarm.model.arrays import (
    Flags,
    Ints,
    as_bytes,
    chunks,
    counting,
    distinct,
    least_of_each,
)
from torus_swarm.model.configuration import Configuration
from torus_swarm.model.forms import RowMasks, rings_of_cells
from torus_swarm.model.lattice.looks import LatticeLooks
from torus_swarm.model.numbered import NumberedSpace, RobotArrays
from torus_swarm.model.rigidity import readings_of
from torus_swarm.model.senses import Senses
from torus_swarm.model.symmetry import (
    EVERY_FRAME,
    FLIP_COLS,
    FLIP_ROWS,
    TRANSPOSE,
    Symmetry,
    about_the_centre,
    every_symmetry,
    frames,
    own_frames,
    seen_step,
    upright,
    world_step,
)
from torus_swarm.model.tags import TAG_BITS, TagTable
from torus_swarm.model.torus import NO_STEP, Node, Step, Torus

_LARGEST_TABLE = 1 << 21
_BITS_IN_A_WORD = 64


class NumberedLattice(NumberedSpace):
    """Does with array operations what its base class does one state at a time.

    A direction is an index into `steps`, and means the same on every node. A symmetry's number is
    its frame times `size`, plus the cell that it takes to cell 0.
    """

    def __init__(self, torus: Torus) -> None:
        self.space = self.torus = torus
        self.upright, self.size = upright(torus), torus.rows * torus.cols
        self.nowhere, self.unchosen = self.size, self.size + 1
        reading = about_the_centre(torus, frames(torus)[0])
        self.nodes = [reading.locate(divmod(cell, self.upright.cols)) for cell in range(self.size)]
        self.numbers = {node: cell for cell, node in enumerate(self.nodes) if node in torus}
        self.is_node = np.array([node in self.numbers for node in self.nodes])
        self.upright_steps = NO_STEP, *torus.steps
        self.steps = tuple(world_step(step, reading.frame) for step in self.upright_steps)
        beside = self.shifted(np.arange(self.size), np.array(self.upright_steps), margin=(1, 1))
        self.neighbours = np.full((self.size + 1, len(self.steps)), self.nowhere)
        self.neighbours[:-1] = np.where(
            np.append(self.is_node, False)[beside], beside, self.nowhere
        )
        if torus.wraps:
            cells = np.arange(self.size)
            self._symmetries = np.add.outer(
                np.multiply(own_frames(torus), self.size), cells
            ).ravel()
            self.one_of_each_orbit = cells == 0
        else:
            self._symmetries = np.array(list(map(self._number, every_symmetry(self.upright))))
            self.one_of_each_orbit = self.is_node

    def looks(self, senses: Senses) -> LatticeLooks:
        return LatticeLooks(self, senses)

    def step_of(self, node: Node, direction: int) -> Step:
        return self.steps[direction]

    def direction_of(self, node: Node, step: Step) -> int:
        return self.steps.index(step)

    def canonical(self, robots: RobotArrays, tags: TagTable) -> RobotArrays:
        """Return the least image of each state. The occupied nodes decide first, and then the rest.

        Many states share a set of occupied nodes, and most sets have only one symmetry that takes
        them to their standard form. Only for the others must whole images be compared.
        """
        first_with_set, set_of_state = distinct(robots.nodes.astype(np.uint16))
        sets, symmetries = self.to_standard_form(self.occupancy(robots.nodes[first_with_set]))
        if len(sets) == len(first_with_set):
            return self._images_of_states(robots, symmetries[set_of_state], tags)
        candidates_of_set = np.bincount(sets)
        first_candidate = np.cumsum(candidates_of_set) - candidates_of_set
        # One row for each pair of a state and one of its candidate symmetries.
        owners, nth = counting(candidates_of_set[set_of_state])
        tried = symmetries[first_candidate[set_of_state[owners]] + nth]
        images = self._images_of_states(robots.take(owners), tried, tags)
        anonymous = np.sort(images.nodes << TAG_BITS | images.tags)
        return images.take(least_of_each(owners, np.column_stack([anonymous, images.marked])))

    def _images_of_states(
        self, robots: RobotArrays, symmetries: Ints, tags: TagTable
    ) -> RobotArrays:
        frames = symmetries // self.size
        return RobotArrays(
            self.images(symmetries, robots.nodes),
            tags.turned(robots.tags, frames[:, None]),
            self.images(symmetries, robots.marked[:, None]).ravel(),
        )

    def may_be_symmetric(self, nodes: Ints) -> Flags:
        sets, _ = self.to_standard_form(self.occupancy(nodes))
        return np.bincount(sets) > 1

    def number_of(self, upright_node: Node) -> int:
        return upright_node[0] * self.upright.cols + upright_node[1]

    def shifted(self, nodes: Ints, offsets: Ints, margin: tuple[int, int]) -> Ints:
        """Return the cells at these offsets from each node. Walls are `margin` cells thick."""
        height, width = self.upright.sides
        high, wide = np.add((height, width), (0, 0) if self.torus.wraps else margin)
        rows, cols = np.divmod(nodes[..., None], width)
        rows, cols = (rows + offsets[:, 0]) % high, (cols + offsets[:, 1]) % wide
        return np.where((rows < height) & (cols < width), rows * width + cols, self.nowhere)

    def distances(self, nodes: Ints) -> NDArray[np.int32]:
        """The hops from each of these to every node."""
        origins, places = np.unique(nodes, return_inverse=True)
        height, width = self.upright.sides
        rows, cols = np.divmod(origins[:, None], width)
        down, across = abs(rows - np.arange(height)), abs(cols - np.arange(width))
        if self.torus.wraps:
            down, across = np.minimum(down, height - down), np.minimum(across, width - across)
        hops = (down[:, :, None] + across[:, None, :]).reshape(-1, self.size).astype(np.int32)
        return hops[places.reshape(nodes.shape)]

    def images(self, symmetries: Ints, nodes: Ints) -> Ints:
        """Return each row of nodes under its own symmetry."""
        if self._table is None:
            return self._computed_images(symmetries, nodes)
        images: Ints = self._table.take(symmetries[:, None] * (self.size + 2) + nodes)
        return images

    def turned(self, direction: int, frame: int) -> int:
        """Return what a symmetry of this frame makes of a direction."""
        return self.upright_steps.index(seen_step(self.upright_steps[direction], frame))

    def to_standard_form(self, occupied: Flags) -> tuple[Ints, Ints]:
        """Find every symmetry that takes each set of nodes to its standard form.

        Returns two arrays of equal length: the index of a set, and the number of one such symmetry.
        """
        if self.size > _BITS_IN_A_WORD:
            found = [
                (place, self._number(each))
                for place, rings in enumerate(self._rings(occupied))
                for each in readings_of(self.upright, rings)
            ]
            places, symmetries = np.transpose(found)
            return places, symmetries
        parts = chunks(len(occupied), 8 * len(self._symmetries))
        places, least = np.nonzero(np.concatenate([self._is_least(occupied[at]) for at in parts]))
        return places, self._symmetries[least]

    def configurations(self, occupied: Flags, keep_rows: bool) -> list[Configuration]:
        """Return each set of nodes as a `Configuration`.

        Nearly all are in standard form already, and those need no second search.
        """
        width = self.upright.cols
        is_standard = np.zeros(len(occupied), dtype=np.bool_)
        if self.size <= _BITS_IN_A_WORD and len(occupied):
            places, symmetries = self.to_standard_form(occupied)
            is_standard = np.bincount(places, symmetries) == 0
        as_it_is = [Symmetry(self.upright.rows, width, 0, 0, 0)]
        return [
            Configuration(rings, width, as_it_is, keep_rows)
            if standard
            else Configuration.of(rings, width, keep_rows)
            for rings, standard in zip(self._rings(occupied), is_standard.tolist(), strict=True)
        ]

    def _number(self, symmetry: Symmetry) -> int:
        return symmetry.frame * self.size + self.number_of((symmetry.row, symmetry.col))

    def _rings(self, occupied: Flags) -> list[RowMasks]:
        height, width = self.upright.rows, self.upright.cols
        if width >= _BITS_IN_A_WORD:
            cells = as_bytes(np.packbits(occupied, axis=1))
            return [rings_of_cells(each, height, width) for each in cells]
        rings = occupied.reshape(-1, height, width) @ (1 << np.arange(width))
        return list(map(tuple, rings.tolist()))

    def _computed_images(self, symmetries: Ints, nodes: Ints) -> Ints:
        height, width = self.upright.rows, self.upright.cols
        frame, origin = np.divmod(symmetries[:, None], self.size)
        rows = (nodes // width - origin // width) * np.where(frame & FLIP_ROWS, -1, 1) % height
        cols = (nodes - origin) * np.where(frame & FLIP_COLS, -1, 1) % width
        images = np.where(frame & TRANSPOSE, cols * width + rows, rows * width + cols)
        return np.where(nodes < self.size, images, nodes)

    @cached_property
    def _table(self) -> Ints | None:
        """Every symmetry as a permutation of the cells, or None if that would be too large."""
        numbers = (own_frames(self.torus)[-1] + 1) * self.size
        if numbers * self.size > _LARGEST_TABLE:
            return None
        return self._computed_images(np.arange(numbers), np.arange(self.size + 2))

    def _is_least(self, occupied: Flags) -> Flags:
        """Flag, for each set and symmetry, whether that image is the set's standard form.

        This is `forms.standard_form` for lattices of up to 64 cells. An image is one machine word
        with the top row in its highest bits, so comparing words compares images. An image counts
        only if its top row is a fullest one.
        """
        width, cells = self.upright.cols, np.packbits(occupied, axis=1)
        images = sum(table[cells[:, at]] for at, table in enumerate(self._images_of_bytes))
        assert isinstance(images, np.ndarray)
        # On a square, the fullest row competes with the fullest column, however full that is.
        ways = 2 if self.torus.wraps and own_frames(self.torus) == EVERY_FRAME else 1
        on_top = np.bitwise_count(images >> self.size - width).reshape(len(images), ways, -1)
        is_fullest = on_top == on_top.max(axis=2, keepdims=True)
        images = np.where(is_fullest.reshape(images.shape), images, np.iinfo(images.dtype).max)
        is_least: Flags = images == images.min(axis=1, keepdims=True)
        return is_least

    @cached_property
    def _images_of_bytes(self) -> list[NDArray[np.unsignedinteger]]:
        """Tables that turn a set of cells into all its images, eight cells at a time.

        There is one table for each byte of the set. Its row for that byte's value holds, for each
        symmetry, the bits which those cells have in the image. So adding one row of each table
        gives every image.
        """
        width, word = self.upright.cols, np.min_scalar_type((1 << self.size) - 1)
        rows, cols = np.divmod(self.images(self._symmetries, np.arange(self.size)).T, width)
        bits = np.uint64(1) << (self.size - (rows + 1) * width + cols).astype(np.uint64)
        tables = []
        for first in range(0, self.size, 8):
            table = np.zeros((1, len(self._symmetries)), dtype=word)
            for node in reversed(range(first, first + 8)):
                bit = bits[node].astype(word) if node < self.size else 0
                table = np.concatenate([table, table + bit])
            tables.append(table)
        return tables
