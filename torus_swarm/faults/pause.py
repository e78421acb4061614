"""`pause`: SIGSTOP, then SIGCONT."""

from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.faults.base import Fate, Fault, Parsers, Site
from torus_swarm.files.units import parse_seconds


@dataclass(frozen=True, kw_only=True)
class Pause(Fault):
    name = "pause"
    fate = Fate.PAUSED
    settings: ClassVar[Parsers] = {"duration": parse_seconds}
    duration: float = 0.2

    def strike(self, site: Site) -> None:
        site.record(duration=self.duration)
