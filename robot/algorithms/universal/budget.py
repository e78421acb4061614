"""A bound on the work of one decision on a large torus, where each position costs more.

The work is counted and never timed, so that all robots stop at the same point.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from .geometry import BitGrid, RowMasks, size_of

SMALL_TORUS = 400
"""Up to so many nodes, the look-ahead's own limits suffice, and decisions share their positions."""
_WORK = 6_000_000
_WORK_A_POSITION, _WORK_A_ROBOT = 4000, 30
"""Besides one for each node."""
_NODES_AT_ONCE = 150


class OverBudget(Exception):
    pass


class WorkBudget:
    def __init__(self, grid: BitGrid, rings: RowMasks) -> None:
        nodes, robots = grid.height * grid.width, size_of(rings)
        # A search for near symmetries passes over all nodes for each robot, or for each hole.
        search = nodes * min(robots, nodes - robots) // _NODES_AT_ONCE
        each = _WORK_A_POSITION + nodes + _WORK_A_ROBOT * robots + search
        self._left = _WORK // each
        self.positions: dict[RowMasks, Any] = {}
        """Of this decision alone. What an earlier one has left would change the count."""

    def spend(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise OverBudget


current: ContextVar[WorkBudget | None] = ContextVar("budget", default=None)


@contextmanager
def bounded(grid: BitGrid, rings: RowMasks) -> Iterator[None]:
    token = current.set(WorkBudget(grid, rings) if grid.height * grid.width > SMALL_TORUS else None)
    try:
        yield
    finally:
        current.reset(token)
