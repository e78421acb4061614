"""The work that is farmed out: finding the successors of a slice of states."""

from array import array
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from torus_swarm.checker.choices import choices_in
from torus_swarm.checker.models import (
    Model,
    able_to_move,
    activations,
    failure_in,
    successor,
)
from torus_swarm.checker.states import Key, decode, encode
from torus_swarm.files.events import Verdict
from torus_swarm.model.torus import Torus
from torus_swarm.robot.source import Source

MAX_SUCCESSORS = 1_000_000
"""For one slice. A synchronous round of many robots has exponentially many outcomes."""


class Problem(NamedTuple):
    algorithm: Source
    torus: Torus
    """With its long rings as rows."""
    model: Model


@dataclass
class Expansion:
    """Covers the slice's first `len(degrees)` states: all, unless one fails or there is no room."""

    successors: list[Key] = field(default_factory=list)
    moves: "array[int]" = field(default_factory=lambda: array("H"))
    """How many robots move on the way to each successor."""
    degrees: "array[int]" = field(default_factory=lambda: array("I"))
    rules: Counter[str] = field(default_factory=Counter)
    failure: Verdict | None = None
    warning: str | None = None


def expand(problem: Problem, keys: list[Key]) -> Expansion:
    algorithm, torus, model = problem
    width = torus.cols
    result = Expansion()
    successors = result.successors
    fired: list[str] = []
    for key in keys:
        state = decode(key, torus)
        choices = choices_in(algorithm, torus, state.rings, state.towers)
        result.warning = result.warning or choices.warning
        if failure := failure_in(state, choices):
            result.failure = failure
            break
        groups, before = able_to_move(state, choices), len(successors)
        for moves in activations(model, groups, choices):
            successors.append(encode(successor(model, state, width, groups, moves), width))
            result.moves.append(len(moves))
            if len(successors) > MAX_SUCCESSORS:
                return Expansion()
        result.degrees.append(len(successors) - before)
        fired.extend(choices.rules)
    result.rules.update(fired)
    return result
