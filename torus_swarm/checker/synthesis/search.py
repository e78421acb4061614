"""The loop in which the solver proposes an algorithm, and each failure becomes a clause."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from pysat.examples.hitman import Hitman

from torus_swarm.checker.core.problem import LimitReached, Problem
from torus_swarm.checker.core.runner import UserCodeRunner
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.synthesis.choices import Choices
from torus_swarm.checker.synthesis.cycles import Cycles
from torus_swarm.checker.synthesis.detours import Detours
from torus_swarm.checker.synthesis.formula import Formula, Literal
from torus_swarm.checker.synthesis.graph import OpenDynamics, OpenGraph, ReachedState
from torus_swarm.checker.synthesis.lassos import Lassos
from torus_swarm.checker.synthesis.rounds import RoundGraph
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.algorithm import load_algorithm

_TRIES_FOR_A_SMALLER_SET = 1000
"""Beyond as many as the refutation took."""
_SHARE_OF_WIDE_TRIES = 0.1
_FIRST_WIDE_STEPS = 5000

StartsBySpace = Mapping[Problem, list[list[Key]]]
"""For each space, its classes of starts, in one list for each number of robots."""


class ModelGraph(NamedTuple):
    """The full graph of one space under one model of time."""

    graph: OpenGraph
    cycles: Cycles
    starts: dict[Literal, ReachedState]

    def firsts(self, starts: Collection[Literal]) -> list[ReachedState]:
        return [self.starts[start] for start in starts if start in self.starts]


class AlgorithmSearch:
    """Seeks one algorithm that meets some demands.

    A start is known by the variable that says "this start is served". A *demand* is a variable
    that the solver is told to assume. It is a start, or with `some_start` it stands for one size
    and number of robots, and implies that one of their starts is served.
    """

    def __init__(
        self,
        starts: StartsBySpace,
        some_start: bool,
        runner: UserCodeRunner,
        on_try: Callable[[], None],
    ) -> None:
        self.formula, self._runner, self._on_try = Formula(runner), runner, on_try
        self.tries, self._most_tries = 0, float("inf")
        self.choices = Choices(self.formula, load_algorithm(next(iter(starts)).algorithm))
        self.detours = Detours(self.formula)
        self.lassos: list[Lassos] = []
        self._steps_of_wide_tries = 0
        self.alternatives: dict[Literal, list[Literal]] = {}
        """For each demand, the starts that would meet it."""
        by_space = [self._add_space(*each, some_start) for each in starts.items()]
        self.lassos.sort(key=lambda each: each.rounds.dynamics.numbered.size)
        self.stages: list[Sequence[ModelGraph]] = list(zip(*by_space, strict=True))
        """The trials of all spaces, for each model from the easiest to the problem's own."""
        self.demands = list(self.alternatives)
        self.chosen_start = {demand: own[0] for demand, own in self.alternatives.items()}
        self._some_start = some_start

    def close(self) -> None:
        self.formula.close()

    def unservable(self, demands: Collection[Literal]) -> list[Literal]:
        """Return some of these that no algorithm meets, or none if the present choices meet all."""
        formula, detours = self.formula, self.detours
        while self.tries < self._most_tries:
            while not formula.solve([*demands, *detours.bans]):
                core = formula.core()
                if not (bans := [each for each in core if each in detours.bans]):
                    return core
                detours.allow(min(bans))  # The one met first lies nearest to a start.
            self._take_candidate(formula.model(), demands)
            self.tries += 1
            self._on_try()
            if self._serves([self.chosen_start[demand] for demand in demands]):
                return []
        raise LimitReached

    def smallest(self, unservable: list[Literal]) -> tuple[list[Literal], bool]:
        """Shrink a set of unservable starts. Also return whether no smaller one can exist.

        Such a set has a start outside of each set that some algorithm serves. So the least set
        that does is tried, until it is unservable or no smaller than the one at hand.
        """
        for start in list(unservable) if len(unservable) > 1 else ():
            fewer = [each for each in unservable if each != start]
            with suppress(DeadlinePassed, LimitReached):
                if start in unservable and not self.formula.solve(fewer):
                    unservable = self.formula.core()
        self._most_tries = 2 * self.tries + _TRIES_FOR_A_SMALLER_SET
        with suppress(DeadlinePassed, LimitReached), Hitman([self.demands]) as sets:
            while len(least := sets.get()) < len(unservable):
                if self.unservable(least):
                    return least, True
                sets.hit([start for start in self.demands if not self._serves([start])])
            return unservable, True
        return unservable, False

    def start(self, literal: Literal) -> Start:
        trial = next(each for each in self.stages[0] if literal in each.starts)
        return next(trial.graph.dynamics.starts_of([trial.starts[literal].key]))

    def views_reached(self) -> list[int]:
        """Return the views that robots may have, once the present choices meet all demands."""
        starts = list(self.chosen_start.values())
        graphs = (trial.graph.explore(trial.firsts(starts)) for trial in self.stages[-1])
        return sorted({view for graph in graphs for state in graph for view in state.views})

    def _add_space(self, problem: Problem, groups: list[list[Key]], some: bool) -> list[ModelGraph]:
        """Make the variables of one space's starts, and return its trials from easy to hard."""
        formula, starts, trials = self.formula, dict[Literal, Key](), []
        for keys in groups:
            own = {formula.variable(): key for key in keys}
            starts |= own
            if some:
                self.alternatives[demand := formula.variable()] = list(own)
                formula.forbid(demand, *(-start for start in own))
            else:
                self.alternatives |= {start: [start] for start in own}
        for easier in _from_easy_to_hard(problem):
            dynamics = OpenDynamics(easier, self._runner, self.choices)
            graph = OpenGraph(dynamics, formula, self.choices, self.detours)
            firsts = {start: graph.state(key) for start, key in starts.items()}
            for start, state in firsts.items():
                formula.forbid(start, -state.reached)
            trials.append(ModelGraph(graph, Cycles(dynamics), firsts))
        # Other models branch so much that the full graph, with its short cycles, learns faster.
        if dynamics.goal.visits is not Visits.NONE and problem.synchrony is Synchrony.FSYNC:
            rounds = RoundGraph(trials[0].graph.dynamics, self.choices)
            self.lassos.append(Lassos(rounds, formula, self.choices, starts))
        return trials

    def _take_candidate(self, model: list[Literal], demands: Collection[Literal]) -> None:
        self.choices.take_from(model)
        for demand in demands if self._some_start else ():
            if model[self.chosen_start[demand] - 1] < 0:
                served = (start for start in self.alternatives[demand] if model[start - 1] > 0)
                self.chosen_start[demand] = next(served)

    def _serves(self, starts: Sequence[Literal]) -> bool:
        """Try the present choices, from the cheapest test to the dearest, until one fails."""
        if self._has_a_failing_lasso(starts):
            return False
        # All spaces of a stage add their clauses, since one candidate then teaches the most.
        return all(sum(self._fails(each, starts) for each in stage) == 0 for stage in self.stages)

    def _has_a_failing_lasso(self, starts: Sequence[Literal]) -> bool:
        """Most tries end at the first failure. A share of the work goes to all starts and sizes.

        Otherwise a start that plainly cannot be served would wait until all before it were.
        """
        before = sum(each.steps_taken for each in self.lassos)
        if self._steps_of_wide_tries > _SHARE_OF_WIDE_TRIES * before + _FIRST_WIDE_STEPS:
            return any(each.fails(starts, keep_going=False) for each in self.lassos)
        failures = [each.fails(starts, keep_going=True) for each in self.lassos]
        self._steps_of_wide_tries += sum(each.steps_taken for each in self.lassos) - before
        return any(failures)

    def _fails(self, trial: ModelGraph, starts: Collection[Literal]) -> bool:
        reached = trial.graph.explore(trial.firsts(starts))
        cycles = list(trial.cycles.failing(reached))
        for literals in cycles:
            self.formula.forbid(*literals)
        return bool(cycles) or any(outcome.fails for outcome in reached.values())


def _from_easy_to_hard(problem: Problem) -> Iterator[Problem]:
    """A failure under fewer schedules or faults counts too, and is far cheaper to find."""
    is_async = problem.synchrony is Synchrony.ASYNC
    in_rounds = problem._replace(synchrony=Synchrony.SSYNC) if is_async else problem
    if problem.declaration.tolerates:
        yield in_rounds._replace(most_faults=0)
    yield from dict.fromkeys([in_rounds, problem])
