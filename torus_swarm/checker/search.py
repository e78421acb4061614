"""Breadth-first search from many starts at once, so that they share the states they reach."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

from torus_swarm.checker.dynamics import Problem
from torus_swarm.checker.expansion import expand
from torus_swarm.checker.fairness import Component, failing_components
from torus_swarm.checker.graph import Graph
from torus_swarm.checker.refutation import Counterexample, Origin, refute
from torus_swarm.checker.runner import Runner
from torus_swarm.checker.states import Key
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.purity import Impure
from torus_swarm.usercode.reading import add_reads

_SLICE_STATES = range(64, 4096)
_FIRST_LOOK_FOR_CYCLES = 256
TIME_IS_UP = "The time is up. Raise --timeout."
NO_PURE_FUNCTION = (
    "The algorithm is no pure function of its view, so no verdict on all its schedules can be"
    " given. Remove its randomness and memory. To leave a choice open, return a set of moves."
)


@dataclass(frozen=True)
class Limits:
    states: int
    deadline: float | None = None
    """A reading of `clock.now`."""

    def passed(self, states: int) -> str | None:
        if states > self.states:
            return f"There are more than {self.states:,} states. Raise --max-states."
        return None


@dataclass
class Outcome:
    starts: int
    states: int = 0
    worst_case_moves: int | None = None
    """None if a cycle makes the number unbounded."""
    rules: Counter[str] = field(default_factory=Counter)
    counterexample: Counterexample | None = None
    failing: list[Key] = field(default_factory=list)
    """The starts that are known to fail: all that do, if the search kept going to its end."""
    limit: str | None = None
    warning: str | None = None
    files_read: dict[str, str] = field(default_factory=dict)


class Search:
    def __init__(
        self,
        problem: Problem,
        starts: Iterable[Key],
        origin_of: Callable[[Key], Origin],
        pool: Runner,
        keep_going: bool = False,
        only_cause: str | None = None,
    ) -> None:
        """`origin_of` says where a counterexample from that start begins.

        With `only_cause`, failures of other causes are mere dead ends.
        """
        self._problem = problem.widened()
        self._origin_of, self._pool, self._keep_going = origin_of, pool, keep_going
        self._only_cause = only_cause
        self.graph = Graph(starts)
        self._outcome = Outcome(self.graph.starts)
        self._failing_states: list[int] = []

    def run(self, limits: Limits, on_progress: Callable[[int], None] = lambda _: None) -> Outcome:
        outcome, graph = self._outcome, self.graph
        try:
            self._explore(limits, on_progress)
        except DeadlinePassed:
            outcome.limit = TIME_IS_UP
        except Impure as seen:
            outcome.limit, outcome.warning = NO_PURE_FUNCTION, str(seen)
            outcome.counterexample, self._failing_states = None, []
        outcome.states = len(graph.keys)
        if self._keep_going:
            outcome.failing = graph.starts_that_reach(self._failing_states)
        elif self._failing_states:
            outcome.failing = graph.path_from_a_start(self._failing_states[0])[:1]
        return outcome

    @property
    def _is_cut_short(self) -> bool:
        return bool(self._outcome.limit or (self._failing_states and not self._keep_going))

    def _explore(self, limits: Limits, on_progress: Callable[[int], None]) -> None:
        graph = self.graph
        # A cycle can lie near the start of a graph that is far too large to finish.
        look_for_cycles_at = _FIRST_LOOK_FOR_CYCLES
        while graph.expanded < len(graph.keys) and not self._is_cut_short:
            self._expand_level(limits, on_progress)
            finished = self._outcome.limit or graph.expanded == len(graph.keys)
            is_due = graph.expanded >= look_for_cycles_at and not self._keep_going
            if (finished or is_due) and (self._keep_going or not self._failing_states):
                look_for_cycles_at = 3 * graph.expanded
                self._look_for_cycles(limits)

    def _expand_level(self, limits: Limits, on_progress: Callable[[int], None]) -> None:
        graph, outcome = self.graph, self._outcome
        level = graph.keys[graph.expanded :]
        size = len(level) // (2 * self._pool.size) + 1
        size = min(max(size, _SLICE_STATES.start), _SLICE_STATES.stop)
        slices = (level[at : at + size] for at in range(0, len(level), size))
        work = partial(expand, self._problem, self._keep_going or bool(self._only_cause))
        for expansion in self._pool.in_order(work, slices, limits.deadline):
            first = graph.expanded
            graph.add(expansion)
            outcome.rules += expansion.rules
            add_reads(outcome.files_read, expansion.files_read)
            on_progress(len(graph.keys))
            for place, cause in expansion.failing.items():
                self._fail(first + place, cause)
            if not expansion.degrees:
                outcome.limit = "A round has too many outcomes. Use fewer robots, or --model async."
            elif graph.expanded < len(graph.keys) and not self._is_cut_short:
                outcome.limit = limits.passed(len(graph.keys))
            if self._is_cut_short:
                return

    def _look_for_cycles(self, limits: Limits) -> None:
        graph = self.graph
        longest, left = graph.peel()
        self._outcome.worst_case_moves = None if left else longest
        cyclic = [sorted(states) for states in graph.cyclic_components(left)]
        components = [
            Component([graph.keys[state] for state in states], graph.has_a_move(states))
            for states in cyclic
        ]
        size = _SLICE_STATES.start
        slices = (components[at : at + size] for at in range(0, len(components), size))
        work = partial(failing_components, self._problem)
        causes = chain.from_iterable(self._pool.in_order(work, slices, limits.deadline))
        for states, component, cause in zip(cyclic, components, causes, strict=True):
            if cause:
                self._fail(states[0], cause, component)
            if self._failing_states and not self._keep_going:
                return

    def _fail(self, state: int, cause: str, component: Component | None = None) -> None:
        if self._only_cause not in (None, cause):
            return
        if not self._outcome.counterexample:
            start, *keys = self.graph.path_from_a_start(state)
            self._outcome.counterexample = self._pool.call(
                refute, self._problem, self._origin_of(start), keys, component
            )
        self._failing_states.append(state)
