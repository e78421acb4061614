"""`stale`: lets everyone decide, then lands only the freshest move, so the others grow old."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from torus_swarm.files.units import parse_count
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage


class Stale(Adversary):
    """Moves land one at a time, with looks in between, which also splits every tower."""

    settings: ClassVar[Mapping[str, Callable[[str], object]]] = {"patience": parse_count}

    def __init__(self, patience: int = 32) -> None:
        """A move that `patience` others have overtaken is next."""
        self._patience = patience

    def on_hold(self, message: Held, stage: Stage) -> None:
        if message.phase != "look" and not message.is_hop:
            stage.release(message)

    def on_change(self, stage: Stage) -> None:
        if not stage.everyone_waits:
            return
        world, held = stage.world, stage.held.values()
        hops = [message for message in held if message.is_hop]
        behind = [m for m in held if not m.is_hop and m.robot not in world.settled]
        foreseen = stage.ordered_nodes() is not None
        looks = [m for m in behind if not (foreseen and stage.is_idle(m.robot))]
        if looks or not hops:
            for message in looks or behind:
                stage.release(message)
            return

        def age(hop: Held) -> int:
            return world.version - world.bodies[hop.robot].looked_at

        hops.sort(key=lambda hop: hop.robot)
        stage.rng.shuffle(hops)
        oldest = max(hops, key=age)
        stage.release(oldest if age(oldest) >= self._patience else min(hops, key=age))
