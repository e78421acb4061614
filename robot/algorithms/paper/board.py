"""`Board` and `Ring`: a configuration and one of its rows, with the queries that rules need."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from torus_swarm import Configuration, Order

from .names import PaperRule

MAX = 0
"""The row of ℓ_max. The rings adjacent to it, its sides, are rows 1 and -1."""

BOTH_WAYS = (1, -1)

Node = tuple[int, int]
Hop = tuple[Node, tuple[int, int]]
"""A robot's node, and its step as (rows, columns)."""
Flank = tuple[int, int]
"""A node of a ring, as its distance from place 0 and the way (±1) that leads there."""


class Board(Configuration):
    """A configuration in standard form, which has a maximal ring as row 0."""

    __slots__ = ()

    @property
    def outer_rows(self) -> range:
        """The rings that are neither ℓ_max nor adjacent to it."""
        return range(2, self.height - 1)

    def about(self, row: int, origin: int) -> "Ring":
        """Return a ring with its places counted from the column `origin`."""
        row %= len(self.rings)
        return Ring(row, origin, self.width, self.columns(row, origin))

    def lone_robots(self, row: int) -> list[Node]:
        """Return the occupied nodes of a ring, without those that may hold a tower.

        The towers meant are those that opening a full ring leaves. Such a tower stands beside the
        only hole of its ring, and ℓ_max is full.
        """
        row %= len(self.rings)
        cols = self.columns(row)
        if len(cols) + 1 == self.width == self.count(MAX):
            cols = tuple(c for c in cols if self.occupied(row, c - 1) and self.occupied(row, c + 1))
        return [(row, col) for col in cols]

    def slides(self, rows: Iterable[int]) -> Iterator[Hop]:
        """Every step of a lone robot onto an empty node of its own ring."""
        for row in rows:
            for node in self.lone_robots(row):
                for way in BOTH_WAYS:
                    if not self.occupied(row, node[1] + way):
                        yield node, (0, way)


class Ring(NamedTuple):
    """One ring, whose nodes are *places* counted from the column `origin`. u3 is place 0."""

    row: int
    origin: int
    width: int
    places: tuple[int, ...]
    """Occupied places in order, each from 0 to width - 1."""

    @property
    def others(self) -> tuple[int, ...]:
        """The occupied places apart from 0."""
        return self.places[1:] if self.has(0) else self.places

    def has(self, place: int) -> bool:
        return place % self.width in self.places

    def is_shape(self, shape: tuple[int, ...]) -> bool:
        """Whether exactly these places are occupied."""
        return len(shape) == len(self.places) and all(map(self.has, shape))

    def hop(self, place: int, way: int) -> Hop:
        return (self.row, (self.origin + place) % self.width), (0, way)

    def order(self, place: int, way: int, rule: PaperRule) -> Order:
        return Order(*self.hop(place, way), rule)

    def flanks(self) -> list[Flank]:
        """The first robots met in each direction from place 0, the nearer first."""
        others = self.others
        return sorted([(others[0], -1), (self.width - others[-1], 1)])

    def inwards(self, flank: Flank, rule: PaperRule, stay_below: int = 0) -> Order:
        """Order the robots on `flank` to take one step towards place 0.

        A tower that steps onto an empty node may split. It waits if that would give the ring
        `stay_below` occupied nodes.
        """
        distance, way = flank
        place = -distance * way
        lone_only = len(self.places) + 1 == stay_below and not self.has(place + way)
        return Order(*self.hop(place, way), rule, lone_only)
