"""The checker's states, and the one key that stands for all symmetric copies of a state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from torus_swarm.checker.core.tags import Tags
from torus_swarm.model.arrays import (
    Flags,
    Ints,
    as_bytes,
    begins_a_run,
    chunks,
    padded,
)
from torus_swarm.model.numbered import NumberedSpace, RobotArrays
from torus_swarm.model.tags import TAG_BITS

Key = bytes
"""A bit for each node with one robot of tag 0, the neglected node, the faults spent, and a word
for each other group of robots that are alike: its node, its tag and its size."""

_SIZE_BITS = 16


@dataclass(frozen=True)
class StateBatch:
    """A row for each state, and a column for each robot. Spare columns hold `nowhere` and tag 0."""

    nodes: Ints
    tags: Ints
    neglected: Ints
    """A node that the adversary has set out to keep unvisited. It is all the history needed."""
    spent: Ints
    """The number of the adversary's tally of faults. 0 is none."""

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, rows: Ints | Flags | slice | list[int]) -> "StateBatch":
        return StateBatch(self.nodes[rows], self.tags[rows], self.neglected[rows], self.spent[rows])

    @classmethod
    def joined(cls, parts: Sequence["StateBatch"]) -> "StateBatch":
        return cls(*map(np.concatenate, zip(*(vars(each).values() for each in parts), strict=True)))

    def with_columns(self, order: Ints) -> "StateBatch":
        nodes, tags = (np.take_along_axis(each, order, axis=1) for each in (self.nodes, self.tags))
        return replace(self, nodes=nodes, tags=tags)

    @property
    def robots(self) -> Ints:
        """One number for each, which is the same for robots that are alike."""
        return self.nodes << TAG_BITS | self.tags


class Codec:
    def __init__(self, numbered: NumberedSpace, tags: Tags) -> None:
        self._numbered, self._tags = numbered, tags
        self._bytes_of_bits = (numbered.size + 7) // 8

    def keys(self, states: StateBatch) -> list[Key]:
        keys = []
        for part in chunks(len(states), self._numbered.size + 32 * states.nodes.shape[1]):
            least = self.least_images(states[part])
            keys += self.packed(least)
        return keys

    def least_images(self, states: StateBatch) -> StateBatch:
        """Return the image that stands for each state. Each robot keeps its column."""
        robots = RobotArrays(states.nodes, states.tags, states.neglected)
        return StateBatch(*self._numbered.canonical(robots, self._tags), states.spent)

    def states(self, keys: Sequence[Key]) -> StateBatch:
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
        spare = self._numbered.nowhere << TAG_BITS
        robots = padded(everyone >> 32, everyone & (1 << 32) - 1, len(keys), spare)
        neglected, spent = data[:, head - 4 : head].copy().view("<u2").T.astype(np.intp)
        return StateBatch(robots >> TAG_BITS, robots & (1 << TAG_BITS) - 1, neglected, spent)

    def packed(self, states: StateBatch) -> list[Key]:
        robots = np.sort(states.robots)
        places = np.flatnonzero(begins_a_run(robots))
        rows, groups = places // robots.shape[1], robots.take(places)
        sizes, nodes = np.diff(places, append=robots.size), groups >> TAG_BITS
        is_real = nodes != self._numbered.nowhere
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
