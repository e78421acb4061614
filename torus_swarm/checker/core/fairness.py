"""Whether a cycle can be fair. This is the one place in the checker that decides it.

A robot is served when it acts, or looks and stays. Within a strongly connected component each
robot can be served in turn. So a fair cycle exists if and only if each robot of one state can be
followed, from step to step within the component, to where it is served.
"""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.states import Key
from torus_swarm.model.arrays import Flags, Ints, Numbering, reaching
from torus_swarm.model.goals.reach import Reach
from torus_swarm.model.verdict import Finding


class Component(NamedTuple):
    """A strongly connected set of states, which holds at least one cycle."""

    keys: list[Key]
    """Its states. The first is the nearest to a start."""
    moves: bool
    """Whether a robot moves on some step within it."""


def failing_cycles(dynamics: Dynamics, components: Sequence[Component]) -> dict[int, Finding]:
    """Return, by index, the components that have a fair cycle which the goal forbids."""
    if not components:
        return {}
    firsts = dynamics.codec.states([component.keys[0] for component in components])
    misses = miss_the_target(dynamics, components)
    forbidden = {
        place: failure
        for place, component in enumerate(components)
        if (
            failure := dynamics.failure_for_ever(
                firsts, place, False, component.moves, misses[place]
            )
        )
    }
    if not forbidden:
        return {}
    suspects = [components[place] for place in forbidden]
    are_fair, have_acts = _are_fair(dynamics, suspects, firsts.nodes.shape[1])
    return {
        place: failure
        for (place, failure), is_fair, acts in zip(
            forbidden.items(), are_fair, have_acts, strict=True
        )
        # Where only byzantine robots act, the others are at rest.
        if is_fair
        and (acts or dynamics.failure_for_ever(firsts, place, True, False, misses[place]))
    }


def miss_the_target(dynamics: Dynamics, components: Sequence[Component]) -> list[bool]:
    """Return whether each component has a state in which the target is false.

    One such state is enough, since a fair cycle can pass through every state of its component.
    """
    if not isinstance(dynamics.goal, Reach):
        return [False] * len(components)
    keys = [key for component in components for key in component.keys]
    missing = set(compress(keys, dynamics.misses_target(dynamics.codec.states(keys))[0]))
    return [not missing.isdisjoint(component.keys) for component in components]


def _are_fair(dynamics: Dynamics, components: list[Component], robots: int) -> tuple[Flags, Flags]:
    """Return two flags for each component: whether it has a fair cycle, and a correct robot acts.

    States are stored up to symmetry, so robots have no fixed names. They are followed through a
    graph whose vertices are (state, robot) pairs.
    """
    states = Numbering([key for component in components for key in component.keys])
    sizes = np.array([len(component.keys) for component in components])
    component_of = np.repeat(np.arange(len(components)), sizes)
    is_served = np.ones((len(states), robots), dtype=np.bool_)
    edges: list[tuple[Ints, Ints]] = []
    first, have_acts = 0, np.zeros(len(components), dtype=np.bool_)
    for observed, steps in dynamics.steps_from(states.items, None, with_faults=False):
        rows, columns = observed.may_rest.shape
        vertices = (first + np.arange(rows))[:, None] * robots + np.arange(columns)
        targets = states.find_all(dynamics.codec.keys(steps.after))
        is_within = (targets >= 0) & (component_of[targets] == component_of[first + steps.sources])
        steps, targets = steps[is_within], targets[is_within]
        new_columns = np.argsort(np.argsort(dynamics.codec.least_images(steps.after).robots))
        edges.append((vertices[steps.sources], targets[:, None] * robots + new_columns))
        # Of twins only the first acts, and each may take its place.
        edges.append((vertices[observed.is_twin], vertices[observed.is_twin] - 1))
        is_served[first : first + rows, :columns] = observed.may_rest
        is_served.ravel()[vertices[steps.sources][steps.picks > 0]] = True
        acts = ((steps.picks > 0) & dynamics.tags.is_correct(steps.after.tags)).any(axis=1)
        have_acts[component_of[targets[acts]]] = True
        first += rows
    origins, ends = (np.concatenate(side, axis=None) for side in zip(*edges, strict=True))
    can_be_served = reaching(origins, ends, np.flatnonzero(is_served), is_served.size)
    are_fair: Flags = can_be_served.reshape(is_served.shape)[np.cumsum(sizes) - sizes].all(axis=1)
    return are_fair, have_acts
