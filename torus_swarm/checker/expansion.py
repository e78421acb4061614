"""The work that is farmed out: finding the successors of a slice of states."""

import gc
from array import array
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from torus_swarm.checker.choices import Choices
from torus_swarm.checker.dynamics import Dynamics, Problem, dynamics_of, informed, neglecting
from torus_swarm.checker.states import UNCHOSEN, Key, State, decode, encode
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.torus import NO_STEP
from torus_swarm.model.verdict import Finding
from torus_swarm.usercode.purity import watching_generators
from torus_swarm.usercode.reading import files_read

MAX_SUCCESSORS = 1_000_000
"""For one slice. A synchronous round of many robots has exponentially many outcomes."""
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_ENDS_INSISTED_ON = 2
"""In a slice, of the states that nothing follows."""


@dataclass
class Expansion:
    """Covers the slice's first `len(degrees)` states: all, unless one fails or there is no room."""

    successors: list[Key] = field(default_factory=list)
    moves: "array[int]" = field(default_factory=lambda: array("H"))
    """How many robots move on the way to each successor."""
    degrees: "array[int]" = field(default_factory=lambda: array("I"))
    rules: Counter[str] = field(default_factory=Counter)
    failing: dict[int, str] = field(default_factory=dict)
    """The cause for each state that fails, by its place in the slice. It gets no successors."""
    files_read: dict[str, str] = field(default_factory=dict)


def expand(problem: Problem, keep_going: bool, keys: list[Key]) -> Expansion:
    """`problem` has the long rings as rows, as keys do."""
    dynamics, result = dynamics_of(problem), Expansion()
    fired: list[str] = []
    ends: list[State] = []
    algorithm = dynamics.algorithm
    with _seldom_collecting(), algorithm.many_calls(), watching_generators(algorithm):
        for key in keys:
            state = decode(key, problem.torus)
            choices = dynamics.oracle.choices(state)
            edges = edges_of(dynamics, state, choices)
            if isinstance(edges, Finding):
                result.failing[len(result.degrees)] = edges.cause
                edges = []
            elif not state.neglected:
                fired.extend(choices.rules)
                if not edges:
                    ends.append(state)
            for successor, moves in edges:
                result.successors.append(successor)
                result.moves.append(moves)
            if len(result.successors) > MAX_SUCCESSORS:
                return Expansion()
            result.degrees.append(len(edges))
            if result.failing and not keep_going:
                break
        if problem.thorough:
            dynamics.judge.insist(ends[:_ENDS_INSISTED_ON])
    result.rules.update(fired)
    result.files_read = files_read()
    return result


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A slice keeps many small objects, and Python would search them for cycles over and over."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def edges_of(dynamics: Dynamics, state: State, choices: Choices) -> list[tuple[Key, int]] | Finding:
    """Each successor with the number of moves to it, or how the state or a step fails."""
    width, judge = dynamics.torus.cols, dynamics.judge
    if failure := judge.state(state, choices):
        return failure
    edges = []
    if dynamics.visits is not Visits.NONE:
        edges = [(encode(neglecting(state, *how), width), 0) for how in dynamics.neglects(state)]
        if state.neglected == UNCHOSEN:
            return edges
    groups, nodes = informed(state, choices), state.nodes_occupied
    for activation in dynamics.activations(groups, choices):
        if failure := judge.step(nodes, activation):
            return failure
        if after := dynamics.after(state, groups, activation):
            moves = len([option for _, option in activation if option.step != NO_STEP])
            edges.append((encode(after, width), moves))
        if len(edges) > MAX_SUCCESSORS:
            break
    return edges
