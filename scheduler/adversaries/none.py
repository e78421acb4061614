"""`none`: the operating system is the only adversary."""

from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.stage import Held, Stage


class NoDelay(Adversary):
    """Releases every message at once."""

    heeds_delay = False
    _takes_looks_early = _holds_only_idle_looks = True

    def on_hold(self, message: Held, stage: Stage) -> None:
        stage.release(message, after=0)
