"""`fsync`: every robot takes part in every round."""

from torus_swarm.model.senses import Synchrony
from torus_swarm.scheduler.adversaries.rounds import Rounds
from torus_swarm.scheduler.stage import Held, Stage


class FullySynchronous(Rounds):
    """Chooses every robot for every round."""

    synchrony = Synchrony.FSYNC

    def choose(self, looks: list[Held], stage: Stage) -> list[Held]:
        return looks
