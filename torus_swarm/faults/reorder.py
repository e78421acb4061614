"""`reorder`: a message is `delay` late, so later ones overtake it, its own retry among them."""

from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.faults.base import Fault, Occasion, Parsers, Site
from torus_swarm.files.units import parse_seconds


@dataclass(frozen=True, kw_only=True)
class Reorder(Fault):
    """Delays every copy of one message by `delay` seconds."""

    name = "reorder"
    occasion = Occasion.MESSAGE
    is_directed = True
    settings: ClassVar[Parsers] = {"delay": parse_seconds}
    delay: float = 0.02

    def strike(self, site: Site) -> None:
        site.deliveries[:] = [delay + self.delay for delay in site.deliveries]
