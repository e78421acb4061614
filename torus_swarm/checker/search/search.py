"""Breadth-first search from many starts at once, so that they share the states they reach."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.fairness import Component, failing_cycles
from torus_swarm.checker.core.memory import RetestReason
from torus_swarm.checker.core.problem import LimitReached
from torus_swarm.checker.core.runner import keep_deadline
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.counterexamples.refutation import Counterexample, Origin, refute
from torus_swarm.checker.search.graph import StateGraph
from torus_swarm.model.verdict import Finding
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.purity import Impure

_SLICE_STATES = range(256, 16_384)
_FIRST_LOOK_FOR_CYCLES = 256
_ENDS_TESTED = 2
"""In a slice, of the states that nothing follows."""
_MOST_CAUSES = 10
OTHER_CAUSES = "other causes"
TIME_IS_UP = "The time is up. Raise --timeout."
NO_PURE_FUNCTION = (
    "The algorithm is no pure function of its view, so no verdict on all its schedules can be"
    " given. Remove its randomness and memory. To leave a choice open, return a set of moves."
)


@dataclass
class SearchOutcome:
    """What one search has found."""

    starts: int
    states: int = 0
    worst_case_moves: int | None = None
    """None if a cycle makes the number unbounded."""
    worst_case_rounds: int | None = None
    covers_larger_sizes: bool = False
    """This and `worst_case_rounds` are filled in afterwards, by a check."""
    rules: Counter[str] = field(default_factory=Counter)
    counterexample: Counterexample | None = None
    failing: list[Key] = field(default_factory=list)
    """The starts that are known to fail: all that do, if the search kept going to its end."""
    examples: dict[str, Counterexample] = field(default_factory=dict)
    """For each cause of failure, the first that was found."""
    causes: dict[str, int] = field(default_factory=dict)
    """If the search kept going: how many starts can fail for each."""
    limit: str | None = None
    warning: str | None = None


def keep_room(states: int, most_states: int) -> None:
    if states > most_states:
        raise LimitReached(f"There are more than {most_states:,} states. Raise --max-states.")


class Search:
    """Explores every state that some starts can reach, and finds those that fail."""

    def __init__(
        self,
        dynamics: Dynamics,
        starts: Mapping[Key, Origin] | Sequence[Key],
        keep_going: bool = False,
        only_bug: str | None = None,
        largest_slice: int = _SLICE_STATES.stop,
    ) -> None:
        """Prepare a search. With `keep_going`, it does not stop at the first failure.

        With `only_bug`, any other failure is just a dead end.
        """
        self._largest_slice = largest_slice
        self._dynamics, self._keep_going, self._only_bug = dynamics, keep_going, only_bug
        self._origins = starts if isinstance(starts, Mapping) else {}
        self.graph = StateGraph(list(starts))
        self.outcome = SearchOutcome(self.graph.starts)
        self._failing_states: dict[str, list[int]] = {}

    def run(
        self, most_states: int, on_progress: Callable[[int], None] = lambda _: None
    ) -> SearchOutcome:
        """Search to the end. `on_progress` is told the number of states after each slice."""
        for _ in self.in_slices(most_states, on_progress):
            pass
        return self.outcome

    def in_slices(
        self, most_states: int, on_progress: Callable[[int], None] = lambda _: None
    ) -> Iterator[int]:
        """Yield the number of states that each slice expands. `outcome` is whole after the last."""
        outcome, graph = self.outcome, self.graph
        try:
            yield from self._explore(most_states, on_progress)
        except DeadlinePassed:
            outcome.limit = TIME_IS_UP
        except LimitReached as limit:
            outcome.limit = str(limit)
        except Impure as seen:
            outcome.limit, outcome.warning = NO_PURE_FUNCTION, str(seen)
            outcome.counterexample, self._failing_states = None, {}
        outcome.states = len(graph.keys)
        if self._failing_states and self._keep_going:
            failing = {b: graph.starts_that_reach(at) for b, at in self._failing_states.items()}
            outcome.causes = {bug: len(starts) for bug, starts in failing.items()}
            any_cause = set[Key]().union(*failing.values())
            outcome.failing = [key for key in graph.keys[: graph.starts] if key in any_cause]
        elif self._failing_states:
            ((state,),) = self._failing_states.values()
            outcome.failing = graph.path_from_a_start(state)[:1]

    def origins(self, starts: Sequence[Key]) -> Iterator[Origin]:
        if self._origins:
            return map(self._origins.__getitem__, starts)
        return map(Origin, self._dynamics.starts_of(starts))

    @property
    def _is_decided(self) -> bool:
        return bool(self._failing_states) and not self._keep_going

    def _explore(self, most_states: int, on_progress: Callable[[int], None]) -> Iterator[int]:
        graph = self.graph
        # A cycle can lie near the start of a graph that is far too large to finish.
        look_for_cycles_at = _FIRST_LOOK_FOR_CYCLES
        while not self._is_decided:
            before = graph.expanded
            self._expand_a_slice()
            on_progress(len(graph.keys))
            is_whole = graph.expanded == len(graph.keys)
            is_due = graph.expanded >= look_for_cycles_at and not self._keep_going
            if (is_whole or is_due or len(graph.keys) > most_states) and not self._is_decided:
                look_for_cycles_at = 4 * graph.expanded
                self._look_for_cycles()
            yield graph.expanded - before
            if is_whole or self._is_decided:
                return
            keep_room(len(graph.keys), most_states)

    def _expand_a_slice(self) -> None:
        """Expand the next states. Slices grow, so that an early failure is found soon."""
        graph, dynamics = self.graph, self._dynamics
        size = min(max(graph.expanded, _SLICE_STATES.start), self._largest_slice)
        for expansion in dynamics.expand(graph.keys[graph.expanded : graph.expanded + size]):
            first, states = graph.expanded, expansion.observed.states
            graph.add(expansion)
            self.outcome.rules += expansion.rules
            for place, failure in sorted(expansion.failures.items()):
                self._fail(first + place, failure)
                if self._is_decided:
                    return
            if dynamics.problem.thorough:
                # Each view is asked about at most twice, so memory must show in these states.
                is_doubted = states.neglected == dynamics.numbered.nowhere
                is_doubted[expansion.sources[~expansion.is_a_fault]] = False
                is_doubted[list(expansion.failures)] = False
                ends = np.flatnonzero(is_doubted)[:_ENDS_TESTED]
                dynamics.check_deterministic(states[ends], RetestReason.END)
                if first == 0 and 0 not in expansion.failures:
                    dynamics.check_deterministic(states[np.arange(1)], RetestReason.START)

    def _look_for_cycles(self) -> None:
        graph = self.graph
        longest, left = graph.peel()
        self.outcome.worst_case_moves = None if left else longest
        cyclic = graph.cyclic_components(left, partial(keep_deadline, self._dynamics.runner))
        components = [
            Component([graph.keys[state] for state in states], graph.has_a_move(states))
            for states in cyclic
        ]
        for place, failure in failing_cycles(self._dynamics, components).items():
            if not self._is_decided:
                self._fail(cyclic[place][0], failure, components[place])

    def _fail(self, state: int, failure: Finding, component: Component | None = None) -> None:
        if self._only_bug not in (None, failure.bug):
            return
        outcome, bug = self.outcome, failure.bug
        if bug not in outcome.examples and len(outcome.examples) >= _MOST_CAUSES:
            bug = OTHER_CAUSES
        if bug not in outcome.examples:
            start, *keys = self.graph.path_from_a_start(state)
            outcome.examples[bug] = refute(
                self._dynamics, next(self.origins([start])), keys, component
            )
            outcome.counterexample = outcome.counterexample or outcome.examples[bug]
        self._failing_states.setdefault(bug, []).append(state)


def with_fewest_faults(
    dynamics: Dynamics,
    starts: Mapping[Key, Origin] | Sequence[Key],
    found: Counterexample,
    most_states: int,
    only_bug: str | None = None,
) -> tuple[Counterexample, str | None]:
    """Find a counterexample with as few faults as possible, by allowing one more each time.

    Also returns any limit that a search has hit, after which fewer faults may still do.
    """
    for most in range(found.faults):
        problem = dynamics.problem._replace(most_faults=most)
        fewer = Dynamics(problem, dynamics.runner, dynamics.memory)
        outcome = Search(fewer, starts, only_bug=only_bug).run(most_states)
        if outcome.counterexample or outcome.limit:
            return outcome.counterexample or found, outcome.limit
    return found, None
