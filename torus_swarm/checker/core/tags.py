"""All that the checker knows of one robot besides its node.

Looks are not steps. Instead each robot carries every action that it could have decided on since
it last acted, and the adversary picks one of them when it lets the robot act.

The rules here are written for one robot. `Tags` numbers the cases that occur, and turns each rule
into a table that serves whole arrays of robots.
"""

from functools import cache
from typing import NamedTuple

from torus_swarm.checker.core.problem import LimitReached, Problem
from torus_swarm.model.arrays import Lookup, Numbering
from torus_swarm.model.space import Space

TAG_BITS = 16
SAME_COLOUR = -1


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

    @property
    def lasting(self) -> "Tag":
        return self._replace(pending=frozenset(), committed=False)

    def informed(self, offer: Offer) -> "Tag":
        """Once it has had the chance of a look."""
        return self if self.committed else self._replace(pending=self.pending | offer - ONLY_STAY)

    def may_rest(self, offer: Offer) -> bool:
        """Whether it can look now and stay. It can always have put its look off."""
        return not self.committed and STAY in offer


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


class Tags:
    """The number of a robot with nothing pending is its colour. Offer 0 is to stay."""

    def __init__(self, problem: Problem, space: Space) -> None:
        colours = range(len(problem.declaration.senses.colours) or 1)
        self._tags, self.offers = Numbering([Tag(c) for c in colours]), Numbering([ONLY_STAY])
        tags, offers, number = self._tags.items, self.offers.items, self.number

        def picks(tag: int) -> list[Pick]:
            return picks_of(tags[tag], problem.in_rounds)

        def turned(tag: int, frame: int) -> int:
            pending = (Act(space.turned(way, frame), colour) for way, colour in tags[tag].pending)
            return number(tags[tag]._replace(pending=frozenset(pending)))

        self.colour = Lookup(lambda tag: tags[tag].colour)
        self.may_look = Lookup(lambda tag: not tags[tag].committed)
        self.is_watched = Lookup(lambda tag: tags[tag].watched)
        self.watched = Lookup(lambda tag: number(tags[tag]._replace(watched=True)))
        self.informed = Lookup(lambda tag, offer: number(tags[tag].informed(offers[offer])), 2)
        self.may_rest = Lookup(lambda tag, offer: tags[tag].may_rest(offers[offer]), 2)
        self.turned = Lookup(turned, 2)
        self.actions = Lookup(lambda tag: len(picks(tag)) - 1)
        self.direction = Lookup(lambda tag, pick: picks(tag)[pick].direction, 2)
        self.after = Lookup(lambda tag, pick: number(picks(tag)[pick].after), 2)

    def __getitem__(self, number: int) -> Tag:
        return self._tags.items[number]

    def number(self, tag: Tag) -> int:
        if (number := self._tags.number(tag)) >> TAG_BITS:
            raise LimitReached("Robots hold too many sets of actions. Use fewer colours.")
        return number
