"""What `pause` and `partition` share: each strike stops its victim for some time."""

import math
from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.faults.base import Fault, Parsers, Site
from torus_swarm.files.units import parse_seconds

_USUAL_SECONDS = 0.2


@dataclass(frozen=True, kw_only=True)
class Interruption(Fault):
    """A fault whose strikes last for `duration`, and never beyond `until`.

    With no `duration`, a single strike lasts up to `until` if that is given.
    """

    settings: ClassVar[Parsers] = {"duration": parse_seconds}
    duration: float | None = None

    def strike(self, site: Site) -> None:
        seconds = self.duration
        if seconds is None:
            fills_its_time = self.until is not None and self.strikes_once
            seconds = math.inf if fills_its_time else _USUAL_SECONDS
        site.record(duration=round(min(seconds, site.seconds_left), 6))
