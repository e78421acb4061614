"""`stale`: every robot decides as early as it can, and moves as late as it can."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from torus_swarm.files.units import parse_count
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage


class Stale(Adversary):
    """Makes as many moves as it can rest on views that are out of date.

    Every robot looks and decides, and then one move is applied, which makes the other held moves
    stale. That also splits every tower. The oldest move goes first. While three other nodes hold
    moves, it is kept back so that it grows staler.
    """

    settings: ClassVar[Mapping[str, Callable[[str], object]]] = {"patience": parse_count}

    def __init__(self, patience: int = 32) -> None:
        """Set how many other moves may overtake one, before that one has to go."""
        self._patience = patience

    def on_hold(self, message: Held, stage: Stage) -> None:
        if message.phase != "look" and not message.acts:
            stage.release(message)

    def on_change(self, stage: Stage) -> None:
        if not stage.everyone_waits:
            return
        world, held = stage.world, stage.held.values()
        hops = [message for message in held if message.acts]
        behind = [m for m in held if not m.acts and m.robot not in world.settled]
        foreseen = stage.ordered_nodes() is not None
        looks = [
            m
            for m in behind
            if not (foreseen and stage.is_idle(m.robot)) or self._age(m, stage) >= self._patience
        ]
        if looks or not hops:
            for message in looks or behind:
                stage.release(message)
        else:
            stage.release(self._next_to_land(hops, stage))

    @staticmethod
    def _age(message: Held, stage: Stage) -> int:
        """How often the world has changed since the robot's last look."""
        return stage.world.version - stage.world.bodies[message.robot].looked_at

    def _next_to_land(self, hops: list[Held], stage: Stage) -> Held:
        bodies = stage.world.bodies
        # Ties are not left to chance, so that a scenario with no seed shows one failure each time.
        oldest, *others = sorted(hops, key=lambda hop: (bodies[hop.robot].looked_at, -hop.robot))
        age = self._age(oldest, stage)
        elsewhere = {bodies[hop.robot].node for hop in others} - {bodies[oldest.robot].node}
        return others[0] if 0 < age < self._patience and len(elsewhere) >= 3 else oldest
