"""Ways to make a start smaller. Each gives its candidates in a fixed order, lawful or not."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations

from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Event, Header
from torus_swarm.model.smaller import without_lines, without_many_lines
from torus_swarm.model.start import Start

Cut = Callable[[Start], Iterator[Start]]

_BLOCKS = 12


def starts_on_the_way(header: Header, events: Sequence[Event], wanted: int) -> list[Start]:
    """Where a run stood between its moves, the latest first: all near its end, and few before."""
    world = World.of(header)
    changes = sum(event.kind in ("move", "light") for event in events)
    stride, passed = changes // wanted + 1, {0: header.as_start()}
    for _ in world.taking(events):
        is_wanted = world.version % stride == 0 or changes - world.version < wanted
        if is_wanted and world.version not in passed and world.is_between_rounds:
            passed[world.version] = world.occupancy.as_start()
    return list(reversed(passed.values()))


def _without_a_share(start: Start, parts: int) -> Iterator[Start]:
    """Remove one robot in so many: as a block of their order, or evenly spread over it."""
    robots = len(start.robots)
    firsts = range(0, robots, robots // _BLOCKS + 1)
    blocks = [{(first + at) % robots for at in range(robots // parts)} for first in firsts]
    return _without(start, [*blocks, *(range(first, robots, parts) for first in range(parts))])


def _without_robots(start: Start, count: int) -> Iterator[Start]:
    return _without(start, combinations(range(len(start.robots)), count))


def _without(start: Start, sets: Iterable[Collection[int]]) -> Iterator[Start]:
    for gone in sets:
        if 0 < len(gone) < len(start.robots):
            yield start.only([robot for robot in range(len(start.robots)) if robot not in gone])


CUTS: tuple[Cut, ...] = (
    partial(_without_a_share, parts=2),
    without_many_lines,
    partial(without_lines, count=1),
    partial(_without_a_share, parts=5),
    partial(_without_robots, count=1),
)
CUTS_IN_PAIRS: tuple[Cut, ...] = partial(without_lines, count=2), partial(_without_robots, count=2)
"""Cuts for failures that need a parity or a near symmetry. They have many more candidates."""
