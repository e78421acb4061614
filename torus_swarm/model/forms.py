"""The standard form of a configuration on a torus, on which all robots agree.

Robots see the same configuration from different nodes and in different mirror images. Each takes
the *least* of all images, so all get the same rows and columns. A *reading* is a symmetry that
gives that image. There is one reading for each symmetry of the configuration.

A configuration is a bit mask for each row. The rows along the longer side are the paper's *rings*.
Not every image need be tried, since the least one has a fullest ring on top, read from the start of
a block of robots.
"""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial

from torus_swarm.model.symmetry import FLIP_COLS, FLIP_ROWS, TRANSPOSE, Symmetry
from torus_swarm.model.torus import Node
from torus_swarm.model.view import BoolGrid, cells_of

RowMasks = tuple[int, ...]
"""Bit `col` of entry `row` is set where (row, col) is occupied."""

_CACHED_RINGS = 1024
_WIDEST_CACHED = 12
"""A wider ring seldom comes back, and remembering it would cost each robot memory."""
_BITS_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
# The frame of a reading of the transposed configuration, as one of the configuration itself.
_SIDEWAYS = [TRANSPOSE + flips for flips in (0, FLIP_COLS, FLIP_ROWS, FLIP_ROWS + FLIP_COLS)]


def rings_of(nodes: Iterable[Node], height: int) -> RowMasks:
    rings = [0] * height
    for row, col in nodes:
        rings[row] |= 1 << col
    return tuple(rings)


def rings_of_grid(grid: BoolGrid) -> RowMasks:
    return rings_of_cells(cells_of(grid), *grid.shape)


def rings_of_cells(cells: bytes, height: int, width: int) -> RowMasks:
    """Unpack row masks from the wire's bits: one for each node, the highest of each byte first."""
    bits, full = int.from_bytes(cells.translate(_BITS_REVERSED), "little"), (1 << width) - 1
    return tuple([bits >> at & full for at in range(0, height * width, width)])


def columns(ring: int) -> tuple[int, ...]:
    """The occupied columns of a ring, in order."""
    return _columns(ring) if ring >> _WIDEST_CACHED else _cached_columns(ring)


def _columns(ring: int) -> tuple[int, ...]:
    found = []
    while ring:
        found.append((ring & -ring).bit_length() - 1)
        ring &= ring - 1
    return tuple(found)


_cached_columns = cache(_columns)


def occupied_nodes(rings: RowMasks) -> list[Node]:
    return [(row, col) for row, ring in enumerate(rings) for col in columns(ring)]


def turn(ring: int, width: int, col: int, right: int) -> int:
    """The ring as read from `col` on, in the direction `right`."""
    if width <= _WIDEST_CACHED:
        return _turner(width, col, right)(ring)
    return _turn_each((ring,), width, col, right)[0]


def _turn_each(rings: RowMasks, width: int, col: int, right: int) -> list[int]:
    if right < 0:
        rings, col = _mirror_each(rings, width), width - 1 - col
    back, full = width - col, (1 << width) - 1
    return [ring and (ring >> col | ring << back) & full for ring in rings]


def _mirror_each(rings: RowMasks, width: int) -> RowMasks:
    size, spare = (width + 7) // 8, -width % 8
    return tuple(
        [
            ring
            and int.from_bytes(ring.to_bytes(size, "little").translate(_BITS_REVERSED)) >> spare
            for ring in rings
        ]
    )


@lru_cache(_CACHED_RINGS)
def least_turns(ring: int, width: int) -> tuple[int, tuple[tuple[int, int], ...]]:
    """Return the least reading of an occupied ring, and every (col, right) that gives it."""
    least = full = (1 << width) - 1
    ways: list[tuple[int, int]] = []
    for right, bits in (1, ring), (-1, _mirror_each((ring,), width)[0]):
        twice = bits << width | bits
        # The least reading starts at the end of a block, if the ring has one.
        ends = bits & ~(twice >> width - 1) or bits
        while ends:
            at = ends.bit_length() - 1
            ends ^= 1 << at
            if (reading := twice >> at & full) < least:
                least, ways = reading, []
            if reading == least:
                ways.append((at if right > 0 else width - 1 - at, right))
    if len(ways) > 1:
        ways.sort(key=_by_column)
    return least, tuple(ways)


def transposed(rings: RowMasks, width: int) -> RowMasks:
    bits = "".join([f"{ring:0{width}b}" for ring in reversed(rings)])
    return tuple([int(bits[at::width], 2) for at in reversed(range(width))])


def standard_form(
    rings: RowMasks, width: int, keep_rows: bool = False
) -> tuple[RowMasks, list[Symmetry]]:
    """The least image that has a maximal long ring as row 0, and every reading that gives it.

    Configurations that look alike have the same standard form. There is one reading for each
    symmetry of the configuration. With `keep_rows`, the rows count as the long rings.
    """
    height = len(rings)
    if height < width or keep_rows:
        return _least_by_rows(rings, width)
    by_columns, sideways = _least_by_rows(transposed(rings, width), height)
    turned = [
        Symmetry(height, width, each.col, each.row, _SIDEWAYS[each.frame]) for each in sideways
    ]
    if height == width:
        by_rows, readings = _least_by_rows(rings, width)
        if by_rows <= by_columns:
            return by_rows, readings + turned if by_rows == by_columns else readings
    return by_columns, turned


def _least_by_rows(rings: RowMasks, width: int) -> tuple[RowMasks, list[Symmetry]]:
    """Return the least image among those that keep rows as rows, with its readings.

    Each ring of the highest rank is tried as row 0, in each of its least turns, with the other rows
    going down and going up.
    """
    height, is_narrow = len(rings), width <= _WIDEST_CACHED
    if is_narrow:
        ranks = list(map(_ranker(width), rings))
    else:
        most = max(map(int.bit_count, rings))
        ranks = [_rank(width, ring) if ring.bit_count() == most else 0 for ring in rings]
    best, row = max(ranks), -1
    least: RowMasks = (1 << width,)
    found: list[Symmetry] = []
    for _ in range(ranks.count(best)):
        row = ranks.index(best, row + 1)
        from_row = rings[row:] + rings[:row]
        turns = least_turns(rings[row], width)[1]
        for col, right in _turns_past(from_row, width) if len(turns) == 2 * width else turns:
            if is_narrow:
                downwards = tuple(map(_turner(width, col, right), from_row))
            else:
                downwards = tuple(_turn_each(from_row, width, col, right))
            upwards = downwards[:1] + downwards[:0:-1]
            image = upwards if upwards < downwards else downwards
            if image < least:
                least, found = image, []
            frame = FLIP_COLS if right < 0 else 0
            if downwards == least:
                found.append(Symmetry(height, width, row, col, frame))
            # A ring has no up and down.
            if upwards == least and height > 1:
                found.append(Symmetry(height, width, row, col, frame + FLIP_ROWS))
    return least, found


def _turns_past(rings: RowMasks, width: int) -> list[tuple[int, int]]:
    """Return the turns worth trying below a full ring.

    A full ring reads alike from anywhere, so the nearest other rings decide.
    """
    full = rings[0]
    if rings[-1] == rings[1 % len(rings)] == full and rings.count(full) < len(rings):
        return []  # Some other full ring has a lesser one beside it.
    telling = [ring for ring in rings if ring and ring != full] or [full]
    turns = {*least_turns(telling[0], width)[1], *least_turns(telling[-1], width)[1]}
    return sorted(turns, key=_by_column)


def _by_column(way: tuple[int, int]) -> tuple[int, int]:
    return way[0], -way[1]


def _rank(width: int, ring: int) -> int:
    """Rank a ring. The highest is the fullest, and among those the one with the least reading."""
    return ring and (ring.bit_count() << width) - least_turns(ring, width)[0]


@cache
def _ranker(width: int) -> Callable[[int], int]:
    return cache(partial(_rank, width))


@cache
def _turner(width: int, col: int, right: int) -> Callable[[int], int]:
    return cache(lambda ring: _turn_each((ring,), width, col, right)[0])


def readings_agree(rings: RowMasks, readings: list[Symmetry]) -> bool:
    """Whether all readings give each robot the same coordinates, which means that it is rigid."""
    return len(readings) == 1 or all(
        reading(node) == readings[0](node)
        for reading in readings[1:]
        for node in occupied_nodes(rings)
    )
