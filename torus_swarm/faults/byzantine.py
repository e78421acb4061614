"""`byzantine`: the robot's process gives way to one that makes arbitrary hops, then stays."""

from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.faults.base import Fate, Fault, Parsers, Site
from torus_swarm.files.units import parse_count


@dataclass(frozen=True, kw_only=True)
class Byzantine(Fault):
    name = "byzantine"
    fate = Fate.REPLACED
    breaks_model = True
    is_lasting = True
    settings: ClassVar[Parsers] = {"moves": lambda text: max(1, parse_count(text))}
    moves: int = 10

    def strike(self, site: Site) -> None:
        site.record(moves=self.moves)
