"""Calling on the adversary: once every robot has joined, and within the bounds of fairness."""

import math

from torus_swarm.runtime.timers import Timers
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage


class AdversaryDriver:
    """Calls the adversary, and keeps it fair.

    It hears of no message until all robots have joined. A message that it holds for longer than its
    `max_hold` is released without it.
    """

    def __init__(self, adversary: Adversary, stage: Stage, timers: Timers) -> None:
        self._adversary, self._stage, self._timers = adversary, stage, timers
        self._has_begun = False

    def present(self, message: Held) -> None:
        if self._has_begun:
            self._adversary.on_hold(message, self._stage)

    def advance(self) -> float:
        """Let the adversary act. Return the time at which the oldest message will be overdue."""
        world = self._stage.world
        if not self._has_begun:
            if world.joined < len(world.bodies):
                return math.inf
            self._begin()
        self._adversary.on_change(self._stage)
        if world.has_rested and self._adversary.max_hold < math.inf:
            self._keep_robots_looking()
        return self._release_overdue()

    def _keep_robots_looking(self) -> None:
        """Serve the looks of a swarm at rest, which goes on only if the run has a duration.

        Adversaries that hold idle robots' looks until someone moves would let it fall silent.
        """
        for message in list(self._stage.held.values()):
            if message.phase == "look":
                self._stage.release(message)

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
