"""Faults of the network. The protocol must survive them all."""

import random
from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.files.units import parse_seconds
from torus_swarm.scheduler.faults.base import Fault, Occasion, Parsers, Site


class Drop(Fault):
    name, occasion = "drop", Occasion.MESSAGE

    def strike(self, site: Site) -> None:
        site.deliveries.clear()


@dataclass(frozen=True, kw_only=True)
class Duplicate(Fault):
    """The copy comes up to `delay` later, so it may also come out of order."""

    name, occasion = "duplicate", Occasion.MESSAGE
    settings: ClassVar[Parsers] = {"delay": parse_seconds}
    delay: float = 0.01

    def strike(self, site: Site) -> None:
        site.deliveries.append(site.rng.uniform(0, self.delay))


@dataclass(frozen=True, kw_only=True)
class Reorder(Fault):
    """The message is `delay` late, so later ones overtake it, its own retry among them."""

    name, occasion = "reorder", Occasion.MESSAGE
    settings: ClassVar[Parsers] = {"delay": parse_seconds}
    delay: float = 0.02

    def strike(self, site: Site) -> None:
        site.deliveries[:] = [delay + self.delay for delay in site.deliveries]


@dataclass(frozen=True, kw_only=True)
class Partition(Fault):
    """Nothing passes to or from the victims. Unless they are named, they are a random third."""

    name = "partition"
    settings: ClassVar[Parsers] = {"duration": parse_seconds}
    duration: float = 0.2

    def victims(self, alive: list[int], rng: random.Random) -> list[int]:
        return (
            super().victims(alive, rng) if self.robot else rng.sample(alive, len(alive) // 3 or 1)
        )

    def strike(self, site: Site) -> None:
        site.cut_off_for = self.duration
        site.record(duration=self.duration)
