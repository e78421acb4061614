"""What robots, scheduler and coordinator say to each other. docs/wire.md is the reference."""

from typing import Annotated, Generic, Literal, TypeVar

import msgspec
import numpy as np

from torus_swarm.files.events import Count, Ended, Faulted, Refused
from torus_swarm.model.torus import Node, Step
from torus_swarm.model.view import View

WIRE_VERSION = 1
MAX_REQUEST_BYTES = 64 * 1024

Message = TypeVar("Message")
_Component = Annotated[int, msgspec.Meta(ge=-(1 << 31), le=1 << 31)]


class Tagged(msgspec.Struct, frozen=True, omit_defaults=True, tag=str.lower):
    """A msgpack map whose `type` is the class's name in lower case."""


class _Request(Tagged, frozen=True):
    robot: Count
    seq: Count
    """0 for the join, then one more for each request. A retry repeats the number."""


class Join(_Request, frozen=True):
    host: Annotated[str, msgspec.Meta(max_length=300)]
    pid: Count
    byzantine: Count = 0


class Look(_Request, frozen=True):
    pass


class Act(_Request, frozen=True, tag="move"):
    step: tuple[_Component, _Component]
    """In the robot's view. (0, 0) says that it stays."""
    latency: Annotated[float, msgspec.Meta(ge=0, le=1e9)] = 0.0
    then_look: bool = False
    """Also asks for the next look, number `seq + 1`, whose snapshot answers both."""


class Fail(_Request, frozen=True):
    report: str


Request = Join | Look | Act | Fail


class Ack(Tagged, frozen=True):
    seq: int


class Snapshot(Tagged, frozen=True):
    seq: int
    rows: int
    cols: int
    cells: bytes
    """One bit for each node, row by row, the highest bit of each byte first."""
    multiplicity: bool

    @classmethod
    def of(cls, seq: int, view: View) -> "Snapshot":
        rows, cols = view.occupied.shape
        return cls(seq, rows, cols, np.packbits(view.occupied).tobytes(), view.multiplicity)

    def view(self) -> View:
        bits = np.unpackbits(np.frombuffer(self.cells, np.uint8), count=self.rows * self.cols)
        return View(bits.view(np.bool_).reshape(self.rows, self.cols), self.multiplicity)


Reason = Literal[
    "malformed",
    "oversized",
    "wrong-version",
    "unknown-sender",
    "wrong-name",
    "out-of-turn",
    "not-one-hop",
    "superseded",
]


class Refusal(Tagged, frozen=True):
    seq: int | None
    reason: Reason


Reply = Ack | Snapshot | Refusal


class Forward(Tagged, frozen=True):
    """A robot's request on its way to the coordinator, with the adversary's say on a look."""

    incarnation: int
    request: Request
    frame: int | None = None
    misread: Node | None = None


Note = Faulted | Refused | Ended


class Notes(Tagged, frozen=True):
    """Events of the scheduler's for the trace. It repeats them until they are there."""

    number: tuple[int, int]
    events: list[Note]


class Answer(msgspec.Struct, frozen=True, array_like=True):
    robot: int
    incarnation: int
    reply: Reply


class BadMessage(Exception):
    def __init__(self, reason: Reason) -> None:
        self.reason = reason


class Codec(Generic[Message]):
    """Every message travels as the msgpack array `[version, message]`."""

    def __init__(self, message_type: object, max_bytes: int | None = None) -> None:
        envelope = tuple.__class_getitem__((int, message_type))
        self._decode = msgspec.msgpack.Decoder(envelope).decode
        self._encode = msgspec.msgpack.Encoder().encode
        self._max_bytes = max_bytes

    def encode(self, message: Message) -> bytes:
        return self._encode((WIRE_VERSION, message))

    def decode(self, data: bytes) -> Message:
        if self._max_bytes is not None and len(data) > self._max_bytes:
            raise BadMessage("oversized")
        message: Message
        try:
            version, message = self._decode(data)
        except (ValueError, RecursionError):
            raise BadMessage(
                "malformed" if _version(data) == WIRE_VERSION else "wrong-version"
            ) from None
        if version != WIRE_VERSION:
            raise BadMessage("wrong-version")
        return message


def _version(data: bytes) -> int:
    """The version that a message claims. One that claims none counts as ours."""
    try:
        return msgspec.msgpack.decode(data, type=tuple[int, msgspec.Raw])[0]
    except (ValueError, RecursionError):
        return WIRE_VERSION


REQUESTS = Codec[Request](Request, MAX_REQUEST_BYTES)
REPLIES = Codec[Reply](Reply)
# Scheduler and coordinator send in batches, so that a busy swarm costs them fewer wake-ups.
FORWARDS = Codec[list[Forward | Notes]](list[Forward | Notes])
ANSWERS = Codec[list[Answer]](list[Answer])

STAY: Step = (0, 0)
