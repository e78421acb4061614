"""`crash`: SIGKILL for good. The robot stays where it is, and the others still see it."""

from torus_swarm.faults.base import Fate, Fault


class Crash(Fault):
    name = "crash"
    fate = Fate.KILLED
    breaks_model = True
    is_lasting = True
