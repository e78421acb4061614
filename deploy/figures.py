"""The figures of a run and of a swarm that is still running, as users get them."""

from dataclasses import dataclass
from typing import Any


class _AlsoByKey:
    """Lets a field be read as in the JSON of the same object: `figures["moves"]`."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


@dataclass(frozen=True)
class HostFigures(_AlsoByKey):
    """What the robots on one host have done. A time is None if no robot there has reported one."""

    robots: int
    """How many robots the host has now, or had at the end."""
    looks: int
    moves: int
    look_p50_ms: float | None
    look_p99_ms: float | None
    """How long a robot waited for a snapshot, as the median and the 99th percentile."""
    held_p50_ms: float | None
    """The part of that wait in which the scheduler held the robot's messages."""
    network_p50_ms: float | None
    """The rest of that wait: the links, injected latency, and queueing for a core."""
    compute_p50_ms: float | None
    """How long the algorithm took to decide."""
    state: str = "present"
    """`present`, `lost` or `given-up`."""
    outages: int = 0
    """How often it has been lost."""


@dataclass(frozen=True)
class FaultStatus(_AlsoByKey):
    """A fault in the table of a running swarm."""

    id: int
    spec: str
    state: str
    """`waiting` until it is due, and then `active`."""


@dataclass(frozen=True)
class SwarmStatus(_AlsoByKey):
    """How a running swarm stands."""

    seconds: float
    """The time since the first look, without pauses."""
    looks: int
    moves: int
    paused: bool
    delay: str
    faults: list[FaultStatus]
    by_host: dict[str, HostFigures]
