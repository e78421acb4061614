"""`ssync`: each robot takes part in a round with probability one half."""

from collections import Counter

from torus_swarm.scheduler.adversaries.rounds import Rounds
from torus_swarm.scheduler.stage import Held, Stage

MOST_ROUNDS_MISSED = 4


class SemiSynchronous(Rounds):
    """Tosses a coin for each robot, but leaves none out of more than four rounds in a row."""

    def __init__(self) -> None:
        self._missed: Counter[int] = Counter()

    def choose(self, looks: list[Held], stage: Stage) -> list[Held]:
        looks = sorted(looks, key=lambda look: look.robot)
        chosen = [
            look
            for look in looks
            if stage.rng.random() < 0.5 or self._missed[look.robot] >= MOST_ROUNDS_MISSED
        ] or [stage.rng.choice(looks)]
        self._missed.update(look.robot for look in looks)
        for look in chosen:
            del self._missed[look.robot]
        return chosen
