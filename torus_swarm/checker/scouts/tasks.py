"""One short task for a scout, in a worker. It comes back with a schedule for real robots to try."""

import math
import time
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.memory import Memory
from torus_swarm.checker.core.runner import Here
from torus_swarm.checker.counterexamples.refutation import Counterexample
from torus_swarm.checker.scouts.scope import ScoutScope
from torus_swarm.checker.scouts.scout import Scout
from torus_swarm.checker.search.search import Search
from torus_swarm.checker.starts.census import every_start
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.model.verdict import Finding
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.purity import Impure
from torus_swarm.usercode.source import Source

_BYTES_OF_ANSWERS = 1 << 26
_MOST_STATES_OF_A_SMALL_CASE = 20_000


class ScoutTask(NamedTuple):
    """Where a scout is to search, for how long, and for which failures."""

    scope: ScoutScope
    seed: str
    seconds: float = math.inf
    work: int | None = None
    """A limit in the scout's own units. The task then gives the same result every time."""
    whole: Selection | None = None
    """A small case to search exhaustively, in place of random walks."""
    known_causes: frozenset[str] = frozenset()
    only_bug: str | None = None

    def wants(self, failure: Finding) -> bool:
        return failure.cause not in self.known_causes and self.only_bug in (None, failure.bug)


@dataclass
class ScoutResult:
    schedules: int = 0
    """Starts from which schedules were followed."""
    states: int = 0
    sizes: set[tuple[str, int]] = field(default_factory=set)
    rules: Counter[str] = field(default_factory=Counter)
    exhausted: list[Selection] = field(default_factory=list)
    """The sizes in which every schedule was tried, and none failed."""
    find: Counterexample | None = None
    impurity: str | None = None
    seconds: float = 0.0
    cpu_seconds: float = 0.0


def scout(task: ScoutTask) -> ScoutResult:
    """Search until the first failure that the task wants, or until its limit."""
    began, cpu_before = clock.now(), time.process_time()
    deadline = began + task.seconds
    try:
        with load_algorithm(task.scope.algorithm).many_calls():
            result = _search(task, task.whole, deadline) if task.whole else _walk(task, deadline)
    except Impure as seen:
        result = ScoutResult(impurity=str(seen))
    except DeadlinePassed:
        result = ScoutResult()
    result.seconds, result.cpu_seconds = clock.now() - began, time.process_time() - cpu_before
    return result


def _search(task: ScoutTask, selection: Selection, deadline: float) -> ScoutResult:
    space = selection.space
    dynamics = Dynamics(task.scope.problem(space), Here(deadline), _memory_of(task.scope.algorithm))
    if not (starts := every_start(dynamics, selection)):
        return ScoutResult()
    outcome = Search(dynamics, starts, only_bug=task.only_bug).run(_MOST_STATES_OF_A_SMALL_CASE)
    find = outcome.counterexample
    return ScoutResult(
        schedules=outcome.starts,
        states=outcome.states,
        sizes={(str(space), selection.robots)},
        rules=outcome.rules,
        exhausted=[] if find or outcome.limit else [selection],
        find=find if find and task.wants(find.finding) else None,
        impurity=outcome.warning,
    )


def _walk(task: ScoutTask, deadline: float) -> ScoutResult:
    own, find = _new_scout(task.scope) if task.work else _lasting_scout(task.scope), None
    tally = own.set_out(task.seed)
    while not find and clock.now() < deadline and own.work < (task.work or math.inf):
        if lead := next((each for each in own.go_on() if task.wants(each.failure)), None):
            find = lead.retrace()
    return ScoutResult(
        tally.walks.total(), tally.states, set(tally.walks), tally.rules, tally.exhausted, find
    )


@lru_cache(4)
def _lasting_scout(scope: ScoutScope) -> Scout:
    """Return this worker's scout, which remembers what it has seen from task to task."""
    return _new_scout(scope)


def _new_scout(scope: ScoutScope) -> Scout:
    return Scout(scope, _memory_of(scope.algorithm))


@lru_cache(1)
def _memory_of(algorithm: Source) -> Memory:
    """All the tasks of a worker share the algorithm's answers."""
    return Memory(_BYTES_OF_ANSWERS)
