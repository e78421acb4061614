"""The scheduler's conversation with one robot process, as a state machine.

    ROBOTS_TURN → REQUEST_HELD → FORWARDED → SNAPSHOT_HELD → ROBOTS_TURN      a look
    ROBOTS_TURN → REQUEST_HELD → FORWARDED → ROBOTS_TURN                      a move, a colour
    ROBOTS_TURN → FORWARDED → ROBOTS_TURN                   a hop and a look that nobody would hold

The table says what happens. relay.py turns messages into signals, and carries out the effects.
"""

from dataclasses import dataclass
from enum import IntEnum, auto

from torus_swarm.runtime.messages import Forward
from torus_swarm.scheduler.stage import Held


class State(IntEnum):
    """Who has the robot's current message."""

    ROBOTS_TURN = auto()
    REQUEST_HELD = auto()
    """The adversary has it, or it is waiting out its delay."""
    FORWARDED = auto()
    SNAPSHOT_HELD = auto()
    CLOSED = auto()
    """A fault has ended the process, or a newer one has spoken."""


class Signal(IntEnum):
    """What has happened, in the terms of the table."""

    REQUEST = auto()
    """The robot's next request."""
    FREE_HOP = auto()
    """The same, where it is a hop and a look that would pass the adversary at once."""
    RETRY = auto()
    """A copy of the request in hand."""
    PASS_THROUGH = auto()
    """A request that moves nothing: a join, or one that the coordinator has dealt with."""
    RELEASE = auto()
    SNAPSHOT = auto()
    PART_DONE = auto()
    """The request has taken effect in part. A hop may follow a colour, and a look a move."""
    REPLY = auto()
    """An ack or a refusal of the request in hand."""
    STRAY_REPLY = auto()
    DEATH = auto()


class Effect(IntEnum):
    """What the relay does about a signal. Each is one of its methods."""

    HOLD = auto()
    """Hand it to the adversary."""
    FORWARD = auto()
    FORWARD_BOTH = auto()
    FORWARD_AGAIN = auto()
    """The adversary has had its say on this request, so only the faults get another."""
    PASS_ON = auto()
    ADMIT_REMAINDER = auto()
    DELIVER = auto()
    ABANDON = auto()


# A signal that is not listed for a state is ignored.
TRANSITIONS: dict[State, dict[Signal, tuple[Effect, State]]] = {
    State.ROBOTS_TURN: {
        Signal.REQUEST: (Effect.HOLD, State.REQUEST_HELD),
        Signal.FREE_HOP: (Effect.FORWARD_BOTH, State.FORWARDED),
        Signal.PASS_THROUGH: (Effect.PASS_ON, State.ROBOTS_TURN),
        Signal.STRAY_REPLY: (Effect.DELIVER, State.ROBOTS_TURN),
        Signal.DEATH: (Effect.ABANDON, State.CLOSED),
    },
    State.REQUEST_HELD: {
        Signal.RELEASE: (Effect.FORWARD, State.FORWARDED),
        # What is held took effect after all, sent by a scheduler that has since died.
        Signal.REQUEST: (Effect.HOLD, State.REQUEST_HELD),
        Signal.DEATH: (Effect.ABANDON, State.CLOSED),
    },
    State.FORWARDED: {
        Signal.SNAPSHOT: (Effect.HOLD, State.SNAPSHOT_HELD),
        Signal.PART_DONE: (Effect.ADMIT_REMAINDER, State.ROBOTS_TURN),
        Signal.REPLY: (Effect.DELIVER, State.ROBOTS_TURN),
        Signal.RETRY: (Effect.FORWARD_AGAIN, State.FORWARDED),
        # The reply died with a coordinator, or reached the robot another way.
        Signal.REQUEST: (Effect.HOLD, State.REQUEST_HELD),
        Signal.DEATH: (Effect.ABANDON, State.CLOSED),
    },
    State.SNAPSHOT_HELD: {
        Signal.RELEASE: (Effect.DELIVER, State.ROBOTS_TURN),
        # A copy of the snapshot has reached the robot.
        Signal.REQUEST: (Effect.HOLD, State.REQUEST_HELD),
        Signal.DEATH: (Effect.ABANDON, State.CLOSED),
    },
    State.CLOSED: {
        Signal.PASS_THROUGH: (Effect.PASS_ON, State.CLOSED),
    },
}


@dataclass(slots=True)
class Conversation:
    """The scheduler's side of the exchange with one process of one robot."""

    robot: int
    incarnation: int = -1
    identity: bytes = b""
    state: State = State.ROBOTS_TURN
    held: Held | None = None
    """The message that is held, in the states REQUEST_HELD and SNAPSHOT_HELD."""
    forward: Forward | None = None
    """The request that is with the coordinator, in the state FORWARDED."""
    last_data: bytes = b""
    """The robot's last request as it was sent, by which a retry is known before it is decoded."""
    hold_began: float = 0.0
    held_so_far: float = 0.0
    """The seconds for which messages have been held since the robot's last reply."""
    held_in_last_wait: float | None = None
    """That sum when the last snapshot left. The rest of the robot's wait was the network's."""
    snapshot_held: float = 0.0

    def has_in_hand(self, seq: int) -> bool:
        """Whether a request with this number is a retry of what is held or under way.

        A look may be held while the robot still repeats the move that asked for it.
        """
        if self.held:
            return seq <= self.held.content.seq
        return self.forward is not None and seq == self.forward.request.seq
