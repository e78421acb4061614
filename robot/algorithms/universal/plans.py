"""A step for one orbit of robots, and how near to the end it is."""

import sys
from enum import IntEnum
from typing import NamedTuple

from .geometry import Hops, Node
from .names import UniversalRule


class CentreKind(IntEnum):
    """The first part of a rank: whether there is an occupied centre, an empty one or none.

    With no centre, `NO_WAY_OUT` says that no step leads out of the symmetry either.
    """

    ON_THE_CENTRE = 0
    ABOUT_THE_CENTRE = 1
    NO_CENTRE = 2
    NO_WAY_OUT = 3


class Rank(NamedTuple):
    """How far a symmetric position is from the end. Every step but a sidestep must lower it."""

    centre_kind: CentreKind
    symmetries: int = 0
    """The number of symmetries besides the identity. It is 0 where there is a centre."""
    distance: int = 0
    """The sum of the squared distances to the centre, or else the hops from an axis to a hole."""


ENDING = Rank(CentreKind.ABOUT_THE_CENTRE, distance=sys.maxsize)
"""The bound between the ranks that lead to the end and the higher ones, which lead to building."""
WORST = Rank(CentreKind.NO_WAY_OUT)


class OrbitPlan(NamedTuple):
    """One step for an orbit of robots: its rule, its hops and its rank."""

    rule: UniversalRule
    hops: Hops
    rank: Rank
    centre: Node | None = None
    """The only node that may hold a tower."""

    @property
    def ends(self) -> bool:
        """Whether it leads to the end, rather than back to building."""
        return self.rank <= ENDING

    @property
    def movers(self) -> int:
        """The number of nodes that are ordered. A robot on an axis may have several hops."""
        return len(dict(self.hops))
