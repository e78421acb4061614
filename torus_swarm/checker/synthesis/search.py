"""The solver proposes an algorithm, the checker's step function tries it, and each failure
becomes a clause. No clause names a start, so the starts are the solver's assumptions.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from pysat.examples.hitman import Hitman

from torus_swarm.checker.core.problem import LimitReached, Problem
from torus_swarm.checker.core.runner import Runner
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.synthesis.choices import Choices
from torus_swarm.checker.synthesis.cycles import Cycles
from torus_swarm.checker.synthesis.detours import Detours
from torus_swarm.checker.synthesis.formula import Formula, Literal
from torus_swarm.checker.synthesis.graph import OpenDynamics, OpenGraph, State
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.algorithm import load_algorithm

_TRIES_FOR_A_SMALLER_SET = 1000
"""Beyond as many as the refutation took."""


class _Trial(NamedTuple):
    """One space under one model of time."""

    graph: OpenGraph
    cycles: Cycles
    starts: dict[Literal, State]

    def firsts(self, starts: Collection[Literal]) -> list[State]:
        return [self.starts[start] for start in starts if start in self.starts]


class Synthesis:
    """A start is known by the literal that assumes it."""

    def __init__(
        self, starts: Mapping[Problem, list[Key]], runner: Runner, on_try: Callable[[], None]
    ) -> None:
        self._formula, self._on_try = Formula(runner), on_try
        self.tries, self._most_tries = 0, float("inf")
        self.choices = Choices(self._formula, load_algorithm(next(iter(starts)).algorithm))
        self._detours = Detours(self._formula)
        by_space = [self._trials(problem, keys, runner) for problem, keys in starts.items()]
        self._stages = list(zip(*by_space, strict=True))
        self.starts = [start for trial in self._stages[0] for start in trial.starts]

    def close(self) -> None:
        self._formula.close()

    @property
    def needs_a_detour(self) -> bool:
        return self._detours.are_some_allowed

    def unservable(self, starts: Collection[Literal]) -> list[Literal]:
        """Some of these that no algorithm serves, or none if the present choices serve all."""
        formula, detours = self._formula, self._detours
        while self.tries < self._most_tries:
            while not formula.solve([*starts, *detours.bans]):
                core = formula.core()
                if not (bans := [each for each in core if each in detours.bans]):
                    return core
                detours.allow(min(bans))  # The one met first lies nearest to a start.
            self.choices.take_from(formula.model())
            self.tries += 1
            self._on_try()
            if self._serves(starts):
                return []
        raise LimitReached

    def smallest(self, unservable: list[Literal]) -> tuple[list[Literal], bool]:
        """And whether it was shown that no set of fewer starts is unservable.

        Such a set has a start outside of each set that some algorithm serves. So the least set
        that does is tried, until it is unservable or no smaller than the one at hand.
        """
        for start in list(unservable) if len(unservable) > 1 else ():
            fewer = [each for each in unservable if each != start]
            with suppress(DeadlinePassed, LimitReached):
                if start in unservable and not self._formula.solve(fewer):
                    unservable = self._formula.core()
        self._most_tries = 2 * self.tries + _TRIES_FOR_A_SMALLER_SET
        with suppress(DeadlinePassed, LimitReached), Hitman([self.starts]) as sets:
            while len(least := sets.get()) < len(unservable):
                if self.unservable(least):
                    return least, True
                sets.hit([start for start in self.starts if not self._serves([start])])
            return unservable, True
        return unservable, False

    def start(self, literal: Literal) -> Start:
        trial: _Trial = next(each for each in self._stages[0] if literal in each.starts)
        return next(trial.graph.dynamics.starts_of([trial.starts[literal].key]))

    def views_reached(self) -> list[int]:
        """With choices that serve all starts."""
        graphs = (trial.graph.explore(trial.firsts(self.starts)) for trial in self._stages[-1])
        return sorted({view for graph in graphs for state in graph for view in state.views})

    def _trials(self, problem: Problem, keys: list[Key], runner: Runner) -> list[_Trial]:
        formula, trials = self._formula, []
        starts = {formula.variable(): key for key in keys}
        for easier in _from_easy_to_hard(problem):
            dynamics = OpenDynamics(easier, runner, self.choices)
            graph = OpenGraph(dynamics, formula, self.choices, self._detours)
            firsts = {start: graph.state(key) for start, key in starts.items()}
            for start, state in firsts.items():
                formula.forbid(start, -state.reached)
            trials.append(_Trial(graph, Cycles(dynamics), firsts))
        return trials

    def _serves(self, starts: Collection[Literal]) -> bool:
        """The first stage that fails ends the try, once each of its spaces has added clauses."""
        return all(sum(self._fails(each, starts) for each in stage) == 0 for stage in self._stages)

    def _fails(self, trial: _Trial, starts: Collection[Literal]) -> bool:
        reached = trial.graph.explore(trial.firsts(starts))
        cycles = list(trial.cycles.failing(reached))
        for literals in cycles:
            self._formula.forbid(*literals)
        return bool(cycles) or any(outcome.fails for outcome in reached.values())


def _from_easy_to_hard(problem: Problem) -> Iterator[Problem]:
    """A failure under fewer schedules or faults counts too, and is far cheaper to find."""
    is_async = problem.synchrony is Synchrony.ASYNC
    in_rounds = problem._replace(synchrony=Synchrony.SSYNC) if is_async else problem
    if problem.declaration.tolerates:
        yield in_rounds._replace(most_faults=0)
    yield from dict.fromkeys([in_rounds, problem])
