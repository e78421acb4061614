"""The checker's states, and the one key that stands for all symmetric copies of a state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from torus_swarm.checker.core.tags import RobotStateTable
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
"""A state's canonical image as bytes. It has three parts:

    bits   One for each node, set where a single robot with tag 0 stands. Most robots are such.
    head   Two 16-bit numbers: the neglected node, and the faults spent.
    words  One of 64 bits for each other group of equal robots: its node, its tag and its size.
"""

_HEAD_BYTES = 4
_SIZE_BITS = 16
_ROBOT_BITS = 32
"""The width of a robot's node and tag together."""


@dataclass(frozen=True)
class StateBatch:
    """Many states as arrays, with a row for each state.

    `nodes` and `tags` have a column for each robot. Spare columns hold the node `nowhere` and tag
    0.
    """

    nodes: Ints
    tags: Ints
    neglected: Ints
    """A node that the adversary has set out to keep unvisited, or `nowhere`. See neglect.py."""
    spent: Ints
    """A number that stands for how many faults of each kind are spent. 0 is none."""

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
        """A number for each robot, which is equal for robots with the same node and tag."""
        return self.nodes << TAG_BITS | self.tags


class Codec:
    """Packs states into keys, and unpacks them."""

    def __init__(self, numbered: NumberedSpace, tags: RobotStateTable) -> None:
        self._numbered, self._tags = numbered, tags
        self._bytes_of_bits = (numbered.size + 7) // 8

    def keys(self, states: StateBatch) -> list[Key]:
        """Return the key of each state, which all of its symmetric images share."""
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
        """Unpack keys. The robots of each state are sorted, so equal ones stand side by side."""
        bits_end = self._bytes_of_bits
        head_end = bits_end + _HEAD_BYTES
        # Keys have lost their trailing zeros. numpy pads them again, to one row of bytes each.
        words = math.ceil(max(0, max(map(len, keys)) - head_end) / 8)
        padded_keys = np.array(keys, dtype=f"S{head_end + 8 * words}")
        data = padded_keys.view(np.uint8).reshape(len(keys), -1)

        # Each robot becomes one number, `row | node | tag`, so that a single sort orders them all.
        bits = np.unpackbits(data[:, :bits_end]).view(np.bool_)
        rows, nodes = np.divmod(np.flatnonzero(bits), 8 * bits_end)
        plain_robots = rows << _ROBOT_BITS | nodes << TAG_BITS
        groups = data[:, head_end:].copy().view("<i8")  # Shape (states, words). Spare words are 0.
        group_sizes = (groups & (1 << _SIZE_BITS) - 1).ravel()
        row_of_group = np.arange(len(keys))[:, None]
        one_of_each_group = row_of_group << _ROBOT_BITS | groups >> _SIZE_BITS
        everyone = np.sort(
            np.concatenate([plain_robots, np.repeat(one_of_each_group, group_sizes)])
        )

        row_of_robot, node_and_tag = everyone >> _ROBOT_BITS, everyone & (1 << _ROBOT_BITS) - 1
        spare_robot = self._numbered.nowhere << TAG_BITS
        robots = padded(row_of_robot, node_and_tag, len(keys), spare_robot)  # (states, robots)
        neglected, spent = data[:, bits_end:head_end].copy().view("<u2").T.astype(np.intp)
        return StateBatch(robots >> TAG_BITS, robots & (1 << TAG_BITS) - 1, neglected, spent)

    def packed(self, states: StateBatch) -> list[Key]:
        """Pack states as they are, without turning them to their canonical images."""
        robots = np.sort(states.robots)
        # A group is a run of equal robots in one row.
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
