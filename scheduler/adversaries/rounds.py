"""The synchronous models: some robots all look, then all of them move, and only then others."""

import math
from abc import ABC, abstractmethod

from torus_swarm.model.senses import Synchrony
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage


class Rounds(Adversary, ABC):
    """It reads the round from what is held, so restarts of any process leave it in step."""

    # Fairness is counted in rounds here. A release by the clock would break the model.
    max_hold = math.inf
    synchrony = Synchrony.SSYNC

    @abstractmethod
    def choose(self, looks: list[Held], stage: Stage) -> list[Held]:
        """Who takes part in the next round, from everyone's looks, the oldest first."""

    def on_hold(self, message: Held, stage: Stage) -> None:
        if message.phase == "snapshot":
            stage.release(message)

    def on_change(self, stage: Stage) -> None:
        if stage.everyone_waits and stage.held:
            held = list(stage.held.values())
            moves = [message for message in held if message.phase == "move"]
            for message in moves or self.choose(held, stage):
                stage.release(message)
