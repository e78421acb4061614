"""One start from every class of the chosen starts of a size.

The sets of occupied nodes are grown one node at a time, and one of each class is kept.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from math import comb

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import keep_deadline
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.counterexamples.refutation import Origin, origins_of
from torus_swarm.checker.starts.selection import Selection, starts_on
from torus_swarm.model.arrays import Flags, Ints, chunks
from torus_swarm.model.lawful import CLASSES
from torus_swarm.model.numbered import NumberedSpace
from torus_swarm.model.start import Start, StartClass, is_in_classes
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.proxy import consult

_SHAPES_IN_A_TASK = 64
_IMAGES_TRIED = 2000
_MANY_CLASSES = 10_000


def every_start(
    dynamics: Dynamics, selection: Selection, on_progress: Callable[[int], None] = lambda _: None
) -> dict[Key, Origin] | list[Key]:
    """Return a selection's starts in the form that a search takes.

    Pictured starts keep their origins, so that a counterexample begins as it was drawn.
    """
    if selection.pictured is None:
        return census(dynamics, selection, on_progress)
    origins: dict[Key, Origin] = {}
    for part in chunks(len(selection.pictured), dynamics.numbered.size):
        keep_deadline(dynamics.runner)
        origins |= origins_of(dynamics, selection.pictured[part])
        on_progress(len(origins))
    return origins


def census(
    dynamics: Dynamics, selection: Selection, on_progress: Callable[[int], None] = lambda _: None
) -> list[Key]:
    """Return the key of one start from each class in a selection.

    `on_progress` is told how many are held so far, and may raise to end the count.
    """
    if not selection.are_whole_classes:
        return _lawful(dynamics, selection, on_progress)
    *_, keys = _shapes(dynamics, selection.robots, selection.robots, None, on_progress)
    numbered, wanted, chosen = dynamics.numbered, CLASSES[selection.classes], []
    for part in chunks(len(keys), numbered.size):
        keep_deadline(dynamics.runner)
        some = keys[part]
        may_be_symmetric = numbered.may_be_symmetric(dynamics.codec.states(some).nodes)
        is_wanted = np.full(len(some), StartClass.RIGID in wanted)
        if symmetric := np.flatnonzero(may_be_symmetric).tolist():
            starts = dynamics.starts_of([some[place] for place in symmetric])
            is_wanted[symmetric] = [is_in_classes(start, wanted) for start in starts]
        chosen += [some[place] for place in np.flatnonzero(is_wanted).tolist()]
    return chosen


def fewest_classes(selection: Selection) -> int:
    """A lower bound on the number of classes, found without a census."""
    if not (selection.are_whole_classes and StartClass.RIGID in CLASSES[selection.classes]):
        return 0
    space, robots = selection.space, selection.robots
    symmetries = space.symmetries().count()
    estimate = comb(space.size, robots) // symmetries
    # Among that many, well over half are rigid. Among fewer, there may be none.
    return estimate // 2 if estimate > _MANY_CLASSES else 0


def _lawful(
    dynamics: Dynamics, selection: Selection, on_progress: Callable[[int], None]
) -> list[Key]:
    """Try the algorithm's conditions on each way to fill each set of nodes with robots."""
    tasks = shapes_in_tasks(dynamics, selection, on_progress)
    found: dict[Key, None] = {}
    for starts in dynamics.runner.in_order(partial(_fill, dynamics.problem, selection), tasks):
        if starts:
            found |= dict.fromkeys(dynamics.codec.keys(dynamics.states_of(starts)))
        on_progress(len(found))
    return list(found)


def shapes_in_tasks(
    dynamics: Dynamics, selection: Selection, on_progress: Callable[[int], None] = lambda _: None
) -> Iterator[list[Start]]:
    """Yield, in parts, one from each class of the sets of nodes that a selection may occupy."""
    most = min(selection.robots, selection.space.size)
    fewest = 1 if selection.towers else selection.robots
    for keys in _shapes(dynamics, fewest, most, selection.connected, on_progress):
        for first in range(0, len(keys), _SHAPES_IN_A_TASK):
            yield list(dynamics.starts_of(keys[first : first + _SHAPES_IN_A_TASK]))


def _fill(problem: Problem, selection: Selection, shapes: list[Start]) -> list[Start]:
    algorithm, trials = load_algorithm(problem.algorithm), _trials_of_images(problem, selection)
    with algorithm.many_calls():
        return consult(algorithm, lambda own: list(starts_on(own, selection, shapes, trials)))


@lru_cache(1)
def _trials_of_images(problem: Problem, selection: Selection) -> Iterator[int]:
    """Return the supply of trials that all tasks of one census share in this worker."""
    return iter(range(_IMAGES_TRIED))


def _shapes(
    dynamics: Dynamics,
    fewest: int,
    most: int,
    connected: int | None,
    on_progress: Callable[[int], None],
) -> Iterator[list[Key]]:
    """Yield one set of nodes from each class, for each size from `fewest` to `most` in turn.

    If more than half of the nodes are occupied, the empty ones are grown instead.
    """
    numbered = dynamics.numbered
    by_holes = fewest > numbered.space.size // 2 and not connected
    sets = np.zeros((1, 0), dtype=np.intp)
    for size in range(numbered.space.size - most + 1 if by_holes else most + 1):
        if size:
            keys = _grown(dynamics, sets, connected, on_progress)
            if size >= fewest and not by_holes:
                yield keys
            if size < most:
                sets = np.concatenate(
                    [
                        dynamics.codec.states(keys[at]).nodes
                        for at in chunks(len(keys), numbered.size)
                    ]
                )
    if by_holes:
        yield _keys(dynamics, np.nonzero(numbered.vacancy(sets))[1].reshape(len(sets), -1))


def _grown(
    dynamics: Dynamics, sets: Ints, connected: int | None, on_progress: Callable[[int], None]
) -> list[Key]:
    numbered, found = dynamics.numbered, dict[Key, None]()
    for part in chunks(len(sets), 4 * numbered.size * (sets.shape[1] + 1)):
        keep_deadline(dynamics.runner)
        rows, nodes = np.nonzero(_may_join(numbered, sets[part], connected))
        found |= dict.fromkeys(_keys(dynamics, np.column_stack([sets[part][rows], nodes])))
        on_progress(len(found))
    return list(found)


def _may_join(numbered: NumberedSpace, sets: Ints, connected: int | None) -> Flags:
    """Flag the nodes that are worth trying as the next one of each set."""
    if not sets.size:
        return numbered.one_of_each_orbit[None]
    hops, is_fit = numbered.distances(sets), numbered.vacancy(sets)
    if connected:
        is_fit &= hops.min(axis=1) <= connected
    else:
        # Each set has a node that is farthest from the others. It is enough to add that one last.
        squares = hops * hops
        remoteness = squares.sum(axis=1, dtype=squares.dtype)
        of_members = np.take_along_axis(remoteness, sets, axis=1)[:, :, None] + squares
        is_fit &= remoteness >= of_members.max(axis=1)
    return is_fit


def _keys(dynamics: Dynamics, nodes: Ints) -> list[Key]:
    return dynamics.codec.keys(dynamics.first_states(nodes, np.zeros_like(nodes)))
