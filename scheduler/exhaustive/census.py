"""One start from every class of rigid starts of a size."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import combinations

from torus_swarm.rings import Rings, charts_agree, least_turns, occupied_nodes, standard_form, turn
from torus_swarm.scheduler.exhaustive.states import Key, State, encode, pack
from torus_swarm.symmetry import is_rigid
from torus_swarm.torus import Torus
from torus_swarm.view import grid_of
from torus_swarm.workers import Pool


def rigid_classes(torus: Torus, robots: int, pool: Pool) -> Iterator[list[Key]]:
    """The keys of the classes, some at a time. A class counts when its standard form comes up."""
    return pool.in_order(partial(_classes_that_begin, torus, robots), _beginnings(torus, robots))


def _beginnings(torus: Torus, robots: int) -> Iterator[tuple[int, int]]:
    """Each possible first ring, with each possible number of robots on the second."""
    width = torus.cols
    for most in range(-(-robots // torus.rows), min(robots, width) + 1):
        for first in _rings_with(width, most):
            if least_turns(first, width)[0] == first:
                yield from ((first, count) for count in range(min(most, robots - most) + 1))


def _classes_that_begin(torus: Torus, robots: int, beginning: tuple[int, int]) -> list[Key]:
    first, on_second = beginning
    width, most = torus.cols, first.bit_count()
    turns = least_turns(first, width)[1]

    @cache
    def least_reading(ring: int) -> int:
        return min(turn(ring, width, col, right) for col, right in turns)

    # In a standard form, no chart that keeps the first ring reads a lesser ring next to it.
    candidates = (
        (first, second, *between, last)
        for second in _rings_with(width, on_second)
        if least_reading(second) == second
        for on_last in range(min(most, robots - most - on_second) + 1)
        for last in _rings_with(width, on_last)
        if least_reading(last) >= second
        for between in _fillings(width, torus.rows - 3, robots - most - on_second - on_last, most)
    )
    return [pack(rings, width) for rings in candidates if _stands_for_a_rigid_class(rings, torus)]


def _stands_for_a_rigid_class(rings: Rings, torus: Torus) -> bool:
    form, charts = standard_form(rings, torus.cols)
    if form != rings or not charts_agree(rings, torus.cols, charts):
        return False
    return torus.rows != torus.cols or (
        encode(State(rings, {}, {}), torus.cols) == pack(rings, torus.cols)
        and is_rigid(grid_of(torus, occupied_nodes(rings)))
    )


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
