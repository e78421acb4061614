"""The rules of turn-taking. The coordinator enforces them, and the scheduler sorts by them."""

from enum import IntEnum, auto

from torus_swarm.coordinator.world import World
from torus_swarm.runtime.messages import Join, Look, Request


class Turn(IntEnum):
    """Where a request stands in its robot's conversation."""

    JOINS = auto()
    """The first request of a process that is newer than the one in charge."""
    NEXT = auto()
    REPEATED = auto()
    """It has taken effect, and its reply may have been lost."""
    LATE = auto()
    """A copy of a request whose reply has arrived."""
    EARLY = auto()
    """A look that has overtaken the move before it."""
    OUT_OF_TURN = auto()
    SUPERSEDED = auto()


def turn_of(world: World, incarnation: int, request: Request) -> Turn:
    body, kind = world.bodies[request.robot], type(request)
    if incarnation > body.incarnation and request.robot not in world.crashed:
        return Turn.JOINS if kind is Join and request.seq == 0 else Turn.OUT_OF_TURN
    if incarnation != body.incarnation or body.fenced:
        return Turn.SUPERSEDED
    ahead = request.seq - body.seq
    if ahead == 1 and kind is not Join and (kind is Look) == body.needs_snapshot:
        return Turn.NEXT
    if ahead == 0 or (kind is Join and request.seq == 0):
        return Turn.REPEATED
    if ahead < 0:
        return Turn.LATE
    return Turn.EARLY if ahead == 2 and kind is Look else Turn.OUT_OF_TURN
