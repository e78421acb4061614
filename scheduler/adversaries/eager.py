"""`eager`: finishes quickly. It serves robots that have something to do, and the others seldom."""

from torus_swarm.scheduler.adversaries.paced import Paced


class Eager(Paced):
    max_hold = 30.0
    serves_few_at_once = True
    idle_looks_a_move = 1 / 32
    wakes_at_once = False

    def _longest_hold(self, robots: int) -> float:
        """Each idle robot looks once in that time, and those looks must not crowd out the moves."""
        return self.max_hold * max(1, robots / 1000)
