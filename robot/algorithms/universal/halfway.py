"""Finding the ways in which a configuration could be a symmetric one, caught in mid-step."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from .geometry import Grid, Hops, Map, Node, Rings, bits_in, orbit, size_of


class Halfway(NamedTuple):
    """An orbit of hops, of which some look taken and the others do not."""

    early: Hops
    late: Hops


class Likeness:
    """The frames that keep a configuration, and those that keep all of it but one or two robots."""

    def __init__(self, grid: Grid, rings: Rings, images: int) -> None:
        self._grid, self._rings = grid, rings
        # As many empty nodes go astray as robots do, so the rarer kind is the quicker witness.
        flip = -(2 * size_of(rings) > grid.height * grid.width)
        images ^= flip
        none_astray, one_astray = grid.every_frame, _frames_with_a_fixed_node(grid)
        two_astray, row_mask = one_astray, (1 << grid.width) - 1
        for row, ring in enumerate(rings):
            from_row = images >> grid.offset((row, 0))
            for col in _columns((ring ^ flip) & row_mask):
                hit = from_row >> col
                two_astray = two_astray & hit | one_astray
                one_astray = one_astray & (hit | none_astray)
                none_astray &= hit
            if not two_astray and none_astray == 1:
                break
        self.has_symmetry = none_astray != 1
        self._near = two_astray & ~none_astray

    def halfways(self, maps: Sequence[Map] = ()) -> Iterator[Halfway]:
        """Those of a rigid configuration, which `maps` keep robot by robot."""
        if self._near:
            robots = _robots(self._rings)
            for number in bits_in(self._near):
                yield from _halfways(self._grid, robots, self._grid.frame(number), maps)


def halfways_about(
    grid: Grid, rings: Rings, maps: Sequence[Map], centres: list[Node]
) -> Iterator[Halfway]:
    """Those of a symmetric configuration. What it came from has more symmetries about a centre."""
    robots, most = _robots(rings), 2 * (len(maps) + 1)
    numbers = {grid.number(turn, centre, centre) for centre in centres for turn in grid.turns[1:]}
    for frame in map(grid.frame, sorted(numbers)):
        strays = (robot for robot in robots if frame(robot) not in robots)
        if not next(islice(strays, most, None), None):
            yield from _halfways(grid, robots, frame, maps)


def _halfways(grid: Grid, robots: set[Node], frame: Map, maps: Sequence[Map]) -> Iterator[Halfway]:
    strays = [robot for robot in robots if frame(robot) not in robots]
    # A symmetry of the configuration would only lead to the same orbits again.
    for stray in [s for s in strays if not any(each(s) < s and each(s) in strays for each in maps)]:
        for target in grid.neighbours(stray):
            # The frame takes some late robot to an early one, which stands on its target.
            image = frame(target)
            if image not in robots or (target in robots and image != target):
                continue
            hops = orbit((stray, target), [frame, *maps])
            late = frozenset([hop for hop in hops if hop[0] in robots])
            early, involved = hops - late, {node for hop in hops for node in hop}
            if early and involved.issuperset(strays) and all(hop[1] in robots for hop in early):
                yield Halfway(early, late)


def _robots(rings: Rings) -> set[Node]:
    return {(row, col) for row, ring in enumerate(rings) for col in _columns(ring)}


@lru_cache(256)
def _columns(ring: int) -> tuple[int, ...]:
    return tuple(bits_in(ring))


@lru_cache(4)
def _frames_with_a_fixed_node(grid: Grid) -> int:
    return sum(map(grid.frames_with_a_fixed_node, grid.turns[1:]))
