"""Numbers for the tags that occur, and tables that apply the rules for one robot to arrays."""

from collections.abc import Callable

from torus_swarm.checker.core.problem import LimitReached, Problem
from torus_swarm.model.arrays import Flags, Ints, Lookup, Numbering
from torus_swarm.model.numbered import NumberedSpace
from torus_swarm.model.tags import (
    ONLY_STAY,
    TAG_BITS,
    Choice,
    NumberedAction,
    RobotState,
    choices_for,
)


class RobotStateTable:
    """Numbers each `RobotState` that a search meets, and applies its rules to arrays of those tags.

    The tag of a robot with nothing pending is its colour. Each `ActionSet` has a number too, in
    `offers`, and number 0 is to stay. Most attributes are functions from arrays of tags to arrays.
    """

    def __init__(self, problem: Problem, numbered: NumberedSpace) -> None:
        colours = range(len(problem.declaration.senses.colours) or 1)
        self._tags, self.offers = (
            Numbering([RobotState(c) for c in colours]),
            Numbering([ONLY_STAY]),
        )
        tags, offers, number = self._tags.items, self.offers.items, self.number

        def picks(tag: int) -> list[Choice]:
            return choices_for(tags[tag], problem.in_rounds)

        def turned(tag: int, frame: int) -> int:
            pending, outdated = (
                frozenset(
                    NumberedAction(numbered.turned(way, frame), colour) for way, colour in acts
                )
                for acts in (tags[tag].pending, tags[tag].outdated)
            )
            return number(tags[tag]._replace(pending=pending, outdated=outdated))

        self.colour = Lookup(lambda tag: tags[tag].colour)
        self.may_look = self.flag(lambda tag: tag.may_look)
        self.is_correct = self.flag(lambda tag: tag.is_correct)
        self.is_crashed = self.flag(lambda tag: tag.crashed)
        self.is_byzantine = self.flag(lambda tag: tag.byzantine)
        self.is_committed = self.flag(lambda tag: tag.committed)
        self.is_watched = self.flag(lambda tag: tag.watched)
        self.has_failed = self.flag(lambda tag: tag.error is not None)
        self.watched = Lookup(lambda tag: number(tags[tag]._replace(watched=True)))
        self.informed = Lookup(lambda tag, offer: number(tags[tag].informed(offers[offer])), 2)
        self.may_rest = Lookup(lambda tag, offer: tags[tag].may_rest(offers[offer]), 2)
        self._turned = Lookup(turned, 2)
        self.actions = Lookup(lambda tag: len(picks(tag)) - 1)
        self.direction = Lookup(lambda tag, pick: picks(tag)[pick].direction, 2)
        self.after = Lookup(lambda tag, pick: number(picks(tag)[pick].after), 2)

    def __getitem__(self, number: int) -> RobotState:
        return self._tags.items[number]

    def turned(self, tags: Ints, frames: Ints) -> Ints:
        return self._turned(tags, frames)

    def flag(self, is_so: Callable[[RobotState], bool]) -> Callable[[Ints], Flags]:
        lookup = Lookup(lambda tag: is_so(self[tag]))
        return lambda tags: lookup(tags) > 0

    def number(self, tag: RobotState) -> int:
        if (number := self._tags.number(tag)) >> TAG_BITS:
            raise LimitReached("Robots hold too many sets of actions. Use fewer colours.")
        return number
