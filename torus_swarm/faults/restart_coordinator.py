"""`restart-coordinator`: the new process rebuilds the world from the trace."""

from torus_swarm.faults.base import Fault


class RestartCoordinator(Fault):
    name = "restart-coordinator"
    kills = "coordinator"
