"""`partition`: nothing passes to or from the victims, by default a random third."""

import random
from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.faults.base import Fault, Parsers, Site
from torus_swarm.files.units import parse_seconds


@dataclass(frozen=True, kw_only=True)
class Partition(Fault):
    name = "partition"
    settings: ClassVar[Parsers] = {"duration": parse_seconds}
    duration: float = 0.2

    def victims(self, alive: list[int], rng: random.Random) -> list[int]:
        if self.robot:
            return super().victims(alive, rng)
        return rng.sample(alive, len(alive) // 3 or 1)

    def strike(self, site: Site) -> None:
        site.cut_off_for = self.duration
        site.record(duration=self.duration)
