"""What robots, scheduler and coordinator say to each other.

docs/reference/wire.md is the reference.

The messages between robots and the scheduler are public, since a robot may be written in any
language. The scheduler wraps them in internal ones for the coordinator.

    robot → scheduler          `Request`: `Join`, `Look`, `Act` or `Fail`
    scheduler → coordinator    a batch of `Forward` (a request) and `Notes` (events for the trace)
    coordinator → scheduler    a batch of `Answer` (a reply, and whom it is for)
    scheduler → robot          `Reply`: `Ack`, `Snapshot` or `Refusal`

Each of the four has its codec at the end of this file. Most class names are also tags on the
wire, so renaming a class changes the protocol.
"""

import sys
from collections.abc import Callable
from typing import Annotated, Any, Generic, Literal, NamedTuple, TypeVar

import msgpack
import msgspec

from torus_swarm.files.events import Count, Ended, Faulted, Refused, RunChanged
from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.senses import Bearings, Model, Senses
from torus_swarm.model.space import Node, Orientation, Step
from torus_swarm.model.view import AnyView, BoolGrid, View, cells_of, grid_of_cells

WIRE_VERSION = 1
MAX_REQUEST_BYTES = 64 * 1024
MAX_REQUEST_ITEMS = 4096
"""In one array or map. The unpacker sets room aside for as many as a header announces."""
_BINARY = (bytes,)

Message = TypeVar("Message")
_Component = Annotated[int, msgspec.Meta(ge=-(1 << 31), le=1 << 31)]
# The lone number has no bounds, since msgspec crashes on a union of a tuple and a bounded int.
_Step = tuple[_Component, _Component] | int
STAYING_STEPS = (0, 0), 0
_Seconds = Annotated[float, msgspec.Meta(ge=0, le=1e9)]


class Tagged(msgspec.Struct, frozen=True, omit_defaults=True, tag=str.lower):
    """A msgpack map whose `type` is the class's name in lower case."""


class _Request(Tagged, frozen=True):
    """The fields of every message that a robot sends."""

    robot: Count
    seq: Count
    """0 for the join, then one more for each request. A retry repeats the number."""


class Join(_Request, frozen=True):
    """The first request of a robot's process, which introduces it."""

    host: Annotated[str, msgspec.Meta(max_length=300)]
    pid: Count
    byzantine: Count = 0
    knows: tuple[str, ...] = ()
    """The extensions of the wire that this robot understands."""


class Look(_Request, frozen=True):
    """A request for a snapshot."""


class Option(msgspec.Struct, frozen=True, omit_defaults=True):
    """One thing that a robot is willing to do."""

    step: _Step
    colour: str | None = None
    rule: str | None = None


class Act(_Request, frozen=True, tag="move"):
    """A robot's answer to a snapshot: its step, which may be to stay, and perhaps a new colour."""

    step: _Step
    """The step in the robot's view: (drow, dcol), or on a graph the number of a neighbour."""
    latency: _Seconds = 0.0
    """How long the robot waited for the snapshot."""
    then_look: bool = False
    """Also asks for the next look, number `seq + 1`, whose snapshot answers both."""
    colour: str | None = None
    rule: str | None = None
    others: tuple[Option, ...] = ()
    """Further options that the robot would take just as well. The adversary picks one."""
    compute: _Seconds = 0.0
    """How long the robot took to decide."""

    @property
    def options(self) -> tuple[Option, ...]:
        return Option(self.step, self.colour, self.rule), *self.others


class Fail(_Request, frozen=True):
    """A robot's report that its algorithm gave no answer to the snapshot."""

    report: str


Request = Join | Look | Act | Fail


class Ack(Tagged, frozen=True):
    """A reply that confirms a request, and carries no snapshot."""

    seq: int
    retry: tuple[float, float] | None = None
    """New values for the ticket's `first_retry` and `last_retry`."""


class Snapshot(Tagged, frozen=True):
    """The reply to a look: a robot's view, packed for the wire."""

    seq: int
    rows: int
    cols: int
    cells: bytes
    """One bit for each node, row by row, the highest bit of each byte first."""
    multiplicity: bool
    sight: int | None = None
    counts: list[int] | None = None
    """The count on each occupied node, in the order of `cells`. `colours` has the same order."""
    colour: str | None = None
    colours: list[str] | None = None
    walls: bytes | None = None
    """A bit for each node, like `cells` and `obstacles`. Left out where no wall is in sight."""
    obstacles: bytes | None = None
    orientation: Orientation = Orientation.NONE
    neighbours: tuple[tuple[int, ...], ...] | None = None
    """Each node's neighbours, on a graph only. The graph's nodes then count as one row."""

    @classmethod
    def of(cls, seq: int, view: AnyView) -> "Snapshot":
        """Pack a view as the reply to request number `seq`."""
        occupied = view.occupied
        counts = None if view.counts is None else view.counts[occupied].tolist()
        colours = None if view.colours is None else view.colours[occupied].tolist()
        cells = cells_of(occupied)
        if isinstance(view, GraphView):
            sensed = view.multiplicity, view.sight, counts, view.colour, colours
            return cls(seq, 1, len(occupied), cells, *sensed, neighbours=view.neighbours)
        rows, cols = occupied.shape
        walls = cells_of(view.walls) if view.has_walls else None
        obstacles = cells_of(view.obstacles) if view.has_walls else None
        return cls(
            seq,
            rows,
            cols,
            cells,
            view.multiplicity,
            view.sight,
            counts,
            view.colour,
            colours,
            walls,
            obstacles,
            view.orientation,
        )

    def view(self) -> AnyView:
        """Unpack the view that the algorithm is given."""
        occupied = grid_of_cells(self.cells, self.rows, self.cols)
        if self.neighbours:
            occupied = occupied[0]
        counts = None if self.counts is None else _spread(self.counts, occupied, 0, "int16")
        colours = None if self.colours is None else _spread(self.colours, occupied, "", "object")
        if self.neighbours:
            sensed = self.multiplicity, counts, self.colour, colours, self.sight
            return GraphView(self.neighbours, occupied, *sensed)
        walls: Any = self.walls and grid_of_cells(self.walls, self.rows, self.cols)
        obstacles: Any = self.obstacles and grid_of_cells(self.obstacles, self.rows, self.cols)
        return View(
            occupied,
            self.multiplicity,
            counts,
            self.colour,
            colours,
            self.sight,
            walls,
            obstacles,
            self.orientation,
        )


class AnsweredView(NamedTuple):
    """A view that a robot was given, how it lies in the world, and what the robot decided."""

    view: AnyView
    bearings: Bearings
    decision: tuple[Step, str | None] | None
    """The step in the world and the new colour, if one answer is known."""


def _spread(values: object, occupied: BoolGrid, blank: object, kind: str) -> Any:
    """Return an array of dtype `kind` with `values` on occupied nodes, and `blank` elsewhere."""
    cells = occupied.astype(kind)
    cells[occupied], cells[~occupied] = values, blank
    return cells


def extensions_for(model: Model) -> tuple[str, ...]:
    """What a robot must understand, beyond the wire of the paper's model."""
    is_needed = {
        "sight": model.senses.sight is not None,
        "multiplicity": model.senses.multiplicity is not Senses().multiplicity,
        "lights": bool(model.senses.colours),
    }
    return *model.wire_extensions, *(name for name in is_needed if is_needed[name])


def old_wire_message(needs: tuple[str, ...]) -> str:
    """Return the error message for a robot that lacks extensions which the model needs."""
    return (
        f"A robot speaks only the wire of the paper's model, and this model needs the extensions"
        f" {', '.join(needs)}. Add them to the program as docs/reference/wire.md describes, and"
        " list them under `knows` in its join."
    )


Reason = Literal[
    "malformed",
    "oversized",
    "wrong-version",
    "unknown-sender",
    "wrong-name",
    "out-of-turn",
    "not-one-hop",
    "superseded",
    "unknown-colour",
    "old-wire",
]


class Refusal(Tagged, frozen=True):
    """The reply to a request that is not accepted, with the reason."""

    seq: int | None
    reason: Reason
    detail: str = ""


Reply = Ack | Snapshot | Refusal


class Forward(Tagged, frozen=True, array_like=True):
    """A robot's request on its way to the coordinator, with the adversary's choices about it."""

    incarnation: int
    request: Request
    frame: int | None = None
    misread: Node | None = None
    choice: int = 0
    """The index of the move's option that the adversary has picked."""
    light_only: bool = False
    """Whether the adversary has released the change of colour, and not yet the step."""
    misread_colour: str | None = None
    """The colour of the robot that is seen on `misread`, should that node be empty."""
    held: float = 0.0
    snapshot_held: float = 0.0
    network: float = 0.0
    """Seconds for the trace, as are the two fields above. `files.events.Answered` describes
    them.
    """


Note = Faulted | Refused | RunChanged | Ended


class Notes(Tagged, frozen=True, array_like=True):
    """Events that the scheduler wants in the trace. It repeats them until they are there."""

    number: tuple[int, int]
    events: list[Note]


class ColourAck(Tagged, frozen=True):
    """Tells the scheduler that a robot's colour has changed, and its step is still to come."""

    seq: int


class Answer(msgspec.Struct, frozen=True, array_like=True):
    """The coordinator's reply, with the robot and the process of that robot which it is for."""

    robot: int
    incarnation: int
    reply: Reply | ColourAck


class BadMessage(Exception):
    """Bytes that are no valid message. `reason` is what a refusal of them says."""

    def __init__(self, reason: Reason) -> None:
        self.reason = reason


class MessageCodec(Generic[Message]):
    """Encodes and decodes one type of message, which travels as the array `[version, message]`.

    msgpack packs and unpacks it, and msgspec checks what comes out against the message's type.
    """

    def __init__(
        self, message_type: object, max_bytes: int = sys.maxsize, max_items: int = sys.maxsize
    ) -> None:
        # msgspec keeps what it has learnt about a struct, and would study a tuple on every call.
        fields: Any = [("version", Literal[WIRE_VERSION]), ("message", message_type)]
        self._envelope: Any = msgspec.defstruct(
            "Envelope", fields, array_like=True, forbid_unknown_fields=True
        )
        # Make msgspec study the type now, so that forked processes need not each do it.
        msgspec.msgpack.Decoder(self._envelope)
        self._pack: Callable[[object], bytes] = msgpack.Packer().pack
        self._max_bytes, self._max_items = max_bytes, max_items

    def encode(self, message: Message) -> bytes:
        return self._pack(msgspec.to_builtins((WIRE_VERSION, message), builtin_types=_BINARY))

    def decode(self, data: bytes) -> Message:
        """Return the message, or raise BadMessage if it is too large, malformed or another
        version.
        """
        size = len(data)
        if size > self._max_bytes:
            raise BadMessage("oversized")
        # No part may claim to be longer than the whole.
        items, content = size if size < self._max_items else self._max_items, None
        try:
            content = msgpack.unpackb(
                data,
                strict_map_key=False,  # Unknown fields are ignored, whatever they hold.
                max_str_len=size,
                max_bin_len=size,
                max_ext_len=size,
                max_array_len=items,
                max_map_len=items,
            )
            envelope = msgspec.convert(content, self._envelope, builtin_types=_BINARY)
        except (ValueError, TypeError, msgspec.ValidationError):
            match content:
                case [int(version), _] if version != WIRE_VERSION:
                    raise BadMessage("wrong-version") from None
            raise BadMessage("malformed") from None
        message: Message = envelope.message
        return message


REQUESTS = MessageCodec[Request](Request, MAX_REQUEST_BYTES, MAX_REQUEST_ITEMS)
REPLIES = MessageCodec[Reply](Reply)
# Scheduler and coordinator send in batches, so that a busy swarm costs them fewer wake-ups.
FORWARDS = MessageCodec[list[Forward | Notes]](list[Forward | Notes])
ANSWERS = MessageCodec[list[Answer]](list[Answer])
