"""Faults of processes, with real signals. The protocol must survive them all."""

from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.files.units import parse_seconds
from torus_swarm.scheduler.faults.base import Fault, Parsers, Site


@dataclass(frozen=True, kw_only=True)
class Pause(Fault):
    """SIGSTOP, then SIGCONT."""

    name = "pause"
    settings: ClassVar[Parsers] = {"duration": parse_seconds}
    duration: float = 0.2

    def strike(self, site: Site) -> None:
        site.record(duration=self.duration)


class Restart(Fault):
    """SIGKILL, then a new process for the same robot."""

    name = "restart"


class RestartScheduler(Fault):
    """SIGKILL. Held messages are lost, and the robots repeat them to the new process."""

    name, has_victim = "restart-scheduler", False


class RestartCoordinator(Fault):
    """SIGKILL. The new process rebuilds the world from the trace."""

    name, has_victim = "restart-coordinator", False
