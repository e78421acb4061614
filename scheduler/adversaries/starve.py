"""`starve`: like `random`, but the looks and moves of chosen robots wait much longer."""

from collections.abc import Callable, Collection, Mapping
from typing import ClassVar

from torus_swarm.files.units import parse_robots, parse_seconds
from torus_swarm.scheduler.adversaries.random_delays import RandomDelays
from torus_swarm.scheduler.stage import Held, Stage


class Starve(RandomDelays):
    """Holds each request of its victims for `wait` seconds, and serves the others as `random`
    does.
    """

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
