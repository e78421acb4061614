"""A bound on the work of one decision on a large torus, where each position costs more.

The work is counted and never timed, so that all robots stop at the same point.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from .geometry import BitGrid, RowMasks, size_of

SMALL_TORUS = 400
"""The most nodes of a torus with no budget. There the look-ahead's own limits suffice, and
decisions share a cache of positions.
"""
_WORK = 6_000_000
_WORK_A_POSITION, _WORK_A_ROBOT = 4000, 30
"""The cost of a position, and of each robot in it. Each node of the torus costs one more."""
_NODES_AT_ONCE = 150


class OverBudget(Exception):
    """A decision has visited as many positions as its budget allows."""


class WorkBudget:
    """Counts the positions that one decision may still visit."""

    def __init__(self, grid: BitGrid, rings: RowMasks) -> None:
        nodes, robots = grid.height * grid.width, size_of(rings)
        # A search for near symmetries passes over all nodes for each robot, or for each hole.
        search = nodes * min(robots, nodes - robots) // _NODES_AT_ONCE
        each = _WORK_A_POSITION + nodes + _WORK_A_ROBOT * robots + search
        self._left = _WORK // each
        self.positions: dict[RowMasks, Any] = {}
        """The positions that this decision has visited. A shared cache would make the count
        depend on earlier decisions.
        """

    def spend(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise OverBudget


current: ContextVar[WorkBudget | None] = ContextVar("budget", default=None)


@contextmanager
def bounded(grid: BitGrid, rings: RowMasks) -> Iterator[None]:
    """Give the decision inside this block a budget, if the torus is large."""
    token = current.set(WorkBudget(grid, rings) if grid.height * grid.width > SMALL_TORUS else None)
    try:
        yield
    finally:
        current.reset(token)
