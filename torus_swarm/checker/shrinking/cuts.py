"""Ways to make a start smaller. Each gives a lot of candidates, lawful or not."""

import random
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import combinations
from math import comb

from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Event, Header
from torus_swarm.model.start import Start
from torus_swarm.model.torus import MIN_SIDE, Torus

Cut = Callable[[Start, int, random.Random], Iterator[Start]]
"""It gets the number of candidates that are wanted."""


def starts_on_the_way(header: Header, events: Sequence[Event], wanted: int) -> list[Start]:
    """Where a run stood between its moves, the latest first: all near its end, and few before."""
    world = World.of(header)
    changes = sum(event.kind in ("move", "light") for event in events)
    stride, passed = changes // wanted + 1, {0: header.as_start()}
    for _ in world.taking(events):
        is_wanted = world.version % stride == 0 or changes - world.version < wanted
        if is_wanted and world.version not in passed and world.is_between_rounds:
            passed[world.version] = world.scene.as_start()
    return list(reversed(passed.values()))


def _half_the_robots(start: Start, wanted: int, rng: random.Random) -> Iterator[Start]:
    return _without_robots(start, len(start.robots) // 2, wanted // 4, rng)


def _a_few_robots(start: Start, wanted: int, rng: random.Random) -> Iterator[Start]:
    return _without_robots(start, len(start.robots) // 5, wanted // 4, rng)


def _one_robot(start: Start, wanted: int, rng: random.Random) -> Iterator[Start]:
    return _without_robots(start, 1, wanted, rng)


def _two_robots(start: Start, wanted: int, rng: random.Random) -> Iterator[Start]:
    """Where a failure needs a near symmetry, robots can go only in pairs."""
    return _without_robots(start, 2, wanted, rng)


def _lines(start: Start, wanted: int, rng: random.Random) -> Iterator[Start]:
    """Rows or columns with the robots on them: many at once, two to keep a parity, or one."""
    sides = start.torus.rows, start.torus.cols
    for axis, side in enumerate(sides):
        crowds = [sum(node[axis] == line for node in start.robots) for line in range(side)]
        for count in dict.fromkeys([side // 2, side // 4, 2, 1]):
            if 0 < count <= side - MIN_SIDE:
                emptiest = sorted(range(side), key=crowds.__getitem__)[:count]
                others = _subsets(side, count, wanted // 6, rng) if count <= 2 else ()
                for lines in (emptiest, *others):
                    yield from _without_lines(start, axis, lines)


CUTS: tuple[Cut, ...] = _half_the_robots, _lines, _a_few_robots, _one_robot, _two_robots


def _subsets(size: int, count: int, wanted: int, rng: random.Random) -> Iterator[Sequence[int]]:
    if comb(size, count) <= wanted:
        return combinations(range(size), count)
    return (rng.sample(range(size), count) for _ in range(wanted))


def _without_robots(start: Start, count: int, wanted: int, rng: random.Random) -> Iterator[Start]:
    robots = len(start.robots)
    for gone in map(set, _subsets(robots, count, wanted, rng)) if 0 < count < robots else ():
        kept = [robot for robot in range(robots) if robot not in gone]
        yield Start(start.torus, tuple(start.robots[r] for r in kept), _colours_of(start, kept))


def _without_lines(start: Start, axis: int, lines: Collection[int]) -> Iterator[Start]:
    sides = [start.torus.rows, start.torus.cols]
    numbers = {old: new for new, old in enumerate(sorted(set(range(sides[axis])) - set(lines)))}
    sides[axis] = len(numbers)
    if kept := [robot for robot, node in enumerate(start.robots) if node[axis] in numbers]:
        nodes = [start.robots[robot] for robot in kept]
        moved = [(row, numbers[col]) if axis else (numbers[row], col) for row, col in nodes]
        yield Start(Torus(*sides), tuple(moved), _colours_of(start, kept))


def _colours_of(start: Start, robots: list[int]) -> str:
    return "".join(start.colours[robot : robot + 1] for robot in robots)
