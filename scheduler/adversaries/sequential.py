"""`sequential`: one robot at a time completes its whole cycle."""

from torus_swarm.model.senses import Synchrony
from torus_swarm.scheduler.adversaries.rounds import Rounds
from torus_swarm.scheduler.stage import Held, Stage


class Sequential(Rounds):
    """Makes rounds of one robot. Every other one goes to the longest waiter, the rest to a busy
    one.
    """

    synchrony = Synchrony.SEQUENTIAL

    def __init__(self) -> None:
        self._turns = 0

    def choose(self, looks: list[Held], stage: Stage) -> list[Held]:
        self._turns += 1
        busy = [] if self._turns % 2 else [m for m in looks if not stage.is_idle(m.robot)]
        return [stage.rng.choice(busy) if busy else looks[0]]
