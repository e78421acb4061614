"""Calling on the adversary: once every robot has joined, and within the bounds of fairness."""

import math

from torus_swarm.runtime.timers import Timers
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage


class AdversaryDriver:
    def __init__(self, adversary: Adversary, stage: Stage, timers: Timers) -> None:
        self._adversary, self._stage, self._timers = adversary, stage, timers
        self._has_begun = False

    def present(self, message: Held) -> None:
        if self._has_begun:
            self._adversary.on_hold(message, self._stage)

    def advance(self) -> float:
        """Returns when the oldest message will have been held too long."""
        world = self._stage.world
        if not self._has_begun:
            if world.joined < len(world.bodies):
                return math.inf
            self._begin()
        self._adversary.on_change(self._stage)
        return self._release_overdue()

    def _begin(self) -> None:
        self._has_begun, held = True, self._stage.held
        early = [held.pop(robot) for robot in sorted(held)]
        for message in early:
            message.since = self._timers.now
            held[message.robot] = message
        for message in early:
            if held.get(message.robot) is message:
                self.present(message)

    def _release_overdue(self) -> float:
        held = self._stage.held
        longest = self._adversary._longest_hold(len(self._stage.world.bodies))
        while held:
            oldest = next(iter(held.values()))
            if (expires_at := oldest.since + longest) > self._timers.now:
                return expires_at
            self._stage.release(oldest, after=0)
        return math.inf
