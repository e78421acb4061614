"""`pause`: SIGSTOP, then SIGCONT."""

from torus_swarm.faults.base import Fate
from torus_swarm.faults.interruption import Interruption


class Pause(Interruption):
    name = "pause"
    fate = Fate.PAUSED
