"""`eager`: finishes quickly. It serves robots that have something to do, and the others seldom."""

from torus_swarm.scheduler.adversaries.paced import Paced


class Eager(Paced):
    """Finishes soonest, by spending almost no looks on idle robots."""

    max_hold = 30.0
    serves_few_at_once = True
    idle_looks_a_move = 1 / 32
    wakes_at_once = False

    def _longest_hold(self, robots: int) -> float:
        """Hold longer in a large swarm, since each idle robot looks once in that time."""
        return self.max_hold * max(1, robots / 1000)
