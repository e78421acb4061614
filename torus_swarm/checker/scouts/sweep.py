"""Breadth-first searches of every start of the small sizes, the cheapest size first.

Most failures have a small example, but it may be one start among thousands, and need stale moves
at the right moments. Random walks miss those. The starts of one size share most of their states, so
following every schedule costs little more than looking at each start.
"""

from collections.abc import Iterator
from typing import NamedTuple

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.memory import Memory
from torus_swarm.checker.core.runner import Here
from torus_swarm.checker.scouts.scope import ScoutScope, effort
from torus_swarm.checker.search.search import Search, SearchOutcome
from torus_swarm.checker.starts.census import every_start
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.usercode.algorithm import load_algorithm

_SMALL_CASES = 3
_MOST_EFFORT_OF_A_SMALL_CASE = 5000
_MOST_EFFORT = 4_000_000
_MOST_EFFORT_WITH_CONDITIONS = 250_000
"""The algorithm's conditions make listing its starts slow, and that is not done in slices."""
_COST_OF_EVERY_IMAGE = 10
"""It takes about twice the calls, and finds few failures that fewer images do not."""
_PENALTY_FOR_SIZE = 4
"""The power of a space's size by which its searches are put off."""
_STATES_A_SLICE = 256
_SPARE_STATES, _STATES_A_START = 20_000, 4


class Slice(NamedTuple):
    """A short piece of the search of one size."""

    selection: Selection
    starts: int
    """Those that it added to the search, which is all of them for the first slice."""
    states: int
    outcome: SearchOutcome | None = None
    """Only the last slice of a size has one."""
    is_exhaustive: bool = False
    """Whether every schedule of the size has now been tried, in every image, and none failed."""


def small_cases(scope: ScoutScope) -> list[Selection]:
    """Return the sizes that are so cheap that a campaign searches each whole before all else."""
    cheapest = sorted(scope.selections, key=effort)[:_SMALL_CASES]
    return [each for each in cheapest if effort(each) <= _MOST_EFFORT_OF_A_SMALL_CASE]


def sweep(scope: ScoutScope, memory: Memory) -> Iterator[Slice]:
    """Search this scout's share of the sizes, slice by slice."""
    number, scouts = scope.share
    for selection, thorough in _searches(scope)[number::scouts]:
        problem = scope.problem(selection.space)._replace(thorough=thorough)
        dynamics = Dynamics(problem, Here(), memory)
        if not (starts := every_start(dynamics, selection)):
            continue
        yield Slice(selection, len(starts), 0)
        search = Search(dynamics, starts, largest_slice=_STATES_A_SLICE)
        for expanded in search.in_slices(_SPARE_STATES + _STATES_A_START * len(starts)):
            yield Slice(selection, 0, expanded)
        outcome = search.outcome
        is_exhaustive = thorough and not (outcome.counterexample or outcome.limit)
        yield Slice(selection, 0, 0, outcome, is_exhaustive)


def has_many_views(scope: ScoutScope) -> bool:
    """Whether a new state costs a call for each robot, which orders and short sight both save."""
    declaration = load_algorithm(scope.algorithm).declaration
    return not declaration.has_orders and declaration.senses.sight is None


def _searches(scope: ScoutScope) -> list[tuple[Selection, bool]]:
    """List the sizes by cost, each with whether its search shows robots every mirror image.

    Where images cost calls, a size is searched with few of them first, and with all much later.
    """
    smallest, small = min(each.space.size for each in scope.selections), small_cases(scope)
    costs: dict[tuple[Selection, bool], float] = {}
    for selection in filter(_can_be_swept, scope.selections):
        # One more robot reaches more new code than a larger space does.
        cost = effort(selection) * (selection.space.size / smallest) ** _PENALTY_FOR_SIZE
        if has_many_views(scope) and selection not in small:
            costs[selection, False] = cost
            cost *= _COST_OF_EVERY_IMAGE
        costs[selection, True] = cost
    return sorted(costs, key=costs.__getitem__)


def _can_be_swept(selection: Selection) -> bool:
    """A crowded space has few starts too, but far too many schedules."""
    if selection.pictured is not None:
        return True
    most = _MOST_EFFORT if selection.are_whole_classes else _MOST_EFFORT_WITH_CONDITIONS
    return effort(selection) <= most and 2 * selection.robots <= selection.space.size
