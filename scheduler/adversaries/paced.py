"""The adversaries `random`, `starve` and `eager`, which hold back the looks of idle robots.

If every robot looked again after each move, a large swarm would spend nearly all its time on looks
that change nothing. So the base class `Paced` rations those looks.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from itertools import islice
from typing import ClassVar

from torus_swarm.files.units import parse_robots, parse_seconds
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


class Eager(Paced):
    """The adversary `eager`. It finishes soonest, by spending almost no looks on idle robots."""

    max_hold = 30.0
    serves_few_at_once = True
    idle_looks_a_move = 1 / 32
    wakes_at_once = False

    def _longest_hold(self, robots: int) -> float:
        """Hold longer in a large swarm, since each idle robot looks once in that time."""
        return self.max_hold * max(1, robots / 1000)


class RandomDelays(Paced):
    """The adversary `random`. Each look, snapshot and move waits for a draw from `--delay`."""

    default_delay = "exp:2ms"
    idle_looks_a_move = 4


class Starve(RandomDelays):
    """The adversary `starve`. It is like `random`, but holds its victims' requests for `wait`."""

    settings: ClassVar[Mapping[str, Callable[[str], object]]] = {
        "robot": parse_robots,
        "wait": parse_seconds,
    }
    _holds_only_idle_looks = False

    def __init__(self, robot: Collection[int] = (0,), wait: float = 0.1) -> None:
        super().__init__()
        self._victims, self._wait = robot, wait

    def serve(self, message: Held, stage: Stage) -> None:
        starved = message.robot in self._victims and message.phase != "snapshot"
        stage.release(message, after=self._wait if starved else None)
