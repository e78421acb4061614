"""`random`: every look, snapshot and move waits for a seeded draw from `--delay`."""

from torus_swarm.scheduler.adversaries.paced import Paced


class RandomDelays(Paced):
    default_delay = "exp:2ms"
    idle_looks_a_move = 4
