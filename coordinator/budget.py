"""Which faults of a run lie within the algorithm's claim. They are those that the checker tries."""

from collections import Counter
from typing import TYPE_CHECKING

from torus_swarm.faults.base import Fate, Fault, Occasion
from torus_swarm.faults.tolerance import parse_tolerances
from torus_swarm.model.space import Node

if TYPE_CHECKING:
    from torus_swarm.coordinator.world import World


class Budget:
    """Counts a run's faults against what the algorithm claims to tolerate.

    The rules are those of checker/core/strikes.py. A fault beyond them excuses the algorithm.
    """

    def __init__(self, world: "World", tolerates: tuple[str, ...], collisions: bool) -> None:
        self._world, self._collisions = world, collisions
        self.claim = {each.kind: each for each in parse_tolerances(tolerates)}
        self.spent: Counter[type[Fault]] = Counter()
        self.strikes: list[tuple[type[Fault], int]] = []
        """Each fault that the claim has covered, with its victim."""

    def has_room(self, kind: type[Fault]) -> bool:
        return kind in self.claim and self.spent[kind] < self.claim[kind].most

    def is_the_moment(self, kind: type[Fault], robot: int) -> bool:
        """Whether such a fault may strike now. A crash or a misreading may at any time."""
        world = self._world
        if kind.fate is Fate.KILLED or kind.occasion is Occasion.LOOK:
            return True
        if world.in_rounds:
            return not world.deciding
        return not (kind.relocates and robot in world.deciding)

    def allows(self, kind: type[Fault], robot: int) -> bool:
        world = self._world
        if not (self.has_room(kind) and self.is_the_moment(kind, robot)) or robot in world.crashed:
            return False
        if kind.is_lasting and (robot in world.faulty or len(world.faulty) + 2 > len(world.bodies)):
            return False
        node = world.bodies[robot].node
        is_with_the_crashed = all(world.bodies[other].node == node for other in world.crashed)
        return is_with_the_crashed or self.claim[kind].where == "anywhere"

    def barred_nodes(self) -> set[Node]:
        """Return the nodes that a displaced robot must avoid, if robots must not meet."""
        return set() if self._collisions else set(self._world.heights)

    def spend(self, kind: type[Fault], robot: int, to: Node | None = None) -> bool:
        """Count a fault, and return whether the claim covers it. Call it before the fault acts."""
        is_covered = self.allows(kind, robot) and not (to and to in self.barred_nodes())
        self.spent[kind] += is_covered
        if is_covered:
            self.strikes.append((kind, robot))
        return is_covered
