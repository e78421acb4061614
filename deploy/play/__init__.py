"""`play`: a swarm whose scheduler takes a person's orders.

Processes cannot go back in time. To undo or branch, new ones replay the events that are kept.
"""

import math
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Self

from torus_swarm.deploy.play.take import Moment, Take
from torus_swarm.deploy.run.plan import plan_with
from torus_swarm.deploy.run.scenario import combine
from torus_swarm.errors import InputError
from torus_swarm.files.folders import choose_folder
from torus_swarm.scheduler.console import PLAYER, HandOver, Order
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import AlgorithmLike, find_algorithm

_SLOW_MOTION = "uniform:100ms-400ms,snapshot=0"
"""An adversary that takes over must be slow enough to watch, and to stop."""


class Game:
    take: Take
    """From the first `go_to` on."""

    def __init__(self, algorithm: AlgorithmLike, adversary: str | None = None) -> None:
        """The player can hand over to this `adversary`, besides the bundled ones."""
        self.adversary = adversary
        self.proxy = AlgorithmProxy(find_algorithm(algorithm))
        self.takes = 0
        self.history: list[Moment] = []
        self._algorithm = algorithm
        self._scratch = TemporaryDirectory(prefix="torus-swarm-play-")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._scratch, self.proxy:
            if self.takes:
                self.take.stop()

    def new_folder(self) -> Path:
        """It lasts as long as the game."""
        return Path(mkdtemp(dir=self._scratch.name))

    def now(self) -> Moment:
        return Moment.at_end_of(self.take.trace)

    def give(self, order: Order) -> None:
        if order != HandOver(PLAYER):
            self.history.append(self.now())
        self.take.give(order)

    def save(self) -> Path:
        folder = choose_folder(None, "game")
        self.take.save(folder)
        return folder

    def go_to(self, moment: Moment) -> None:
        before = [self.now()] if self.takes else []
        self._launch(moment, self.proxy)
        self.history += before

    def undo(self) -> None:
        if not self.history:
            raise InputError("There is nothing to undo. Step back and branch instead.")
        self._launch(self.history[-1], self.proxy)
        self.history.pop()

    def reload(self) -> None:
        """The game is replayed as far as the new code agrees. Code that fails changes nothing."""
        now, world = self.now(), self.take.world()
        fresh = AlgorithmProxy(find_algorithm(self._algorithm))
        try:
            if fresh.declaration.senses == self.proxy.declaration.senses:
                self._launch(now._replace(events=world.events - bool(world.end)), fresh)
            else:
                # What other robots saw means nothing to these.
                start = replace(now.start, colours="")
                self._launch(Moment(start, now.seed, now.synchrony), fresh)
                self.history.clear()
            self.proxy, fresh = fresh, self.proxy
        finally:
            fresh.close()

    def _launch(self, moment: Moment, proxy: AlgorithmProxy) -> None:
        flags = {"start": moment.start, "seed": moment.seed, "force": True}
        plan, declaration = (
            plan_with(proxy, combine(None, flags), self.adversary),
            proxy.declaration,
        )
        plan = replace(
            plan,
            delay=_SLOW_MOTION,
            timeout=math.inf,
            synchrony=moment.synchrony,
            outside_theorem=plan.outside_theorem or declaration.refuses_schedule(moment.synchrony),
        )
        earlier = self.take if self.takes else None
        self.take = Take(plan, moment, self.new_folder())
        self.takes += 1
        if earlier:
            earlier.stop()
