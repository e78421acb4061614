"""Breadth-first search from many starts at once, so that they share the states they reach."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial

from torus_swarm.checker.choices import Choices, choices_in
from torus_swarm.checker.expansion import Problem, expand
from torus_swarm.checker.graph import Graph
from torus_swarm.checker.schedule import enact, plan_schedule
from torus_swarm.checker.states import Key, State, between_frames, decode
from torus_swarm.checker.walks import AnswerChanged, Stride, Swarm, Walker, retraced
from torus_swarm.files.events import Event, Verdict
from torus_swarm.model.forms import occupied_nodes
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus
from torus_swarm.runtime.workers import DeadlinePassed, Pool

_SLICE_STATES = range(64, 4096)
_FIRST_LOOK_FOR_CYCLES = 256
TIME_IS_UP = "The time is up. Raise --timeout."


@dataclass(frozen=True)
class Limits:
    states: int
    deadline: float | None = None
    """A reading of `clock.now`."""

    def passed(self, states: int) -> str | None:
        if states > self.states:
            return f"There are more than {self.states:,} states. Raise --max-states."
        return None


@dataclass(frozen=True)
class Counterexample:
    start: Start
    events: list[Event]


@dataclass
class Outcome:
    starts: int
    states: int = 0
    worst_case_moves: int | None = None
    """None if a cycle that starves a robot makes the number unbounded."""
    rules: Counter[str] = field(default_factory=Counter)
    counterexample: Counterexample | None = None
    limit: str | None = None
    warning: str | None = None


class Search:
    def __init__(
        self,
        problem: Problem,
        torus: Torus,
        starts: Iterable[Key],
        pool: Pool,
        as_given: Mapping[Key, Start],
    ) -> None:
        """`torus` is the user's. A counterexample begins on the start `as_given`, if it has one."""
        self.problem, self.torus, self.pool, self.as_given = problem, torus, pool, as_given
        self.graph = Graph(starts)
        self.outcome = Outcome(self.graph.starts)
        self.walker = Walker(problem, self.graph, self._choices)
        self._evaluate = cache(partial(pool.call, choices_in, problem.algorithm, problem.torus))

    def run(self, limits: Limits, on_progress: Callable[[int], None]) -> Outcome:
        outcome = self.outcome
        try:
            self._explore(limits, on_progress)
        except AnswerChanged:
            impure = f"{self.problem.algorithm} gave different answers for the same view."
            outcome.warning = outcome.warning or impure
            outcome.limit = (
                "The way to a possible failure could not be retraced, because the algorithm"
                " answered otherwise the second time. Remove its randomness and memory."
            )
        outcome.states = len(self.graph.keys)
        return outcome

    def _explore(self, limits: Limits, on_progress: Callable[[int], None]) -> None:
        graph, outcome = self.graph, self.outcome
        # A cycle can lie near the start of a graph that is far too large to finish.
        look_for_cycles_at = _FIRST_LOOK_FOR_CYCLES
        while graph.expanded < len(graph.keys) and not (outcome.counterexample or outcome.limit):
            try:
                self._expand_level(limits, on_progress)
            except DeadlinePassed:
                outcome.limit = TIME_IS_UP
            finished = outcome.limit or graph.expanded == len(graph.keys)
            if not outcome.counterexample and (finished or graph.expanded >= look_for_cycles_at):
                look_for_cycles_at = 3 * graph.expanded
                self._look_for_cycles()

    def _expand_level(self, limits: Limits, on_progress: Callable[[int], None]) -> None:
        graph, outcome = self.graph, self.outcome
        level = graph.keys[graph.expanded :]
        size = len(level) // (2 * self.pool.size) + 1
        size = min(max(size, _SLICE_STATES.start), _SLICE_STATES.stop)
        slices = (level[at : at + size] for at in range(0, len(level), size))
        for expansion in self.pool.in_order(partial(expand, self.problem), slices, limits.deadline):
            graph.add(expansion)
            outcome.rules += expansion.rules
            outcome.warning = outcome.warning or expansion.warning
            on_progress(len(graph.keys))
            if expansion.failure:
                self._refute(expansion.failure, graph.expanded)
            elif not expansion.degrees:
                outcome.limit = "A round has too many outcomes. Use fewer robots, or --model async."
            elif graph.expanded < len(graph.keys):
                outcome.limit = limits.passed(len(graph.keys))
            if outcome.counterexample or outcome.limit:
                return

    def _look_for_cycles(self) -> None:
        longest, left = self.graph.peel()
        self.outcome.worst_case_moves = None if left else longest
        for component in self.graph.cyclic_components(left):
            _, first, path = self._walk_to(min(component))
            if loop := self.walker.fair_loop(path[-1].swarm if path else first, component):
                self._refute(Verdict.LIVELOCK, min(component), loop)
                return

    def _refute(self, verdict: Verdict, state: int, loop: Iterable[Stride] = ()) -> None:
        start, first, path = self._walk_to(state)
        if verdict is Verdict.SCATTERED:
            path.append(retraced(self.walker.strides(path[-1].swarm if path else first)))
        plan = plan_schedule(self.walker, verdict, first, path, list(loop))
        events = self.pool.call(enact, self.problem.algorithm, start, plan)
        self.outcome.counterexample = Counterexample(start, events)

    def _walk_to(self, state: int) -> tuple[Start, Swarm, list[Stride]]:
        key, *path = self.graph.path_from_a_start(state)
        nodes = occupied_nodes(decode(key, self.problem.torus).rings)
        start = self.as_given.get(key) or Start(
            self.torus, tuple(sorted(between_frames(self.torus, node) for node in nodes))
        )
        first = tuple((between_frames(self.torus, node), 0) for node in start.robots)
        return start, first, self.walker.follow(first, path)

    def _choices(self, state: State) -> Choices:
        """Users' code runs in the pool only, where it can be timed and cannot disturb us."""
        return self._evaluate(state.rings, frozenset(state.towers))
