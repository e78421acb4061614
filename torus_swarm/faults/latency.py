"""`latency`: every message to or from the victims takes `delay` longer, as on a slow link."""

import random
from dataclasses import dataclass, field
from typing import ClassVar

from torus_swarm.faults.base import Fault, Occasion, Parsers
from torus_swarm.files.delays import Distribution, parse_distribution


@dataclass(frozen=True, kw_only=True)
class Latency(Fault):
    """Delays each message by a time that is drawn from the distribution `delay`."""

    name = "latency"
    occasion = Occasion.CONTINUOUS
    is_directed = True
    settings: ClassVar[Parsers] = {"delay": parse_distribution}
    delay: Distribution = field(default=parse_distribution("100ms"))

    def transit_time(self, rng: random.Random) -> float:
        return self.delay.draw(rng)
