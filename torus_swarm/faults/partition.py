"""`partition`: nothing passes to or from the victims, by default a random third."""

import random

from torus_swarm.faults.interruption import Interruption


class Partition(Interruption):
    """Cuts the victims' links to the scheduler for the duration of each strike."""

    name = "partition"
    is_directed = True
    cuts_link = True

    @staticmethod
    def random_victims(candidates: list[int], rng: random.Random) -> list[int]:
        return rng.sample(candidates, len(candidates) // 3 or 1)
