"""The checker's states, and the one key that stands for all symmetric copies of a state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from torus_swarm.checker.core.tags import TAG_BITS, Tags
from torus_swarm.model.arrays import (
    Flags,
    Ints,
    as_bytes,
    begins_a_run,
    chunks,
    counting,
    distinct,
    least_of_each,
    padded,
)
from torus_swarm.model.space import Space

Key = bytes
"""A bit for each node with one robot of tag 0, the neglected node, the faults spent, and a word
for each other group of robots that are alike: its node, its tag and its size."""

_SIZE_BITS = 16


@dataclass(frozen=True)
class States:
    """A row for each state, and a column for each robot. Spare columns hold `nowhere` and tag 0."""

    nodes: Ints
    tags: Ints
    neglected: Ints
    """A node that the adversary has set out to keep unvisited. It is all the history needed."""
    spent: Ints
    """The number of the adversary's tally of faults. 0 is none."""

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, rows: Ints | Flags | slice | list[int]) -> "States":
        return States(self.nodes[rows], self.tags[rows], self.neglected[rows], self.spent[rows])

    @classmethod
    def joined(cls, parts: Sequence["States"]) -> "States":
        return cls(*map(np.concatenate, zip(*(vars(each).values() for each in parts), strict=True)))

    def with_columns(self, order: Ints) -> "States":
        nodes, tags = (np.take_along_axis(each, order, axis=1) for each in (self.nodes, self.tags))
        return replace(self, nodes=nodes, tags=tags)

    @property
    def robots(self) -> Ints:
        """One number for each, which is the same for robots that are alike."""
        return self.nodes << TAG_BITS | self.tags


class Codec:
    def __init__(self, space: Space, tags: Tags) -> None:
        self._space, self._tags = space, tags
        self._bytes_of_bits = (space.size + 7) // 8

    def keys(self, states: States) -> list[Key]:
        keys = []
        for part in chunks(len(states), self._space.size + 32 * states.nodes.shape[1]):
            least = self.least_images(states[part])
            keys += self.packed(least)
        return keys

    def least_images(self, states: States) -> States:
        """Each robot keeps its column. The occupied nodes decide, and then the rest does."""
        space = self._space
        firsts, shape_of = distinct(states.nodes.astype(np.uint16))
        shapes, symmetries = space.to_standard_form(space.occupancy(states.nodes[firsts]))
        if len(shapes) == len(firsts):
            return self._images(states, symmetries[shape_of])
        counts = np.bincount(shapes)
        owners, nth = counting(counts[shape_of])
        tried = symmetries[(np.cumsum(counts) - counts)[shape_of[owners]] + nth]
        images = self._images(states[owners], tried)
        rows = np.column_stack([np.sort(images.robots), images.neglected])
        return images[least_of_each(owners, rows)]

    def states(self, keys: Sequence[Key]) -> States:
        """With the robots of each in order."""
        head = self._bytes_of_bits + 4
        words = -(-max(0, max(map(len, keys)) - head) // 8)
        data = np.array(keys, dtype=f"S{head + 8 * words}").view(np.uint8).reshape(len(keys), -1)
        bits = np.unpackbits(data[:, : head - 4]).view(np.bool_)
        rows, nodes = np.divmod(np.flatnonzero(bits), 8 * self._bytes_of_bits)
        groups = data[:, head:].copy().view("<i8")
        sizes = (groups & (1 << _SIZE_BITS) - 1).ravel()
        others = np.repeat(np.arange(len(keys))[:, None] << 32 | groups >> _SIZE_BITS, sizes)
        everyone = np.sort(np.concatenate([rows << 32 | nodes << TAG_BITS, others]))
        spare = self._space.nowhere << TAG_BITS
        robots = padded(everyone >> 32, everyone & (1 << 32) - 1, len(keys), spare)
        neglected, spent = data[:, head - 4 : head].copy().view("<u2").T.astype(np.intp)
        return States(robots >> TAG_BITS, robots & (1 << TAG_BITS) - 1, neglected, spent)

    def _images(self, states: States, symmetries: Ints) -> States:
        space = self._space
        return States(
            space.images(symmetries, states.nodes),
            self._tags.turned(states.tags, space.frames_of(symmetries)[:, None]),
            space.images(symmetries, states.neglected[:, None]).ravel(),
            states.spent,
        )

    def packed(self, states: States) -> list[Key]:
        robots = np.sort(states.robots)
        places = np.flatnonzero(begins_a_run(robots))
        rows, groups = places // robots.shape[1], robots.take(places)
        sizes, nodes = np.diff(places, append=robots.size), groups >> TAG_BITS
        is_real = nodes != self._space.nowhere
        is_plain = is_real & (sizes == 1) & (groups == nodes << TAG_BITS)
        is_other = is_real & ~is_plain
        bits = np.zeros((len(robots), 8 * self._bytes_of_bits), dtype=np.bool_)
        bits[rows[is_plain], nodes[is_plain]] = True
        words = padded(rows[is_other], (groups << _SIZE_BITS | sizes)[is_other], len(robots), 0)
        parts = [
            np.packbits(bits).reshape(len(robots), -1),
            np.column_stack([states.neglected, states.spent]).astype("<u2").view(np.uint8),
            words.astype("<i8").view(np.uint8),
        ]
        return as_bytes(np.concatenate(parts, axis=1))
