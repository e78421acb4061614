"""`eager`: finishes quickly. It serves robots that have something to do, and the others seldom."""

from torus_swarm.scheduler.adversaries.paced import Paced


class Eager(Paced):
    idle_looks_a_move = 1 / 16
