"""Whether a check that holds covers every larger torus or ring.

docs/development/soundness.md has the argument.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.starts.census import shapes_in_tasks
from torus_swarm.checker.starts.selection import Selection, chosen_starts, fillings
from torus_swarm.errors import AlgorithmError
from torus_swarm.faults.crash import Crash
from torus_swarm.faults.recolour import Recolour
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.arrays import chunks
from torus_swarm.model.goals.gather import GatherEventually
from torus_swarm.model.lattice.wrap import (
    gaps,
    refuses_on_any_size,
    shortest_ring,
    unwrapped,
)
from torus_swarm.model.lawful import DefaultStarts
from torus_swarm.model.picture import read_picture
from torus_swarm.model.start import Start
from torus_swarm.usercode.algorithm import load_algorithm

_MOST_THAT_A_STEP_NARROWS_A_GAP = 2


def covers_larger_sizes(dynamics: Dynamics, selection: Selection, states: Sequence[Key]) -> bool:
    """Whether a check that holds does so on every larger size. `states` are all that it reached."""
    problem, numbered = dynamics.problem, dynamics.numbered
    sight = problem.declaration.senses.sight
    if sight is None or selection.classes != "any" or not _knows_no_size(dynamics):
        return False
    span, has_unless = dynamics.runner.call(_starts_declared, problem, selection)
    if span is None:
        return False
    found = [
        gaps(numbered, dynamics.codec.states(states[part]).nodes)
        for part in chunks(len(states), numbered.size)
    ]
    outer, inner = min(widest for widest, _ in found), max(other for _, other in found)
    if outer <= max(sight, inner + _MOST_THAT_A_STEP_NARROWS_A_GAP):
        return False
    if shortest_ring(numbered.space) - span <= max(inner, selection.connected or 0):
        return False
    ask = partial(_refusals_ignore_the_size, problem, selection)
    return not has_unless or all(
        list(dynamics.runner.in_order(ask, shapes_in_tasks(dynamics, selection)))
    )


def _knows_no_size(dynamics: Dynamics) -> bool:
    """Whether the goal and the faults mean the same on every size."""
    return (
        dynamics.numbered.space.kind in ("torus", "ring")
        and isinstance(dynamics.goal, GatherEventually)
        and not dynamics.problem.declaration.has_invariant
        and all(each.kind in (Crash, Recolour) for each in dynamics.strikes.claim)
    )


def _starts_declared(problem: Problem, selection: Selection) -> tuple[int | None, bool]:
    """The most hops that a start spans on any size, if known, and whether there is an `unless`."""
    declared = load_algorithm(problem.algorithm).declared
    starts, span = (
        chosen_starts(declared, selection.space, selection.robots, selection.classes),
        None,
    )
    if not starts.pictures:
        span = starts.connected and (selection.robots - 1) * starts.connected
    elif not (starts.unless or isinstance(starts, DefaultStarts)):
        span = max(max(read_picture(picture).sides) for picture in starts.pictures) - 1
    return span, starts.unless is not None


def _refusals_ignore_the_size(problem: Problem, selection: Selection, shapes: list[Start]) -> bool:
    """Whether `unless` refuses without learning the size, so that it does so on any larger one."""

    def is_so(algorithm: Algorithm) -> bool:
        starts = chosen_starts(algorithm, selection.space, selection.robots, selection.classes)
        starts, colours = replace(starts, connected=None), algorithm.declaration.senses.colours
        assert starts.unless
        for start in fillings(starts, colours, selection.robots, shapes):
            for image in unwrapped(start) if starts.refuses(start, colours) else ():
                if not refuses_on_any_size(starts.unless, image):
                    return False
        return True

    algorithm = load_algorithm(problem.algorithm)
    with algorithm.many_calls():
        try:
            return is_so(algorithm.guarded)
        except AlgorithmError:  # The watched torus may be the cause.
            return False
