"""Cutting a run into the stretches that make it fair, which the field calls rounds or epochs."""

from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Event, Looked, Moved, Stayed


class Epochs:
    """Follows a run's epochs. One ends once every correct robot has looked in it, and answered.

    A stretch of a run that holds a whole epoch is fair, even if it is repeated for ever.
    """

    def __init__(self, world: World) -> None:
        self._world, self._began = world, world.events
        self._looked: set[int] = set()
        self._served: set[int] = set()
        self._completed = 0
        self.last_began = -1
        """How many events came before the last complete epoch."""

    @property
    def begun(self) -> int:
        return self._completed + bool(self._looked)

    def observe(self, event: Event) -> None:
        world = self._world
        if isinstance(event, Looked) and not event.again:
            self._looked.add(event.robot)
        elif isinstance(event, Moved | Stayed) and event.robot in self._looked:
            self._served.add(event.robot)
            unserved = (world.crashed | world.byzantine) - self._served if world.faulty else ()
            if len(self._served) + len(unserved) == len(world.bodies):
                self.last_began, self._began = self._began, world.events
                self._completed, self._looked, self._served = self._completed + 1, set(), set()
