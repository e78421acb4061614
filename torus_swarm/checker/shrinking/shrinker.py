"""Cutting a failure down, step by step. Each step searches anew for a schedule that fails."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import count
from typing import NamedTuple

from torus_swarm.checker.dynamics import Problem
from torus_swarm.checker.refutation import Counterexample, Origin
from torus_swarm.checker.runner import Runner
from torus_swarm.checker.scouts.mission import Mission, scout
from torus_swarm.checker.scouts.territory import Territory, effort
from torus_swarm.checker.search import Limits, Search
from torus_swarm.checker.selection import Selection
from torus_swarm.checker.shrinking.bounds import allowed, bounds_of, smaller_sizes
from torus_swarm.checker.shrinking.cuts import CUTS, starts_on_the_way
from torus_swarm.checker.states import key_of_start
from torus_swarm.errors import SwarmError
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.proxy import AlgorithmProxy

_CANDIDATES = range(24, 240)
_CANDIDATES_TIMES_MOVES = 1500
_STATES_FOR_A_MOVE = 4
_FEWEST_STATES = 2000
_MOST_EFFORT_OF_A_WHOLE_SIZE = 40_000
_SECONDS_A_MISSION = 0.5
_MISSIONS_IN_VAIN = 24


class Size(NamedTuple):
    """Less is better, in this order."""

    robots: int
    nodes: int
    moves: int
    events: int

    @classmethod
    def of(cls, failure: Counterexample) -> "Size":
        (rows, cols), events = failure.header.torus, failure.events
        moves = sum(event.kind == "move" for event in events)
        return cls(len(failure.header.start), rows * cols, moves, len(events))


class Shrinker:
    def __init__(
        self,
        failure: Counterexample,
        proxy: AlgorithmProxy,
        pool: Runner,
        on_better: Callable[[Counterexample], None],
    ) -> None:
        self.best = failure
        self._proxy, self._pool, self._on_better = proxy, pool, on_better
        self._cause, self._synchrony = failure.cause, failure.header.synchrony
        self._bounds = proxy.ask(bounds_of, failure.header.as_start())
        self._rng, self._missions = random.Random(0), count()
        self._cleared: set[Selection] = set()
        self._deadline = 0.0

    def run(self, seconds: float) -> bool:
        """Returns whether it ran out of things to try, and not out of time."""
        self._deadline = clock.now() + seconds
        try:
            self._shorten()
            while self._cut() or self._search_small_sizes() or self._rove():
                self._shorten()
        except DeadlinePassed:
            return False
        return True

    @property
    def _start(self) -> Start:
        return self.best.header.as_start()

    @property
    def _candidates_wanted(self) -> int:
        wanted = _CANDIDATES_TIMES_MOVES // (Size.of(self.best).moves + 3)
        return min(max(wanted, _CANDIDATES.start), _CANDIDATES.stop)

    def _shorten(self) -> None:
        """Begin later, and take the shortest way. Faults fall away, as the search knows none."""
        later = starts_on_the_way(self.best.header, self.best.events, self._candidates_wanted)
        self._try(later, thorough=True, as_well=[self._start])

    def _cut(self) -> bool:
        return any(self._try(cut(self._start, self._candidates_wanted, self._rng)) for cut in CUTS)

    def _try(
        self, candidates: Iterable[Start], thorough: bool = False, as_well: Iterable[Start] = ()
    ) -> bool:
        by_size: defaultdict[tuple[int, Torus], list[Start]] = defaultdict(list)
        for start in [*as_well, *self._proxy.ask(allowed, self._bounds, list(candidates))]:
            by_size[len(start.robots), start.torus].append(start)
        sizes = sorted(by_size, key=lambda size: (size[0], size[1].size))
        return any(self._search(by_size[size], thorough) for size in sizes)

    def _search(self, starts: list[Start], thorough: bool) -> bool:
        source, declaration = self._proxy.source, self._proxy.declaration
        by_key = {key_of_start(start, declaration): start for start in starts}
        states = len(by_key) * _STATES_FOR_A_MOVE * (Size.of(self.best).moves + 3)
        outcome = Search(
            Problem(source, starts[0].torus, self._synchrony, thorough),
            by_key,
            lambda key: Origin(by_key[key]),
            self._pool,
            only_cause=self._cause,
        ).run(Limits(max(states, _FEWEST_STATES) if thorough else states, self._deadline))
        return self._offer(outcome.counterexample, outcome.warning)

    def _search_small_sizes(self) -> bool:
        """Cuts can end far above the least failure, and whole small sizes are soon searched."""
        for selection in self._sizes_left():
            if effort(selection) <= _MOST_EFFORT_OF_A_WHOLE_SIZE:
                seconds = (self._deadline - clock.now()) / 3
                mission = self._mission([selection], seconds)._replace(whole=selection)
                (tidings,) = self._pool.in_order(scout, [mission], self._deadline)
                if self._offer(tidings.find, tidings.impurity):
                    return True
                self._cleared.add(selection)
        return False

    def _rove(self) -> bool:
        sizes = self._sizes_left()
        missions = (self._mission(sizes, _SECONDS_A_MISSION) for _ in range(_MISSIONS_IN_VAIN))
        return bool(sizes) and any(
            self._offer(tidings.find, tidings.impurity)
            for tidings in self._pool.in_order(scout, missions, self._deadline)
        )

    def _sizes_left(self) -> list[Selection]:
        sizes = self._proxy.ask(smaller_sizes, self._bounds, self._start)
        left = [selection for selection in sizes if selection not in self._cleared]
        return sorted(left, key=lambda selection: (selection.robots, selection.torus.size))

    def _mission(self, selections: list[Selection], seconds: float) -> Mission:
        territory = Territory(self._proxy.source, self._synchrony, tuple(selections))
        return Mission(territory, str(next(self._missions)), seconds, only_cause=self._cause)

    def _offer(self, found: Counterexample | None, impurity: str | None) -> bool:
        if impurity:
            raise SwarmError(f"Only a pure function can be shrunk. {impurity}")
        if found is None or Size.of(found) >= Size.of(self.best):
            if clock.now() > self._deadline:
                raise DeadlinePassed
            return False
        self.best = found
        self._on_better(found)
        return True
