"""`restart`: SIGKILL, then a new process for the same robot."""

from torus_swarm.faults.base import Fate, Fault


class Restart(Fault):
    name = "restart"
    fate = Fate.REPLACED
