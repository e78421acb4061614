"""`duplicate`: a copy comes up to `delay` later, so it may also come out of order."""

from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.faults.base import Fault, Occasion, Parsers, Site
from torus_swarm.files.units import parse_seconds


@dataclass(frozen=True, kw_only=True)
class Duplicate(Fault):
    """Delivers one more copy of a message, after a random time of up to `delay` seconds."""

    name = "duplicate"
    occasion = Occasion.MESSAGE
    is_directed = True
    settings: ClassVar[Parsers] = {"delay": parse_seconds}
    delay: float = 0.01

    def strike(self, site: Site) -> None:
        site.deliveries.append(site.rng.uniform(0, self.delay))
