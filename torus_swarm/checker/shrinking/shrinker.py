"""Cutting a failure down, pass by pass. Each searches anew for a schedule that fails.

What a pass does depends on the best example alone: its limits are counted, not timed. So once no
pass finds a smaller one, none ever will.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.memory import Memory
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import keep_deadline
from torus_swarm.checker.counterexamples.refutation import Counterexample, origins_of
from torus_swarm.checker.scouts.scope import ScoutScope, effort
from torus_swarm.checker.scouts.tasks import ScoutTask, scout
from torus_swarm.checker.search.search import Search, with_fewest_faults
from torus_swarm.checker.shrinking.bounds import allowed, bounds_of, smaller_sizes
from torus_swarm.checker.shrinking.cuts import CUTS, CUTS_IN_PAIRS, Cut, starts_on_the_way
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.errors import SwarmError
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.runtime.workers import DeadlinePassed, Pool
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import Source

_CANDIDATES_AT_ONCE = range(24, 240)
_CANDIDATES_TIMES_MOVES = 1500
_STATES_FOR_A_MOVE = 4
_FEWEST_STATES, _MOST_STATES = 2000, 300_000
_MOST_EFFORT_OF_A_WHOLE_SIZE = 40_000
_SCOUTS, _WORK_OF_A_SCOUT = 2, 40_000


class Size(NamedTuple):
    """The size of a failure. Sizes compare field by field, and less is better."""

    robots: int
    nodes: int
    faults: int
    moves: int
    events: int

    @classmethod
    def of(cls, failure: Counterexample) -> "Size":
        start, events = failure.header.as_start(), failure.events
        moves = sum(event.kind == "move" for event in events)
        return cls(len(start.robots), start.space.size, failure.faults, moves, len(events))


class Shrinker:
    """Tries its passes on the `best` failure so far, and begins again whenever one improves it."""

    def __init__(
        self,
        failure: Counterexample,
        source: Source,
        pool: Pool,
        on_better: Callable[[Counterexample], None],
    ) -> None:
        self.best, self._first = failure, failure.header.as_start()
        self._proxy, self._pool, self._on_better = AlgorithmProxy(source, pool), pool, on_better
        self._memory = Memory()
        self._bug = failure.finding.bug
        self._tolerates = failure.header.tolerates
        self._cleared: set[Selection] = set()

    def run(self) -> bool:
        """Returns whether no pass can do more. Otherwise the pool's deadline has passed."""
        try:
            self._synchrony = self.best.header.schedules_for(self._proxy.declaration)
            self._bounds = self._proxy.ask(bounds_of, self._first)
            while (
                self._shorten()
                or self._cut(CUTS)
                or self._search_small_sizes()
                or self._cut(CUTS_IN_PAIRS)
                or self._send_scouts()
            ):
                pass
        except DeadlinePassed:
            return False
        return True

    @property
    def _start(self) -> Start:
        return self.best.header.as_start()

    @property
    def _at_once(self) -> int:
        wanted = _CANDIDATES_TIMES_MOVES // (Size.of(self.best).moves + 3)
        return min(max(wanted, _CANDIDATES_AT_ONCE.start), _CANDIDATES_AT_ONCE.stop)

    def _shorten(self) -> bool:
        """Begin later, and take the shortest way. Only the faults that it needs remain."""
        later = starts_on_the_way(self.best.header, self.best.events, self._at_once)
        return self._search([self._start, *self._allowed(later)], thorough=True)

    def _cut(self, cuts: Iterable[Cut]) -> bool:
        for cut in cuts:
            candidates = cut(self._start)
            while some := list(islice(candidates, self._at_once)):
                by_size: defaultdict[tuple[int, int, Space], list[Start]] = defaultdict(list)
                for start in self._allowed(some):
                    by_size[len(start.robots), start.space.size, start.space].append(start)
                sizes = sorted(by_size, key=lambda size: size[:2])
                if any(self._search(by_size[size], thorough=False) for size in sizes):
                    return True
        return False

    def _allowed(self, candidates: list[Start]) -> list[Start]:
        keep_deadline(self._pool)
        return self._proxy.ask(allowed, self._bounds, candidates)

    def _search(self, starts: list[Start], thorough: bool) -> bool:
        source = self._proxy.source
        declaration = replace(self._proxy.declaration, tolerates=self._tolerates)
        problem = Problem(source, declaration, starts[0].space, self._synchrony, thorough)
        dynamics = Dynamics(problem, self._pool, self._memory)
        origins = origins_of(dynamics, starts)
        states = len(origins) * _STATES_FOR_A_MOVE * (Size.of(self.best).moves + 3)
        if self._tolerates:
            states *= len(starts[0].robots) * starts[0].space.size
        states = min(max(states, _FEWEST_STATES if thorough else 0), _MOST_STATES)
        outcome = Search(dynamics, origins, only_bug=self._bug).run(states)
        if found := outcome.counterexample:
            found, _ = with_fewest_faults(dynamics, origins, found, states, self._bug)
        return self._offer(found, outcome.warning)

    def _search_small_sizes(self) -> bool:
        """Search small sizes whole. That is quick, and cuts can end far above the least failure."""
        for selection in self._sizes_left():
            if effort(selection) <= _MOST_EFFORT_OF_A_WHOLE_SIZE:
                result = self._pool.call(
                    scout, self._task([selection], 0)._replace(whole=selection)
                )
                if self._offer(result.find, result.impurity):
                    return True
                self._cleared.add(selection)
        return False

    def _send_scouts(self) -> bool:
        sizes = self._sizes_left()
        tasks = [self._task(sizes, number) for number in range(_SCOUTS) if sizes]
        results = self._pool.in_order(scout, tasks)
        return any(self._offer(result.find, result.impurity) for result in results)

    def _sizes_left(self) -> list[Selection]:
        sizes = self._proxy.ask(smaller_sizes, self._bounds, self._start)
        left = [selection for selection in sizes if selection not in self._cleared]
        return sorted(left, key=lambda selection: (selection.robots, selection.space.size))

    def _task(self, selections: list[Selection], number: int) -> ScoutTask:
        share = number, _SCOUTS
        scope = ScoutScope(
            self._proxy.source, self._synchrony, tuple(selections), (), share, self._tolerates
        )
        return ScoutTask(scope, str(number), work=_WORK_OF_A_SCOUT, only_bug=self._bug)

    def _offer(self, found: Counterexample | None, impurity: str | None) -> bool:
        if impurity:
            raise SwarmError(f"Only a pure function can be shrunk. {impurity}")
        if found is None or Size.of(found) >= Size.of(self.best):
            keep_deadline(self._pool)
            return False
        self.best = found
        self._on_better(found)
        return True
