"""Configurations as one bit mask for each row, and the frame that all robots agree on."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from torus_swarm.model.torus import Node
from torus_swarm.model.view import Grid

Rings = tuple[int, ...]
"""Bit `col` of entry `row` is set where (row, col) is occupied."""

# Every ring of a small torus fits, and a robot process stays small on a large one.
_CACHED_RINGS = 1024


class Chart(NamedTuple):
    """Coordinates with their origin on (row, col) and their axes along `down` and `right` (±1)."""

    row: int
    col: int
    down: int
    right: int

    def read(self, node: Node, height: int, width: int) -> Node:
        """The coordinates that this chart gives to `node`."""
        return (node[0] - self.row) * self.down % height, (node[1] - self.col) * self.right % width

    def locate(self, node: Node, height: int, width: int) -> Node:
        """The node to which this chart gives these coordinates."""
        return (self.row + node[0] * self.down) % height, (self.col + node[1] * self.right) % width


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


@lru_cache(_CACHED_RINGS)
def least_turns(ring: int, width: int) -> tuple[int, tuple[tuple[int, int], ...]]:
    """The least reading of an occupied ring, and every (col, right) that gives it."""
    readings = {
        (col, right): turn(ring, width, col, right)
        for col in columns(ring)
        for right in (1, -1)
        # The least reading starts at the end of a block, if the ring has one.
        if not ring >> (col - right) % width & 1 or ring.bit_count() == width
    }
    least = min(readings.values())
    return least, tuple([how for how, reading in readings.items() if reading == least])


def standard_form(rings: Rings, width: int) -> tuple[Rings, list[Chart]]:
    """The least image of a configuration that has a maximal ring as row 0, and its charts.

    Configurations that look alike have the same standard form. There is one chart for each
    symmetry of the configuration, so a configuration with none has exactly one.
    """
    most = max(map(int.bit_count, rings))
    maximal = [
        (least_turns(ring, width), row)
        for row, ring in enumerate(rings)
        if ring.bit_count() == most
    ]
    first_ring = min(maximal)[0][0]
    least = [1 << width]
    charts: list[Chart] = []
    for (reading, turns), row in maximal:
        if reading != first_ring:
            continue
        from_row = rings[row:] + rings[:row]
        for col, right in turns:
            downwards = [turn(ring, width, col, right) for ring in from_row]
            for down, image in (1, downwards), (-1, downwards[:1] + downwards[:0:-1]):
                if image < least:
                    least, charts = image, [Chart(row, col, down, right)]
                elif image == least:
                    charts.append(Chart(row, col, down, right))
    return tuple(least), charts


def charts_agree(rings: Rings, width: int, charts: list[Chart]) -> bool:
    """Whether the charts give every robot the same coordinates, which is to say: rigid."""
    height = len(rings)
    return len(charts) == 1 or all(
        chart.read(node, height, width) == charts[0].read(node, height, width)
        for chart in charts[1:]
        for node in occupied_nodes(rings)
    )


def rigid(rings: Rings, width: int) -> bool:
    """Whether no translation, mirror, half-turn or glide exchanges two occupied nodes."""
    return charts_agree(rings, width, standard_form(rings, width)[1])
