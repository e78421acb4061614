"""What a story is made of. Records name events by their number in the trace, from 0."""

from typing import Literal, NamedTuple

from torus_swarm.model.space import Node

Outcome = Literal["move", "stay", "error", "lost", "open"]


class LookCycle(NamedTuple):
    """A look and what came of it. It is `lost` if it was given up, `open` if the trace ends."""

    robot: int
    look: int
    end: int
    outcome: Outcome
    frame: int
    misread: Node | None
    rule: str | None = None
    stale_from: int | None = None
    """The event from which on the world called this look stale."""
    misread_colour: str | None = None


class TimeSpent(NamedTuple):
    """Where the time went between a look and its change, in microseconds. None is unknown."""

    total: int | None
    """None if the run was paused in between."""
    held: int | None = None
    """How long the scheduler held the snapshot, and then the robot's requests."""
    compute: int | None = None


class HostPlacement(NamedTuple):
    """A robot's arrival on a host, where it stays until its next placement."""

    event: int
    robot: int
    host: str


class Change(NamedTuple):
    """A change of one robot's node or colour.

    One that a fault made has no `look`, and only a change of colour has a `colour`.
    """

    event: int
    robot: int
    kind: Literal["move", "light", "displace", "recolour"]
    origin: Node
    to: Node
    look: int | None = None
    colour: str | None = None
    spent: TimeSpent | None = None


class FaultRecord(NamedTuple):
    """One strike of a fault. It is `lasting` if its effect stays, as that of a crash does."""

    event: int
    name: str
    robot: int | None
    duration: float | None
    lasting: bool


class RoundSpan(NamedTuple):
    """A synchronous round, as the numbers of its first look and its last event."""

    look: int
    event: int
