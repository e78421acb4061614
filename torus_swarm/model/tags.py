"""All that the checker knows of one robot besides its node, and what the adversary can do with it.

A look changes nothing that others can see, so the checker has no step for it. Instead each robot
carries every action that it could have decided on since it last acted. When the adversary lets the
robot act, it picks one of those, which amounts to having let it look at the right moment.

In arrays, a `RobotState` is known by a small number, which is called its *tag*.
"""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple, Protocol

from torus_swarm.model.verdict import Finding

if TYPE_CHECKING:
    from torus_swarm.model.arrays import Ints

SAME_COLOUR = -1
TAG_BITS = 16
"""The width of a tag's number, where it is packed with a node's into one integer."""


class NumberedAction(NamedTuple):
    """An action in numbers: a direction of the space, and the colour to show before the move."""

    direction: int
    colour: int = SAME_COLOUR


STAY = NumberedAction(0)
ActionSet = frozenset[NumberedAction]
"""All that a robot may decide on one look, whichever mirror image it is shown."""
ONLY_STAY: ActionSet = frozenset({STAY})


class RobotState(NamedTuple):
    """A robot's colour, what it may have decided, and what faults have done to it."""

    colour: int = 0
    pending: ActionSet = frozenset()
    """The actions, apart from staying, that some look since its last action could have given it."""
    committed: bool = False
    """Whether it must carry out a pending action before it can look again."""
    watched: bool = False
    """Whether it is the robot that neglects a node, for the goal `patrol-each`."""
    crashed: bool = False
    byzantine: bool = False
    """Whether it may take any of its pending actions at any time, again and again."""
    error: Finding | None = None
    """How the algorithm fails on a view that has been misread."""
    served: bool = False
    """When rounds are counted: whether it has completed a cycle that began in this round."""
    outdated: ActionSet = frozenset()
    """When rounds are counted: the pending actions that only a look before this round gave it."""

    @property
    def is_correct(self) -> bool:
        return not (self.crashed or self.byzantine)

    @property
    def may_look(self) -> bool:
        return self.is_correct and not self.committed

    @property
    def lasting(self) -> "RobotState":
        """The same robot without its pending actions."""
        return self if self.byzantine else self._replace(pending=frozenset(), committed=False)

    def informed(self, offer: ActionSet) -> "RobotState":
        """Return the robot once it has had the chance of a look that allows these actions."""
        return self._replace(pending=self.pending | offer - ONLY_STAY) if self.may_look else self

    def may_rest(self, offer: ActionSet) -> bool:
        """Whether it can look now and stay. It can always have put its look off."""
        return not self.is_correct or (self.may_look and STAY in offer)


class TagTable(Protocol):
    """The numbers of the tags that a search has met."""

    def __getitem__(self, number: int) -> RobotState: ...

    def number(self, tag: RobotState) -> int: ...

    def turned(self, tags: "Ints", frames: "Ints") -> "Ints":
        """Return each tag with its directions as `NumberedSpace.turned` gives them."""


class Choice(NamedTuple):
    """What the adversary can make of a robot in one step."""

    direction: int
    after: RobotState
    act: NumberedAction | None = None
    """The pending action that this begins or completes. None leaves the robot alone."""


@cache
def choices_for(tag: RobotState, in_rounds: bool) -> list[Choice]:
    """List what the adversary may do with a robot. The first choice leaves it alone.

    In rounds, no decision outlives its round. Otherwise a new colour shows first, and the robot is
    then committed to the move.
    """
    picks = [Choice(0, tag.lasting if in_rounds else tag)]
    for act in sorted(tag.pending):
        direction, after = act.direction, tag.lasting
        if act.colour != SAME_COLOUR:
            after = after._replace(colour=act.colour)
            if direction and not in_rounds:
                owed = frozenset({NumberedAction(direction)})
                direction, after = 0, after._replace(pending=owed, committed=True)
        picks.append(Choice(direction, after, act))
    return picks
