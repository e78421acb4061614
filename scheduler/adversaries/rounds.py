"""The synchronous models: some robots all look, then all of them act, and only then others."""

import math
from abc import ABC, abstractmethod

from torus_swarm.model.senses import Synchrony
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage


class Rounds(Adversary, ABC):
    """The base of the synchronous adversaries, which differ in whom they `choose` for a round.

    It reads the state of the round from the world, so a restart of any process leaves it in step.
    """

    # Fairness is counted in rounds here. A release by the clock would break the model.
    max_hold = math.inf
    synchrony = Synchrony.SSYNC

    @abstractmethod
    def choose(self, looks: list[Held], stage: Stage) -> list[Held]:
        """Pick who takes part in the next round, from everyone's looks, the oldest first."""

    def serve(self, message: Held, stage: Stage) -> None:
        stage.release(message)

    def on_hold(self, message: Held, stage: Stage) -> None:
        if message.phase == "snapshot":
            stage.release(message)

    def on_change(self, stage: Stage) -> None:
        if stage.everyone_waits and stage.held:
            for message in self._next(list(stage.held.values()), stage):
                self.serve(message, stage)

    def _next(self, held: list[Held], stage: Stage) -> list[Held]:
        """Return the messages to release now that all robots wait."""
        world = stage.world
        # A restarted robot of this round, or a request that an earlier scheduler has passed.
        if behind := [m for m in held if (m.phase == "look") == (m.robot in world.deciding)]:
            return behind
        looks = [message for message in held if message.phase == "look"]
        if not world.deciding:
            return self.choose(looks, stage)
        if looks and self.synchrony is Synchrony.FSYNC and not world.round_has_answers:
            return looks  # A scheduler died with them.
        return [message for message in held if message.phase != "look"]
