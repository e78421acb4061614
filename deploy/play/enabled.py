"""Which robots are enabled: they would move, change colour or fail if they looked now."""

from concurrent.futures import Future
from contextlib import ExitStack

from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError
from torus_swarm.files.events import Looked
from torus_swarm.model.start import Start
from torus_swarm.model.view import Move
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import local_pool
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.source import Source

_SECONDS_TO_FIND = 2

ByFrame = dict[int, list[int]]
"""The enabled robots, for each mirror image in which they may be shown their view."""


class EnabledRobots:
    """Finds the enabled robots in a worker process, so that a slow algorithm holds nothing up."""

    def __init__(self, source: Source) -> None:
        self._source, self._stack = source, ExitStack()
        self._pool = self._stack.enter_context(local_pool(1))
        self._asked: Start | None = None
        self._answer: Future[ByFrame] = Future()

    def find(self, world: World) -> ByFrame | None:
        """Return the enabled robots, or None while the worker is busy, or {} if it cannot tell."""
        colours = "".join(body.colour for body in world.bodies)
        if (position := Start(world.space, tuple(world.positions), colours)) != self._asked:
            self._answer.cancel()
            self._asked = position
            self._answer = self._pool.submit(_enabled_in, self._source, position)
        if not self._answer.done():
            return None
        return {} if self._answer.exception() else self._answer.result()

    def close(self) -> None:
        self._stack.close()


def _enabled_in(source: Source, position: Start) -> ByFrame:
    algorithm = load_algorithm(source)
    world = World(position, algorithm.declaration.senses)
    deadline = clock.now() + _SECONDS_TO_FIND

    def is_enabled(robot: int, frame: int) -> bool:
        if clock.now() > deadline:
            raise TimeoutError
        try:
            actions = algorithm.actions(world.view(Looked(robot, frame, t=0)))
        except AlgorithmError:
            return True
        return any(action.colour or action.move is not Move.STAY for action in actions)

    robots = range(len(position.robots))
    return {frame: [r for r in robots if is_enabled(r, frame)] for frame in world.frames}
