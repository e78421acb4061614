"""All that the checker knows of one robot besides its node.

Looks are not steps. Instead each robot carries every action that it could have decided on since
it last acted, and the adversary picks one of them when it lets the robot act.
"""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple, Protocol

from torus_swarm.model.verdict import Finding

if TYPE_CHECKING:
    from torus_swarm.model.arrays import Ints

SAME_COLOUR = -1
TAG_BITS = 16
"""The width of a tag's number, where it is packed with a node's into one integer."""


class Act(NamedTuple):
    """An action in numbers: a direction of the space, and the colour to show before the move."""

    direction: int
    colour: int = SAME_COLOUR


STAY = Act(0)
Offer = frozenset[Act]
"""All that a robot may decide on one look, whichever mirror image it is shown."""
ONLY_STAY: Offer = frozenset({STAY})


class Tag(NamedTuple):
    colour: int = 0
    pending: Offer = frozenset()
    committed: bool = False
    """It must carry out a pending action before it can look again."""
    watched: bool = False
    """It is the robot that neglects a node."""
    crashed: bool = False
    byzantine: bool = False
    """It may take any of its pending actions at any time, again and again."""
    error: Finding | None = None
    """How the algorithm fails on a view that has been misread."""
    served: bool = False
    """Where rounds are counted: it has completed a cycle that began in this one."""
    outdated: Offer = frozenset()
    """And those of its pending actions that only a look before this round gave it."""

    @property
    def is_correct(self) -> bool:
        return not (self.crashed or self.byzantine)

    @property
    def may_look(self) -> bool:
        return self.is_correct and not self.committed

    @property
    def lasting(self) -> "Tag":
        """With no decision."""
        return self if self.byzantine else self._replace(pending=frozenset(), committed=False)

    def informed(self, offer: Offer) -> "Tag":
        """Once it has had the chance of a look."""
        return self._replace(pending=self.pending | offer - ONLY_STAY) if self.may_look else self

    def may_rest(self, offer: Offer) -> bool:
        """Whether it can look now and stay. It can always have put its look off."""
        return not self.is_correct or (self.may_look and STAY in offer)


class TagTable(Protocol):
    """The numbers of the tags that a search has met."""

    def __getitem__(self, number: int) -> Tag: ...

    def number(self, tag: Tag) -> int: ...

    def turned(self, tags: "Ints", frames: "Ints") -> "Ints":
        """Return each tag with its directions as `NumberedSpace.turned` gives them."""


class Pick(NamedTuple):
    """What the adversary can make of a robot in one step."""

    direction: int
    after: Tag
    act: Act | None = None
    """The pending action that this begins or completes. None leaves the robot alone."""


@cache
def picks_of(tag: Tag, in_rounds: bool) -> list[Pick]:
    """The first leaves it alone. No decision outlives a round. Outside of rounds, a new colour
    shows first, and the move is then owed.
    """
    picks = [Pick(0, tag.lasting if in_rounds else tag)]
    for act in sorted(tag.pending):
        direction, after = act.direction, tag.lasting
        if act.colour != SAME_COLOUR:
            after = after._replace(colour=act.colour)
            if direction and not in_rounds:
                owed = frozenset({Act(direction)})
                direction, after = 0, after._replace(pending=owed, committed=True)
        picks.append(Pick(direction, after, act))
    return picks
