"""Holding idle robots' looks. If all looked again after every move, large swarms would crawl."""

from collections import defaultdict
from itertools import islice
from typing import ClassVar

from torus_swarm.model.space import Node
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage

_FIRST_WAVE = 4


class Paced(Adversary):
    """Serves busy robots as they come, and idle ones in turn, so many for each move.

    A robot is idle if it stayed last time, and has no reason to move now. Once nobody else can act,
    idle robots are woken in growing waves, until one has something to do or all have looked.
    """

    _takes_looks_early = _holds_only_idle_looks = True
    idle_looks_a_move: ClassVar[float]
    wakes_at_once: ClassVar[bool] = True
    """Whether a robot with a new order is served before the busy ones have finished."""

    def __init__(self) -> None:
        self._idle: dict[int, Node] = {}
        self._idle_on: defaultdict[Node, set[int]] = defaultdict(set)
        self._version = 0
        self._credit = 0.0
        self._wave = _FIRST_WAVE

    def serve(self, message: Held, stage: Stage) -> None:
        stage.release(message)

    def on_hold(self, message: Held, stage: Stage) -> None:
        robot = message.robot
        self._forget(robot)
        if message.phase == "look" and stage.is_idle(robot):
            node = self._idle[robot] = stage.world.bodies[robot].node
            self._idle_on[node].add(robot)
        else:
            self.serve(message, stage)

    def on_change(self, stage: Stage) -> None:
        world = stage.world
        if not self._idle:
            self._version = world.version
        elif world.version != self._version:
            self._credit += self.idle_looks_a_move * (world.version - self._version)
            self._version, self._wave = world.version, _FIRST_WAVE
            self._wake(list(islice(self._idle, int(self._credit))), stage)
            self._credit %= 1
            if self.wakes_at_once:
                self._wake_the_ordered(stage)
        if stage.everyone_waits:
            self._wake_the_ordered(stage)
        if stage.everyone_waits:
            # Search for a robot with something to do, in growing waves.
            behind = (robot for robot in self._idle if robot not in world.settled)
            self._wake(list(islice(filter(stage.held.__contains__, behind), self._wave)), stage)
            self._wave = min(2 * self._wave, len(world.bodies))

    def _wake_the_ordered(self, stage: Stage) -> None:
        ordered = (r for node in stage.ordered_nodes() or () for r in self._idle_on.get(node, ()))
        self._wake([robot for robot in ordered if robot not in stage.world.settled], stage)

    def _wake(self, robots: list[int], stage: Stage) -> None:
        for robot in robots:
            self._forget(robot)
            if message := stage.held.get(robot):
                self.serve(message, stage)

    def _forget(self, robot: int) -> None:
        if node := self._idle.pop(robot, None):
            self._idle_on[node].discard(robot)
