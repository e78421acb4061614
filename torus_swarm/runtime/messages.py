"""What robots, scheduler and coordinator say to each other. docs/wire.md is the reference."""

import sys
from collections.abc import Callable
from typing import Annotated, Any, Generic, Literal, TypeVar

import msgpack
import msgspec
import numpy as np

from torus_swarm.files.events import Count, Ended, Faulted, Refused
from torus_swarm.model.torus import Node, Step
from torus_swarm.model.view import View

WIRE_VERSION = 1
MAX_REQUEST_BYTES = 64 * 1024
MAX_REQUEST_ITEMS = 4096
"""In one array or map. The unpacker sets room aside for as many as a header announces."""
_BINARY = (bytes,)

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
    """Every message travels as the array `[version, message]`.

    msgpack packs and unpacks it, and msgspec checks what comes out against the message's type.
    """

    def __init__(
        self, message_type: object, max_bytes: int = sys.maxsize, max_items: int = sys.maxsize
    ) -> None:
        # msgspec keeps what it has learnt about a struct, and would study a tuple on every call.
        fields: Any = [("version", int), ("message", message_type)]
        self._envelope: Any = msgspec.defstruct(
            "Envelope", fields, array_like=True, forbid_unknown_fields=True
        )
        self._pack: Callable[[object], bytes] = msgpack.Packer().pack
        self._max_bytes, self._max_items = max_bytes, max_items

    def encode(self, message: Message) -> bytes:
        return self._pack(msgspec.to_builtins((WIRE_VERSION, message), builtin_types=_BINARY))

    def decode(self, data: bytes) -> Message:
        match content := self._unpack(data):
            case [int(version), _] if version != WIRE_VERSION:
                raise BadMessage("wrong-version")
        try:
            message: Message = msgspec.convert(
                content, self._envelope, builtin_types=_BINARY
            ).message
        except msgspec.ValidationError:
            raise BadMessage("malformed") from None
        return message

    def _unpack(self, data: bytes) -> object:
        """No part may claim to be longer than the whole."""
        size = len(data)
        if size > self._max_bytes:
            raise BadMessage("oversized")
        items = min(size, self._max_items)
        try:
            return msgpack.unpackb(
                data,
                strict_map_key=False,  # Unknown fields are ignored, whatever they hold.
                max_str_len=size,
                max_bin_len=size,
                max_ext_len=size,
                max_array_len=items,
                max_map_len=items,
            )
        except (ValueError, TypeError):
            raise BadMessage("malformed") from None


REQUESTS = Codec[Request](Request, MAX_REQUEST_BYTES, MAX_REQUEST_ITEMS)
REPLIES = Codec[Reply](Reply)
# Scheduler and coordinator send in batches, so that a busy swarm costs them fewer wake-ups.
FORWARDS = Codec[list[Forward | Notes]](list[Forward | Notes])
ANSWERS = Codec[list[Answer]](list[Answer])

STAY: Step = (0, 0)
