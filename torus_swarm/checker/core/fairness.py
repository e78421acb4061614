"""Whether a cycle can be fair. This is the one place in the checker that decides it.

A robot is served when it acts, or looks and stays. Within a strongly connected component each
robot can be served in turn. So a fair cycle exists if and only if each robot of one state can be
followed, from step to step within the component, to where it is served.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.states import Key
from torus_swarm.model.arrays import Flags, Ints, Numbering, reaching
from torus_swarm.model.verdict import Finding


class Component(NamedTuple):
    keys: list[Key]
    """The first is the nearest to a start."""
    moves: bool
    """Whether a robot moves on some step within it."""


def failing_cycles(dynamics: Dynamics, components: Sequence[Component]) -> dict[int, Finding]:
    """By their places: those that have a fair cycle which the goal forbids."""
    if not components:
        return {}
    firsts = dynamics.codec.states([component.keys[0] for component in components])
    forbidden = {
        place: failure
        for place, component in enumerate(components)
        if (failure := dynamics.failure_for_ever(firsts, place, False, component.moves))
    }
    if not forbidden:
        return {}
    are_fair = _are_fair(dynamics, [components[at] for at in forbidden], firsts.nodes.shape[1])
    return dict(item for item, is_fair in zip(forbidden.items(), are_fair, strict=True) if is_fair)


def _are_fair(dynamics: Dynamics, components: list[Component], robots: int) -> Flags:
    """A vertex of the graph that is built here is a state with one of its robots."""
    states = Numbering([key for component in components for key in component.keys])
    sizes = np.array([len(component.keys) for component in components])
    component_of = np.repeat(np.arange(len(components)), sizes)
    is_served = np.ones((len(states), robots), dtype=np.bool_)
    edges: list[tuple[Ints, Ints]] = []
    first = 0
    for outlook, steps in dynamics.steps_from(states.items):
        rows, columns = outlook.may_rest.shape
        vertices = (first + np.arange(rows))[:, None] * robots + np.arange(columns)
        targets = states.find_all(dynamics.codec.keys(steps.after))
        is_within = (targets >= 0) & (component_of[targets] == component_of[first + steps.sources])
        steps, targets = steps[is_within], targets[is_within]
        new_columns = np.argsort(np.argsort(dynamics.codec.least_images(steps.after).robots))
        edges.append((vertices[steps.sources], targets[:, None] * robots + new_columns))
        # Of twins only the first acts, and each may take its place.
        edges.append((vertices[outlook.is_twin], vertices[outlook.is_twin] - 1))
        is_served[first : first + rows, :columns] = outlook.may_rest
        is_served.ravel()[vertices[steps.sources][steps.picks > 0]] = True
        first += rows
    origins, ends = (np.concatenate(side, axis=None) for side in zip(*edges, strict=True))
    can_be_served = reaching(origins, ends, np.flatnonzero(is_served), is_served.size)
    are_fair: Flags = can_be_served.reshape(is_served.shape)[np.cumsum(sizes) - sizes].all(axis=1)
    return are_fair
