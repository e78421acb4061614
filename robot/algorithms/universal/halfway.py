"""Finding the ways in which a configuration could be a symmetric one, caught in mid-step.

If only some robots of an orbit have moved, the former symmetry still maps most robots onto robots.
The few that it maps onto empty nodes are *strays*. So this module looks for frames with few strays,
and tries each hop of a stray as the move that is still to come.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from .geometry import BitGrid, Hops, Map, Node, RowMasks, bits_in, orbit, size_of


class Halfway(NamedTuple):
    """An orbit of hops, of which some look taken and the others do not."""

    early: Hops
    late: Hops


class NearSymmetries:
    """Finds the frames that keep a configuration, and those that keep all but one or two robots.

    Of the latter, only frames that fix some node count. All frames are tested at once, with a mask
    each for those with no stray so far, with at most one, and with at most two.
    """

    def __init__(self, grid: BitGrid, rings: RowMasks, images: int) -> None:
        self._grid, self._images = grid, images
        # A frame has as many stray holes as stray robots, so follow whichever kind is rarer.
        # An exclusive or with -1 exchanges the two.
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
            if not two_astray and none_astray == 1:  # Only frame 0, the identity, is left.
                break
        self.has_symmetry = none_astray != 1
        self._near = two_astray & ~none_astray

    def halfways(self, maps: Sequence[Map] = ()) -> Iterator[Halfway]:
        """Yield the halfway steps of a rigid configuration.

        `maps` are its symmetries, if it has any that keep every robot in place.
        """
        for number in bits_in(self._near):
            yield from _halfways(self._grid, self._images, number, maps)


def halfways_about(
    grid: BitGrid, images: int, maps: Sequence[Map], centres: list[Node]
) -> Iterator[Halfway]:
    """Yield the halfway steps of a symmetric configuration, whose symmetries are `maps`.

    The configuration before the step had more symmetries, and these fix one of `centres`.
    """
    most = 2 * (len(maps) + 1)
    robots = images & grid.every_node
    size = robots.bit_count()
    for turn in grid.turns[1:]:
        first = turn * grid.turn_bits
        # Cut out once, since a shift costs as much as the number is long.
        image = images >> first & (1 << grid.turn_bits) - 1
        for number in {grid.number(turn, centre, centre) for centre in centres}:
            if 0 < size - (robots & image >> number - first).bit_count() <= most:
                yield from _halfways(grid, images, number, maps)


def _halfways(grid: BitGrid, images: int, number: int, maps: Sequence[Map]) -> Iterator[Halfway]:
    """Yield each halfway step that would explain why the frame `number` is no symmetry."""
    frame, stride = grid.frame(number), 2 * grid.width
    robots, shown = images & grid.every_node, images >> number & grid.every_node
    strays = [divmod(offset, stride) for offset in bits_in(robots & ~shown)]

    def has(nodes: int, node: Node) -> int:
        return nodes >> node[0] * stride + node[1] & 1

    for stray in strays:
        # A symmetry of the configuration would only lead to the same orbits again.
        if maps and any(image < stray and image in strays for image in [m(stray) for m in maps]):
            continue
        for target in grid.neighbours(stray):
            # The frame takes some late robot to an early one, which stands on its target.
            if not has(shown, target) or (has(robots, target) and frame(target) != target):
                continue
            hops = orbit((stray, target), [frame, *maps])
            late = frozenset([hop for hop in hops if has(robots, hop[0])])
            early, involved = hops - late, {node for hop in hops for node in hop}
            # A robot that the frame's square fixes had two hops, and has taken one of them.
            arrived = {origin for origin, to in early if has(robots, to)}
            if early and involved.issuperset(strays) and arrived == dict(early).keys():
                yield Halfway(early, late)


@lru_cache(256)
def _columns(ring: int) -> tuple[int, ...]:
    return tuple(bits_in(ring))


@lru_cache(4)
def _frames_with_a_fixed_node(grid: BitGrid) -> int:
    return sum(map(grid.frames_with_a_fixed_node, grid.turns[1:]))
