"""Building the heap one robot at a time, and folding it once all robots are in it."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import count, takewhile
from typing import NamedTuple

from torus_swarm import Configuration

from .geometry import BitGrid, Hop, Node, bits_in, grid_of, size_of
from .heap import Heap, heap_on


class Fold(NamedTuple):
    """The next step in folding a complete heap."""

    hop: Hop
    """The hop from the heap's last node onto an earlier one."""
    guards: list[Node]
    """The nodes whose robots must still be alone."""


class HeapMatch:
    """The longest prefix of the heap that a configuration contains, and the frames that show it.

    The heap's next node after that prefix is empty, and is called the *gap*.
    """

    def __init__(self, grid: BitGrid, images: int, size: int) -> None:
        heap = heap_on(grid)
        frames, built = heap.frames_with_room(images), 0
        for offset in heap.walk():
            if not (fewer := frames & images >> offset):
                break
            frames, built = fewer, built + 1
        self._grid, self._heap, self._images = grid, heap, images
        self._frames, self._built, self._size = frames, built, size

    @property
    def has_a_gap(self) -> bool:
        """Whether a robot is outside the heap, and the heap has a node for it."""
        return 0 < self._built < min(self._size, len(self._heap.offsets))

    def fold(self) -> Fold | None:
        """Return the next folding step, or None unless the robots form a heap, with none
        outside.
        """
        heap = self._heap
        if not self._built == self._size >= heap.seed_size:
            return None
        frame, last = self._grid.frame(next(bits_in(self._frames))), heap.node(self._built - 1)
        return Fold((frame(last), frame(heap.parent(last))), list(map(frame, heap.guards)))

    def gap(self) -> Node:
        """Return the heap's first empty node, in the configuration's coordinates."""
        return self._grid.frame(next(bits_in(self._frames)))(self._heap.node(self._built))

    def progress(self) -> list[int]:
        """Return the prefix's length, and then the number of robots at each distance from the gap.

        Each hop towards the gap makes this list greater in lexicographic order.
        """
        paths = _paths_to(self._heap, self._built)
        waves = list(takewhile(bool, map(paths.wave, count(1))))
        return max(
            [self._built, *((self._images >> number & wave).bit_count() for wave in waves)]
            for number in bits_in(self._frames)
        )

    def hops_to_the_gap(self) -> Iterator[Hop]:
        """Yield the hops that bring a robot nearer to the gap, the nearest robot's first.

        If several frames show the prefix, only those count that have the most robots at the least
        distance, then at the next distance, and so on.
        """
        grid = self._grid
        paths = _paths_to(self._heap, self._built)
        views = [(number, self._images >> number) for number in bits_in(self._frames)]
        for distance in count(1):
            if not (wave := paths.wave(distance)):
                return
            if len(views) > 1:
                most = max([(robots & wave).bit_count() for _, robots in views])
                views = [view for view in views if (view[1] & wave).bit_count() == most]
            for number, robots in views:
                for offset in bits_in(robots & wave):
                    frame, free = grid.frame(number), paths.wave(distance - 1) & ~robots
                    for near in grid.neighbours(node := grid.node_at(offset)):
                        if free >> grid.offset(near) & 1:
                            yield frame(node), frame(near)


def match_heap(configuration: Configuration) -> HeapMatch:
    grid, rings = grid_of(configuration), configuration.rings
    return HeapMatch(grid, grid.images(rings), size_of(rings))


class _Paths:
    """The shortest paths to a node of the heap that avoid all its earlier nodes."""

    def __init__(self, heap: Heap, gap: int) -> None:
        self._grid = heap.grid
        self._waves = [1 << heap.offsets[gap]]
        self._reached = sum([1 << offset for offset in heap.offsets[: gap + 1]])

    def wave(self, distance: int) -> int:
        """Return the mask of the nodes at this distance from the gap."""
        while len(self._waves) <= distance:
            self._waves.append(self._grid.around(self._waves[-1]) & ~self._reached)
            self._reached |= self._waves[-1]
        return self._waves[distance]


_paths_to = lru_cache(32)(_Paths)
