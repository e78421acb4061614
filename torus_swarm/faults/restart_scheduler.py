"""`restart-scheduler`: held messages are lost, and the robots repeat them to the new process."""

from torus_swarm.faults.base import Fault


class RestartScheduler(Fault):
    name = "restart-scheduler"
    kills = "scheduler"
