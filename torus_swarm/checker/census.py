"""One start from every class of the chosen starts of a size.

Rings are chosen in the order first, second, last, then those between, because the first three
rule out most configurations that are not in standard form. A beginning is some rings in that order.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import combinations
from math import comb

from torus_swarm.checker.runner import Runner
from torus_swarm.checker.selection import Selection, starts_on
from torus_swarm.checker.states import Key, first_neglect, key_of_start, pack
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.forms import Rings, least_turns, occupied_nodes, standard_form, turn
from torus_swarm.model.lawful import CLASSES
from torus_swarm.model.start import StartClass, class_by
from torus_swarm.model.symmetry import frames
from torus_swarm.model.torus import Torus
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.proxy import consult
from torus_swarm.usercode.source import Source

# Candidates times their size. Small tasks let limits and progress work on a torus of any size.
_NODES_IN_A_TASK = 2_000_000
_MANY_CLASSES = 10_000


def census(
    algorithm: Source, selection: Selection, pool: Runner, deadline: float | None = None
) -> Iterator[list[Key]]:
    """The keys of the classes, some at a time. A class counts when its standard form comes up."""
    torus, robots = selection.torus.wide, selection.robots
    spreads = range(min(robots, torus.size), 0, -1) if selection.towers else [robots]
    tasks = ((nodes, task) for nodes in spreads for task in _tasks(torus, nodes))
    return pool.in_order(partial(_keys_that_begin, algorithm, selection), tasks, deadline)


def fewest_classes(selection: Selection) -> int:
    """A lower bound on the number of classes, found without a census."""
    if not (selection.are_whole_classes and StartClass.RIGID in CLASSES[selection.classes]):
        return 0
    torus, robots = selection.torus, selection.robots
    symmetries = torus.size * len(frames(torus))
    estimate = comb(torus.size, robots) // symmetries
    # Among that many, well over half are rigid. Among fewer, there may be none.
    return estimate // 2 if estimate > _MANY_CLASSES else 0


def _tasks(torus: Torus, robots: int) -> Iterator[list[Rings]]:
    room = _NODES_IN_A_TASK // torus.size
    task: list[Rings] = []
    candidates = 0
    for beginning, endings in _beginnings(torus, (), robots, room):
        task.append(beginning)
        candidates += endings
        if candidates >= room:
            yield task
            task, candidates = [], 0
    yield task


def _beginnings(torus: Torus, chosen: Rings, left: int, room: int) -> Iterator[tuple[Rings, int]]:
    """Beginnings with at most `room` endings, each with a bound on how many it has."""
    if torus.is_ring:
        # The least reading of a ring begins on a robot.
        yield from (((others << 1 | 1,), 1) for others in _rings_with(torus.cols - 1, left - 1))
        return
    endings = comb((torus.rows - len(chosen)) * torus.cols, left)
    if chosen and endings <= room:
        yield chosen, endings
    else:
        for ring in _next_rings(torus, chosen, left):
            yield from _beginnings(torus, (*chosen, ring), left - ring.bit_count(), room)


def _keys_that_begin(
    source: Source, selection: Selection, task: tuple[int, list[Rings]]
) -> list[Key]:
    return consult(load_algorithm(source), partial(_keys, selection, *task))


def _keys(
    selection: Selection, nodes: int, beginnings: list[Rings], algorithm: Algorithm
) -> list[Key]:
    torus, declaration, wanted = (
        selection.torus.wide,
        algorithm.declaration,
        CLASSES[selection.classes],
    )
    forms = (
        (rings, symmetries)
        for rings in _candidates(torus, nodes, beginnings)
        for form, symmetries in [standard_form(rings, torus.cols)]
        if form == rings
    )
    if not selection.are_whole_classes or first_neglect(declaration):
        starts = starts_on(algorithm, selection, (occupied_nodes(rings) for rings, _ in forms))
        return list(dict.fromkeys(key_of_start(start, declaration) for start in starts))
    return [
        pack(rings, torus.cols)
        for rings, symmetries in forms
        if (class_by(symmetries, occupied_nodes(rings)) if symmetries[1:] else StartClass.RIGID)
        in wanted
    ]


def _candidates(torus: Torus, nodes: int, beginnings: list[Rings]) -> Iterable[Rings]:
    if torus.is_ring:
        return beginnings
    return (
        (rings[0], rings[1], *rings[3:], rings[2])
        for chosen in beginnings
        for rings in _completions(torus, chosen, nodes - sum(map(int.bit_count, chosen)))
    )


def _completions(torus: Torus, chosen: Rings, left: int) -> Iterator[Rings]:
    if len(chosen) >= 3:
        most, rings = chosen[0].bit_count(), torus.rows - len(chosen)
        yield from (chosen + rest for rest in _fillings(torus.cols, rings, left, most))
    else:
        for ring in _next_rings(torus, chosen, left):
            yield from _completions(torus, (*chosen, ring), left - ring.bit_count())


def _next_rings(torus: Torus, chosen: Rings, left: int) -> Iterable[int]:
    """The rings that may come next in a standard form with `left` more robots."""
    width = torus.cols
    if chosen:
        most, later = chosen[0].bit_count(), torus.rows - len(chosen) - 1
        counts = range(max(0, left - later * most), min(most, left) + 1)
    else:
        counts = range(-(-left // torus.rows), min(left, width) + 1)
    rings = (ring for count in counts for ring in _rings_with(width, count))
    # No chart that keeps the first ring may read a lesser ring next to it.
    match chosen:
        case ():
            return (ring for ring in rings if least_turns(ring, width)[0] == ring)
        case (first,):
            return (ring for ring in rings if _least_reading(first, ring, width) == ring)
        case (first, second):
            return (ring for ring in rings if _least_reading(first, ring, width) >= second)
    return rings


@lru_cache(4096)
def _least_reading(first: int, ring: int, width: int) -> int:
    return min(turn(ring, width, col, right) for col, right in least_turns(first, width)[1])


def _fillings(width: int, rings: int, robots: int, most: int) -> Iterator[Rings]:
    """Every way to put `robots` on so many rings, with at most `most` on each."""
    if not robots:
        yield (0,) * rings
    elif robots <= rings * most:
        for count in range(min(most, robots) + 1):
            for rest in _fillings(width, rings - 1, robots - count, most):
                yield from ((ring, *rest) for ring in _rings_with(width, count))


def _rings_with(width: int, robots: int) -> Iterator[int]:
    return map(sum, combinations([1 << col for col in range(width)], robots))
