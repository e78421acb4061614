"""A space as the checker knows it: numbered nodes, their neighbours, and its symmetries.

The nodes are numbered row by row on the torus whose rows are the long rings, which is how robots
see it. `nodes` and `steps` lead back to the user's coordinates.
"""

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from torus_swarm.model.arrays import Flags, Ints, as_bytes, chunks
from torus_swarm.model.configuration import Configuration
from torus_swarm.model.forms import Rings, rings_of_cells, standard_form
from torus_swarm.model.symmetry import (
    EVERY_FRAME,
    FLIP_COLS,
    FLIP_ROWS,
    TRANSPOSE,
    Symmetry,
    frames,
    seen_step,
    world_step,
)
from torus_swarm.model.torus import NO_STEP, Node, Torus

_LARGEST_TABLE = 1 << 21
_BITS_IN_A_WORD = 64


class Space:
    """A direction is a place in `steps`, and 0 is to stay.

    Two numbers past the last node stand for no node, and every map keeps them. A symmetry's
    number is its frame times `size`, plus the node that it takes to node 0.
    """

    def __init__(self, torus: Torus) -> None:
        self.torus, self.upright, self.size = torus, torus.wide, torus.size
        self.nowhere, self.unchosen = self.size, self.size + 1
        reading = Symmetry(torus.rows, torus.cols, 0, 0, frames(torus)[0])
        self.nodes = [reading.locate(node) for node in self.upright.nodes()]
        self.numbers = {node: number for number, node in enumerate(self.nodes)}
        self.upright_steps = NO_STEP, *torus.steps
        self.steps = tuple(world_step(step, reading.frame) for step in self.upright_steps)
        self.neighbours = np.full((self.size + 1, len(self.steps)), self.nowhere)
        self.neighbours[: self.size] = self.shifted(np.arange(self.size), self.upright_steps)
        self.one_of_each_orbit: Flags = np.arange(self.size) == 0
        self._symmetries = np.add.outer(
            np.array(frames(self.upright)) * self.size, np.arange(self.size)
        ).ravel()

    def number_of(self, upright_node: Node) -> int:
        return upright_node[0] * self.upright.cols + upright_node[1]

    def shifted(self, nodes: Ints, offsets: "Ints | tuple[tuple[int, int], ...]") -> Ints:
        """For each node, those at these offsets from it."""
        height, width = self.upright.rows, self.upright.cols
        (rows, cols), (down, across) = np.divmod(nodes[..., None], width), np.transpose(offsets)
        shifted: Ints = (rows + down) % height * width + (cols + across) % width
        return shifted

    def distances(self, nodes: Ints) -> NDArray[np.int32]:
        """The hops from each of these to every node."""
        origins, places = np.unique(nodes, return_inverse=True)
        height, width = self.upright.sides
        rows, cols = np.divmod(origins[:, None], width)
        down, across = abs(rows - np.arange(height)), abs(cols - np.arange(width))
        down, across = np.minimum(down, height - down), np.minimum(across, width - across)
        hops = (down[:, :, None] + across[:, None, :]).reshape(-1, self.size).astype(np.int32)
        return hops[places.reshape(nodes.shape)]

    def occupancy(self, nodes: Ints) -> Flags:
        """For each row of nodes, a flag for every node."""
        flags = np.zeros((len(nodes), self.size + 1), dtype=np.bool_)
        flags[np.arange(len(nodes))[:, None], nodes] = True
        return flags[:, : self.size]

    def images(self, symmetries: Ints, nodes: Ints) -> Ints:
        """Each row of nodes under its symmetry."""
        if self._table is None:
            return self._computed_images(symmetries, nodes)
        images: Ints = self._table.take(symmetries[:, None] * (self.size + 2) + nodes)
        return images

    def frames_of(self, symmetries: Ints) -> Ints:
        return symmetries // self.size

    def turned(self, direction: int, frame: int) -> int:
        """What a symmetry of this frame makes of a direction."""
        return self.upright_steps.index(seen_step(self.upright_steps[direction], frame))

    def to_standard_form(self, occupied: Flags) -> tuple[Ints, Ints]:
        """Every symmetry that takes a set of nodes to its standard form, after the set's place."""
        if self.size > _BITS_IN_A_WORD:
            width = self.upright.cols
            found = [
                (place, each.frame * self.size + each.row * width + each.col)
                for place, rings in enumerate(self._rings(occupied))
                for each in standard_form(rings, width)[1]
            ]
            places, symmetries = np.transpose(found)
            return places, symmetries
        parts = chunks(len(occupied), 8 * len(self._symmetries))
        places, least = np.nonzero(np.concatenate([self._is_least(occupied[at]) for at in parts]))
        return places, self._symmetries[least]

    def configurations(self, occupied: Flags, keep_rows: bool) -> list[Configuration]:
        """Those that are in standard form already, as nearly all are, need no second search."""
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

    def _rings(self, occupied: Flags) -> list[Rings]:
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
        """Every symmetry as a permutation, unless that is too large."""
        numbers = (frames(self.upright)[-1] + 1) * self.size
        if numbers * self.size > _LARGEST_TABLE:
            return None
        return self._computed_images(np.arange(numbers), np.arange(self.size + 2))

    def _is_least(self, occupied: Flags) -> Flags:
        """`standard_form` for many sets at once: the least image with a fullest row on top."""
        width, cells = self.upright.cols, np.packbits(occupied, axis=1)
        images = sum(table[cells[:, at]] for at, table in enumerate(self._images_of_bytes))
        assert isinstance(images, np.ndarray)
        # On a square, the fullest row competes with the fullest column, however full that is.
        ways = 2 if frames(self.upright) == EVERY_FRAME else 1
        on_top = np.bitwise_count(images >> self.size - width).reshape(len(images), ways, -1)
        is_fullest = on_top == on_top.max(axis=2, keepdims=True)
        images = np.where(is_fullest.reshape(images.shape), images, np.iinfo(images.dtype).max)
        is_least: Flags = images == images.min(axis=1, keepdims=True)
        return is_least

    @cached_property
    def _images_of_bytes(self) -> list[NDArray[np.unsignedinteger]]:
        """For each byte of a set and each of its values: its part of every image, as one word."""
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


@lru_cache(64)
def space_for(torus: Torus) -> Space:
    return Space(torus)
