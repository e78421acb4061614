"""The synchronous adversaries `fsync`, `ssync` and `sequential`.

In each round, the chosen robots all look, and then all of them act. Only then does the next round
begin.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter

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


class FullySynchronous(Rounds):
    """The adversary `fsync`, which chooses every robot for every round."""

    synchrony = Synchrony.FSYNC

    def choose(self, looks: list[Held], stage: Stage) -> list[Held]:
        return looks


MOST_ROUNDS_MISSED = 4


class SemiSynchronous(Rounds):
    """The adversary `ssync`, which tosses a coin for each robot.

    To stay fair, it leaves no robot out of more than four rounds in a row.
    """

    def __init__(self) -> None:
        self._missed: Counter[int] = Counter()

    def choose(self, looks: list[Held], stage: Stage) -> list[Held]:
        looks = sorted(looks, key=lambda look: look.robot)
        chosen = [
            look
            for look in looks
            if stage.rng.random() < 0.5 or self._missed[look.robot] >= MOST_ROUNDS_MISSED
        ] or [stage.rng.choice(looks)]
        self._missed.update(look.robot for look in looks)
        for look in chosen:
            del self._missed[look.robot]
        return chosen


class Sequential(Rounds):
    """The adversary `sequential`, whose rounds have one robot each.

    Every second round goes to the robot that has waited longest, and the others to a busy one.
    """

    synchrony = Synchrony.SEQUENTIAL

    def __init__(self) -> None:
        self._turns = 0

    def choose(self, looks: list[Held], stage: Stage) -> list[Held]:
        self._turns += 1
        busy = [] if self._turns % 2 else [m for m in looks if not stage.is_idle(m.robot)]
        return [stage.rng.choice(busy) if busy else looks[0]]
