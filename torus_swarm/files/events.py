"""The lines of a trace. docs/trace.md describes the format."""

from enum import StrEnum
from typing import Annotated

import msgspec

from torus_swarm.model.torus import Node

TRACE_FORMAT = 1

Count = Annotated[int, msgspec.Meta(ge=0, lt=1 << 53)]


class Verdict(StrEnum):
    """How a run ended."""

    GATHERED = "gathered"
    STUCK = "stuck"
    ERROR = "error"
    LIVELOCK = "livelock"
    SCATTERED = "scattered"
    TIMEOUT = "timeout"
    DISRUPTED = "disrupted"
    DIVERGED = "diverged"
    INCONCLUSIVE = "inconclusive"

    @property
    def blames_algorithm(self) -> bool:
        return self in (Verdict.STUCK, Verdict.ERROR, Verdict.LIVELOCK, Verdict.SCATTERED)

    @property
    def exit_status(self) -> int:
        return 0 if self is Verdict.GATHERED else 1 if self.blames_algorithm else 3


class Header(msgspec.Struct, frozen=True, omit_defaults=True):
    format: int
    torus: tuple[int, int]
    start: tuple[Node, ...]
    seed: int | None = None
    algorithm: str = "torus_swarm:decide"
    adversary: str = ""
    outside_theorem: str | None = None


class _Event(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="event"):
    t: float
    """Seconds since the launch, on the coordinator's clock."""

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)


class Joined(_Event, frozen=True, tag="join", kw_only=True):
    """A process has taken charge of a robot. Any earlier process for it no longer counts."""

    robot: Count
    host: str
    pid: int
    incarnation: Count = 0
    byzantine: Count = 0
    """How many arbitrary moves the process makes in place of the algorithm's."""
    t: float = 0.0


class Looked(_Event, frozen=True, tag="look"):
    robot: Count
    frame: Annotated[int, msgspec.Meta(ge=0, le=7)] | None = None
    misread: Node | None = None
    """The node that the snapshot showed wrongly."""


class Moved(_Event, frozen=True, tag="move", rename={"origin": "from"}):
    robot: Count
    origin: Node
    to: Node
    stale: bool = False
    """Whether the world had changed since the look."""
    latency: float = 0.0
    """How long the robot had waited for its snapshot."""


class Stayed(_Event, frozen=True, tag="stay"):
    robot: Count
    latency: float = 0.0


class Failed(_Event, frozen=True, tag="error"):
    """The algorithm gave no Move for this robot's look."""

    robot: Count
    report: str


class Faulted(_Event, frozen=True, tag="fault"):
    fault: str
    robot: Count | None = None
    index: Count | None = None
    """Which of the run's faults this is, in the order they were given."""
    duration: float | None = None
    to: Node | None = None
    """Where `displace` put the robot."""
    moves: Count | None = None
    """How many arbitrary moves a `byzantine` robot makes."""
    note: tuple[Count, Count] | None = None
    """The scheduler's incarnation and sequence number, so that a retry is recorded once."""


class Refused(_Event, frozen=True, tag="refused"):
    reason: str
    robot: Count | None = None
    count: Count = 1
    note: tuple[Count, Count] | None = None


class Ended(_Event, frozen=True, tag="end"):
    verdict: Verdict
    reason: str = ""
    cycle_from: Count | None = None
    """For a livelock: how many events come before the part that repeats for ever."""


Event = Joined | Looked | Moved | Stayed | Failed | Faulted | Refused | Ended
