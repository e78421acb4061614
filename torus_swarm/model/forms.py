"""Configurations as one bit mask for each row, and the form that all robots agree on."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from torus_swarm.model.symmetry import FLIP_COLS, FLIP_ROWS, TRANSPOSE, Symmetry
from torus_swarm.model.torus import Node
from torus_swarm.model.view import Grid

Rings = tuple[int, ...]
"""Bit `col` of entry `row` is set where (row, col) is occupied."""

# Every ring of a small torus fits, and a robot process stays small on a large one.
_CACHED_RINGS = 1024
_WIDEST_CACHED_TURN = 16
# The frame of a reading of the transposed configuration, as one of the configuration itself.
_SIDEWAYS = [TRANSPOSE + flips for flips in (0, FLIP_COLS, FLIP_ROWS, FLIP_ROWS + FLIP_COLS)]


def rings_of(nodes: Iterable[Node], height: int) -> Rings:
    rings = [0] * height
    for row, col in nodes:
        rings[row] |= 1 << col
    return tuple(rings)


def rings_of_grid(grid: Grid) -> Rings:
    packed = np.packbits(grid, axis=1, bitorder="little")
    data, stride = packed.tobytes(), packed.shape[1]
    starts = range(0, len(data), stride)
    return tuple([int.from_bytes(data[at : at + stride], "little") for at in starts])


@lru_cache(_CACHED_RINGS)
def columns(ring: int) -> tuple[int, ...]:
    """The occupied columns of a ring, in order."""
    return tuple([col for col in range(ring.bit_length()) if ring >> col & 1])


def occupied_nodes(rings: Rings) -> list[Node]:
    return [(row, col) for row, ring in enumerate(rings) for col in columns(ring)]


@lru_cache(_CACHED_RINGS)
def turn(ring: int, width: int, col: int, right: int) -> int:
    """The ring as read from `col` on, in the direction `right`."""
    if right < 0:
        ring, col = int(f"{ring:0{width}b}"[::-1], 2), width - 1 - col
    return (ring >> col | ring << width - col) & (1 << width) - 1


def _turn_for(width: int) -> Callable[[int, int, int, int], int]:
    """A wide ring seldom comes back, and remembering it would cost every robot's process memory."""
    return turn if width <= _WIDEST_CACHED_TURN else turn.__wrapped__


@lru_cache(_CACHED_RINGS)
def least_turns(ring: int, width: int) -> tuple[int, tuple[tuple[int, int], ...]]:
    """The least reading of an occupied ring, and every (col, right) that gives it."""
    turned = _turn_for(width)
    readings = {
        (col, right): turned(ring, width, col, right)
        for col in columns(ring)
        for right in (1, -1)
        # The least reading starts at the end of a block, if the ring has one.
        if not ring >> (col - right) % width & 1 or ring.bit_count() == width
    }
    least = min(readings.values())
    return least, tuple([how for how, reading in readings.items() if reading == least])


def transposed(rings: Rings, width: int) -> Rings:
    bits = "".join([f"{ring:0{width}b}" for ring in reversed(rings)])
    return tuple([int(bits[at::width], 2) for at in reversed(range(width))])


def standard_form(
    rings: Rings, width: int, keep_rows: bool = False
) -> tuple[Rings, list[Symmetry]]:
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


def _least_by_rows(rings: Rings, width: int) -> tuple[Rings, list[Symmetry]]:
    height, most = len(rings), max(map(int.bit_count, rings))
    maximal = [
        (least_turns(ring, width), row)
        for row, ring in enumerate(rings)
        if ring.bit_count() == most
    ]
    first_ring = min(maximal)[0][0]
    least, turned = [1 << width], _turn_for(width)
    found: list[tuple[int, int, int, int, int]] = []
    for (reading, turns), row in maximal:
        if reading != first_ring:
            continue
        from_row = rings[row:] + rings[:row]
        for col, right in turns:
            downwards = [turned(ring, width, col, right) for ring in from_row]
            frame = FLIP_COLS if right < 0 else 0
            images = (frame, downwards), (frame + FLIP_ROWS, downwards[:1] + downwards[:0:-1])
            # A ring has no up and down.
            for frame, image in images[:height]:
                if image < least:
                    least, found = image, [(height, width, row, col, frame)]
                elif image == least:
                    found.append((height, width, row, col, frame))
    return tuple(least), list(map(Symmetry._make, found))


def readings_agree(rings: Rings, readings: list[Symmetry]) -> bool:
    """Whether they give every robot the same coordinates, which is to say: rigid."""
    return len(readings) == 1 or all(
        reading(node) == readings[0](node)
        for reading in readings[1:]
        for node in occupied_nodes(rings)
    )
