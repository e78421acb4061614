"""The heap: the shape that the robots build before they gather, as an ordered list of nodes.

The list depends only on the size of the torus. It begins with a centre, a guard on either side and
a stem below, and the rest grows about the stem. Any prefix of five or more nodes has no symmetry,
so all robots agree on its position and orientation. Nothing folds onto a guard, so the guards'
robots are still alone when they join the tower at the end.

On a ring, the heap is a row that grows from the centre. It has one guard, behind a *notch*: a node
that stays empty.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from .geometry import BitGrid, Node, moved
from .halfway import NearSymmetries

CENTRE = (0, 0)
STEM = (1, 0)
FEWEST_HOLES = 3
"""The empty nodes that a full heap leaves. With fewer, a symmetry always remains."""
_PLANNED_HOLES = 12


class Heap:
    """The heap of one torus. Its nodes are computed only as far as they are asked for."""

    def __init__(self, grid: BitGrid) -> None:
        self.grid = grid
        self.offsets = array("L")
        """The offsets of the nodes that are known so far, in order."""
        self._is_on_a_ring, width = grid.height == 1, grid.width
        self.guards = [(0, width - 2)] if self._is_on_a_ring else [(0, 1), (0, width - 1)]
        self.seed_size = len(self.guards) + 2
        self._free, self._nodes_left = grid.every_node, grid.height * grid.width
        self._is_grown = self._is_on_a_ring
        self._rings = [0] * grid.height
        self._in_row, self._in_column = bytearray(grid.height), bytearray(grid.width)
        self._border: list[tuple[int, Node]] = []
        onwards = [(0, col) for col in range(1, width - 4)] if self._is_on_a_ring else [STEM]
        for node in CENTRE, *self.guards, *onwards:
            self._add(node)

    def frames_with_room(self, images: int) -> int:
        """Return the frames in which a heap may lie: all, or on a ring those with an empty
        notch.
        """
        grid = self.grid
        return grid.every_frame & ~(images >> grid.width - 1 if self._is_on_a_ring else 0)

    def walk(self) -> Iterator[int]:
        """Yield the offsets of the nodes in order. A very narrow torus may have no room for all."""
        return chain(self.offsets, self._grow())

    def _grow(self) -> Iterator[int]:
        while not self._is_grown:
            known = len(self.offsets)
            if self._nodes_left > _PLANNED_HOLES and (node := next(self._candidates(), None)):
                self._add(node)
            else:
                self._is_grown = True
                self._fill_up(set())
            yield from self.offsets[known:]

    def node(self, rank: int) -> Node:
        return self.grid.node_at(self.offsets[rank])

    def parent(self, node: Node) -> Node:
        """Return the node that this one folds onto: its earliest neighbour that is no guard."""
        beside = [near for near in self.grid.neighbours(node) if self._has(near)]
        return min(
            (near for near in beside if near not in self.guards),
            key=lambda near: self.offsets.index(self.grid.offset(near)),
        )

    def _has(self, node: Node) -> bool:
        return bool(self._rings[node[0]] >> node[1] & 1)

    def _fill_up(self, tried: set[int]) -> bool:
        """Add the last few nodes by backtracking, and return whether that succeeded.

        `tried` holds the masks of free nodes that the search has met already.
        """
        if self._free in tried:
            return False
        tried.add(self._free)
        for node in list(self._candidates()):
            border = self._border.copy()
            self._add(node)
            if self._nodes_left == FEWEST_HOLES or self._fill_up(tried):
                return True
            self._border = border
            self.offsets.pop()
            self._count(node, -1)
        return False

    def _candidates(self) -> Iterator[Node]:
        """The free nodes that leave no symmetry and cut off no other, nearest to the stem first."""
        for _, node in self._border:
            if self._is_lopsided_with(node) and not self._cuts_off(node):
                yield node
        for _, node in self._border:
            is_new = not self._is_lopsided_with(node)
            if is_new and self._is_rigid_with(node) and not self._cuts_off(node):
                yield node

    def _cuts_off(self, node: Node) -> bool:
        """Whether taking a node parts the free ones, so that a robot could miss the next gap."""
        if self._nodes_left - 1 == FEWEST_HOLES:
            return False
        grid = self.grid
        free = self._free ^ grid.mask_of([node])
        beside = grid.mask_of(grid.neighbours(node)) & free
        reached = beside & -beside
        while beside & ~reached:
            if not (fresh := grid.around(reached) & free & ~reached):
                return True
            reached |= fresh
        return False

    def _is_lopsided_with(self, node: Node) -> bool:
        """Whether the counts of rows and columns alone rule out a symmetry, which is quick."""
        down, across = self._in_row.copy(), self._in_column.copy()
        down[node[0]] += 1
        across[node[1]] += 1
        return not (
            any(line[::-1] in 2 * line or line in (2 * line)[1:-1] for line in (down, across))
            or (len(down) == len(across) and (down in 2 * across or down[::-1] in 2 * across))
        )

    def _is_rigid_with(self, node: Node) -> bool:
        rings = moved(tuple(self._rings), [(node, node)])
        return not NearSymmetries(self.grid, rings, self.grid.images(rings)).has_symmetry

    def _add(self, node: Node) -> None:
        grid, border = self.grid, self._border
        self.offsets.append(grid.offset(node))
        self._count(node, 1)
        if self._is_on_a_ring:
            return
        for near in [node] if node in self.guards else [node, *grid.neighbours(node)]:
            at = bisect_left(border, entry := (grid.distance(near, STEM), near))
            listed = border[at : at + 1] == [entry]
            border[at : at + listed] = [] if self._has(near) else [entry]

    def _count(self, node: Node, change: int) -> None:
        """Record that a node is added (`change` is 1) or taken back (-1)."""
        self._rings[node[0]] ^= 1 << node[1]
        if not self._is_on_a_ring:
            self._in_row[node[0]] += change
            self._in_column[node[1]] += change
        self._free ^= 1 << self.grid.offset(node)
        self._nodes_left -= change


heap_on = lru_cache(4)(Heap)
