"""One short outing of a scout, in a worker. It comes back with schedules for real robots to try."""

import time
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from torus_swarm.checker.census import census
from torus_swarm.checker.dynamics import Problem
from torus_swarm.checker.refutation import Counterexample, Origin, refute
from torus_swarm.checker.runner import Here
from torus_swarm.checker.scouts.rover import Rover
from torus_swarm.checker.scouts.territory import Territory, effort
from torus_swarm.checker.search import Limits, Search
from torus_swarm.checker.selection import Selection
from torus_swarm.checker.states import key_of_start, start_of_key
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.purity import Impure

_SMALL_CASES = 3
_MOST_EFFORT_OF_A_SMALL_CASE = 5000
_MOST_STATES_OF_A_SMALL_CASE = 20_000


class Mission(NamedTuple):
    territory: Territory
    seed: str
    seconds: float
    whole: Selection | None = None
    """A small case to search exhaustively, in place of roving."""
    known_causes: frozenset[str] = frozenset()
    only_cause: str | None = None

    def wants(self, cause: str) -> bool:
        return cause not in self.known_causes and self.only_cause in (None, cause)


@dataclass
class Tidings:
    schedules: int = 0
    """Starts from which schedules were followed."""
    states: int = 0
    sizes: set[tuple[str, int]] = field(default_factory=set)
    rules: Counter[str] = field(default_factory=Counter)
    exhausted: Selection | None = None
    """A case in which every schedule was tried, and none failed."""
    find: Counterexample | None = None
    impurity: str | None = None
    seconds: float = 0.0
    cpu_seconds: float = 0.0


def small_cases(territory: Territory) -> list[Selection]:
    """Those that can be searched whole at little cost, the cheapest first."""
    cheapest = sorted(territory.selections, key=effort)[:_SMALL_CASES]
    return [each for each in cheapest if effort(each) <= _MOST_EFFORT_OF_A_SMALL_CASE]


def scout(mission: Mission) -> Tidings:
    """It returns with its first find, or when its time is up."""
    began, cpu_before = clock.now(), time.process_time()
    tidings = _carry_out(mission, deadline=began + mission.seconds)
    tidings.seconds, tidings.cpu_seconds = clock.now() - began, time.process_time() - cpu_before
    return tidings


def _carry_out(mission: Mission, deadline: float) -> Tidings:
    try:
        with load_algorithm(mission.territory.algorithm).many_calls():
            if mission.whole:
                return _search_whole(mission, mission.whole, deadline)
            return _rove(mission, deadline)
    except Impure as seen:
        return Tidings(impurity=str(seen))
    except DeadlinePassed:
        return Tidings()


def _search_whole(mission: Mission, selection: Selection, deadline: float) -> Tidings:
    source, torus = mission.territory.algorithm, selection.torus
    declaration = load_algorithm(source).declaration
    listed = {key_of_start(start, declaration): start for start in selection.pictured or ()}
    keys = list(listed)
    if selection.pictured is None:
        keys = [key for some in census(source, selection, Here(), deadline) for key in some]
    if not keys:
        return Tidings()
    outcome = Search(
        Problem(source, torus, mission.territory.synchrony),
        keys,
        lambda key: Origin(listed.get(key) or start_of_key(key, torus, declaration)),
        Here(),
        only_cause=mission.only_cause,
    ).run(Limits(_MOST_STATES_OF_A_SMALL_CASE, deadline))
    find = outcome.counterexample
    return Tidings(
        schedules=outcome.starts,
        states=outcome.states,
        sizes={(str(torus), selection.robots)},
        rules=outcome.rules,
        exhausted=None if find or outcome.limit else selection,
        find=find if find and mission.wants(find.cause) else None,
        impurity=outcome.warning,
    )


def _rove(mission: Mission, deadline: float) -> Tidings:
    rover, find = _rover_in(mission.territory), None
    tally = rover.set_out(mission.seed)
    for lead in rover.leads():
        if lead and mission.wants(lead.cause):
            find = refute(lead.problem, Origin(lead.start), lead.keys, lead.component)
        if find or clock.now() > deadline:
            break
    return Tidings(
        tally.walks.total(), tally.states, set(tally.walks), Counter(tally.fired), find=find
    )


@lru_cache(4)
def _rover_in(territory: Territory) -> Rover:
    """A worker's rover remembers what it has seen from one mission to the next."""
    return Rover(territory)
