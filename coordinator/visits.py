"""Which nodes have been visited, for the goals that ask."""

from torus_swarm.coordinator.world import World
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.space import Node

_ANYONE = -1
_Visit = tuple[int, Node]


class VisitRecord:
    """A robot visits a node for as long as it stands there."""

    def __init__(self, world: World, needed: Visits) -> None:
        self._world, self._needed = world, needed
        self._is_needed = needed is not Visits.NONE
        self._by_each = needed is Visits.FOR_EVER_BY_EACH
        self._visitors = [*range(len(world.bodies))] if self._by_each else [_ANYONE]
        self._nodes = dict(enumerate(world.positions))
        """Of the robots whose visits count."""
        self._left_at: dict[_Visit, int] = {}
        self._this_lap = self._present()
        self.laps = 0
        """How often all the visits have been made, one lap after the other."""

    def note(self, robot: int, to: Node) -> None:
        if not self._is_needed or robot not in self._nodes:
            return
        visitor = robot if self._by_each else _ANYONE
        self._left_at[visitor, self._nodes[robot]] = self._world.events
        self._nodes[robot] = to
        self._this_lap.add((visitor, to))

    def begin_again(self, robot: int) -> None:
        """After a tolerated fault. It may have ended this robot's visits for good."""
        if robot in self._world.uncounted:
            self._nodes.pop(robot, None)
        self._visitors = [*self._nodes] if self._by_each else self._visitors
        self._this_lap, self.laps = self._present(), 0

    def count_lap(self) -> None:
        """Call it once for each new state that robots can see."""
        if not self._is_needed:
            return
        if len(self._this_lap) == len(self._visitors) * self._world.space.size:
            self.laps += 1
            self._this_lap = self._present()

    def neglected(self, since: int) -> Node | None:
        """A node that lacks its visits, if what has happened after so many events is repeated."""
        if not self._is_needed:
            return None
        present, since = self._present(), 0 if self._needed is Visits.ONCE else since
        for visitor in self._visitors:
            for node in self._world.space.nodes():
                visit = visitor, node
                if visit not in present and self._left_at.get(visit, 0) <= since:
                    return node
        return None

    def _present(self) -> set[_Visit]:
        return {(robot if self._by_each else _ANYONE, node) for robot, node in self._nodes.items()}
