"""A person's orders as an adversary. In a synchronous game it keeps them to whole rounds."""

import math

from torus_swarm.model.senses import Synchrony
from torus_swarm.model.space import NO_STEP
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage


class ByHand(Adversary):
    """Holds every look and decision until the player orders its release."""

    max_hold = math.inf

    def __init__(self, synchrony: Synchrony) -> None:
        self._synchrony = synchrony
        self._picks: dict[int, int] = {}
        """The options that the player has picked for the end of this round."""

    def serve(self, robot: int | None, frame: int | None, stage: Stage) -> None:
        """Let a robot look, in this frame. With no robot named, all that wait for a look get
        one.
        """
        for message in list(stage.held.values()):
            if message.phase == "look" and robot in (None, message.robot):
                stage.release(message, after=0, frame=frame)

    def land(self, robot: int, choice: int, stage: Stage) -> None:
        message = stage.held.get(robot)
        if message is None or not _is_decision(message):
            return
        if self._synchrony is Synchrony.ASYNC:
            _release(message, choice, stage)
            return
        self._picks[robot] = choice
        if self._synchrony is Synchrony.FSYNC:
            self.serve(None, None, stage)

    def on_change(self, stage: Stage) -> None:
        for message in list(stage.held.values()):
            if self._passes_unasked(message, stage):
                stage.release(message, after=0)
        if self._picks and stage.everyone_waits and not self._undecided(stage):
            for message in filter(_is_decision, list(stage.held.values())):
                _release(message, self._picks.get(message.robot, 0), stage)
            self._picks.clear()

    def on_hold(self, message: Held, stage: Stage) -> None:
        """All is decided in `on_change`, which also sees what was held before the player's turn."""

    def awaits_orders(self, stage: Stage) -> bool:
        if any(self._passes_unasked(message, stage) for message in stage.held.values()):
            return False
        return stage.everyone_waits and (not self._picks or bool(self._undecided(stage)))

    def remark(self, stage: Stage) -> str:
        if self._picks and (undecided := self._undecided(stage)):
            return f"Robot {undecided[0]} has a choice too. Make it, and the round ends."
        return ""

    def _passes_unasked(self, message: Held, stage: Stage) -> bool:
        """Return whether a message is released without an order.

        Holding a snapshot or a plain stay would change nothing, and no round is left half done.
        """
        if not _is_decision(message):
            return message.phase == "snapshot"
        if self._synchrony is not Synchrony.ASYNC:
            return not stage.world.is_between_rounds
        return message.phase == "move" and message.step == NO_STEP and len(message.options) < 2

    def _undecided(self, stage: Stage) -> list[int]:
        held = stage.held.values()
        return sorted(m.robot for m in held if len(m.options) > 1 and m.robot not in self._picks)


def _is_decision(message: Held) -> bool:
    return message.phase not in ("look", "snapshot")


def _release(message: Held, choice: int, stage: Stage) -> None:
    stage.release(message, after=0, choice=choice if choice < len(message.options) else None)
