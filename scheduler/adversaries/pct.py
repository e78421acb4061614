"""`pct`: probabilistic concurrency testing, after Burckhardt, Kothari, Musuvathi and Nagarakatte.

"A Randomized Scheduler with Probabilistic Guarantees of Finding Bugs", ASPLOS 2010.
"""

from collections.abc import Callable, Mapping
from typing import ClassVar

from torus_swarm.files.units import parse_count
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage


class Priorities(Adversary):
    """Gives the robots random ranks. The first that has something to do takes the next step.

    A step is a decision to act, or its taking effect. At `depth - 1` random steps, the robot whose
    turn it is drops to the last rank, so that all others run on while its move is held. A run might
    never end like that, so after `steps` steps all robots are served, and new ranks are drawn.
    """

    settings: ClassVar[Mapping[str, Callable[[str], object]]] = {
        "depth": parse_count,
        "steps": parse_count,
    }

    def __init__(self, depth: int = 3, steps: int = 0) -> None:
        self._changes, self._steps = max(0, depth - 1), steps
        self._ranking: list[int] = []
        self._change_points: set[int] = set()
        self._steps_left = 0

    def on_hold(self, message: Held, stage: Stage) -> None:
        if message.phase != "look" and not message.acts:
            stage.release(message)
        elif message.acts:
            self._count_step(message.robot)

    def on_change(self, stage: Stage) -> None:
        if not (stage.everyone_waits and stage.held):
            return
        if not self._ranking:
            self._draw(stage)
        if self._steps_left <= 0:
            self._draw(stage)
            for message in list(stage.held.values()):
                stage.release(message)
        elif first := self._first_with_work(stage):
            stage.release(first)
            if first.acts:
                self._count_step(first.robot)

    def _first_with_work(self, stage: Stage) -> Held | None:
        """Return the message of the best-ranked robot that has something to do.

        A robot that has seen the present state and stays is like a thread that is blocked.
        """
        ranked = [stage.held[robot] for robot in self._ranking if robot in stage.held]
        awake = [m for m in ranked if m.acts or m.robot not in stage.world.settled]
        if stage.ordered_nodes() is not None:
            awake = [m for m in awake if m.acts or not stage.is_idle(m.robot)] or awake
        return awake[0] if awake else None

    def _count_step(self, robot: int) -> None:
        if self._steps_left in self._change_points:
            self._ranking.remove(robot)
            self._ranking.append(robot)
        self._steps_left -= 1

    def _draw(self, stage: Stage) -> None:
        robots, space = len(stage.world.bodies), stage.world.space
        # Gathering takes about half as many moves, and a move is two steps.
        steps = self._steps_left = self._steps or robots * space.extent // 2
        self._ranking = stage.rng.sample(range(robots), robots)
        self._change_points = set(stage.rng.sample(range(1, steps + 1), min(steps, self._changes)))
