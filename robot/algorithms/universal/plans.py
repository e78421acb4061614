"""A step for one orbit of robots, and how near to the end it is."""

import sys
from enum import IntEnum
from typing import NamedTuple

from .geometry import Hops, Node
from .names import UniversalRule


class CentreKind(IntEnum):
    ON_THE_CENTRE = 0
    ABOUT_THE_CENTRE = 1
    NO_CENTRE = 2
    NO_WAY_OUT = 3


class Rank(NamedTuple):
    """Every step but a sidestep must lower it."""

    centre_kind: CentreKind
    symmetries: int = 0
    """They count only where there is no centre."""
    distance: int = 0
    """The sum of the squared distances to the centre, or else the hops from an axis to a hole."""


ENDING = Rank(CentreKind.ABOUT_THE_CENTRE, distance=sys.maxsize)
"""Above all that lead to the end, and below all that lead back to building."""
WORST = Rank(CentreKind.NO_WAY_OUT)


class OrbitPlan(NamedTuple):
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
        return len(dict(self.hops))
