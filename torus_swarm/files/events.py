"""The lines of a trace: one `Header`, and then one `Event` on each line.

A robot's cycle is a `Looked`, perhaps a `Lit`, and then a `Moved` or a `Stayed`. Its look is *open*
until then. The other events tell of processes, faults and changes to the run.
docs/reference/trace.md describes the format.
"""

from typing import Annotated, Any

import msgspec

from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.senses import Senses, Synchrony
from torus_swarm.model.space import Node
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus
from torus_swarm.model.verdict import Verdict

TRACE_FORMAT = 4
"""The latest format. A trace is written in the earliest one that has all that it needs."""

Count = Annotated[int, msgspec.Meta(ge=0, lt=1 << 53)]


class Header(msgspec.Struct, frozen=True, omit_defaults=True):
    """The first line of a trace: the start, the model and the settings of the run."""

    format: int
    torus: tuple[int, int]
    start: tuple[Node, ...]
    seed: int | None = None
    algorithm: str = "torus_swarm:decide"
    adversary: str = ""
    outside_theorem: str | None = None
    synchrony: Synchrony = Synchrony.ASYNC
    """Unless it is ASYNC, the robots of a round all look, and then all act."""
    senses: Senses = Senses()
    goal: str = "gather"
    collisions: bool = True
    colours: str = ""
    """The colours at the start, as a letter for each robot."""
    tolerates: tuple[str, ...] = ()
    """The faults for whose effects the algorithm is to blame."""
    space: str = ""
    """The space as text, unless it is a plain torus or ring. `torus` then has only its sides."""
    delay: str = ""
    """The delay with which the run begins, if its adversary heeds one."""
    faults: tuple[str, ...] = ()
    """The faults with which the run begins. The id of each is its index here."""
    duration: float | None = None
    """The seconds before which the run does not end with success."""

    @classmethod
    def of(cls, start: Start, declaration: Declaration, **others: Any) -> "Header":
        """Make the header for a run, in the earliest format that can hold it.

        `others` are further fields, such as the seed.
        """
        model = (
            declaration.senses,
            declaration.goal,
            declaration.collisions,
            declaration.has_invariant,
            start.space.kind == "ring",
        )
        is_papers = model == (Senses(), "gather", True, False, False)
        space = "" if start.space.is_plain else str(start.space)
        if others.get("duration") or isinstance(start.robots[0], str):
            version = 4
        elif declaration.tolerates or space:
            version = 3
        else:
            version = 1 if is_papers else 2
        return cls(
            version,
            start.space.sides,
            start.robots,
            space=space,
            senses=declaration.senses,
            goal=declaration.goal_in_force,
            tolerates=declaration.tolerates,
            collisions=declaration.collisions,
            colours=start.colours,
            **others,
        )

    @property
    def is_foreign(self) -> bool:
        """Whether the robots are programs of their own. `algorithm` then holds the command."""
        return self.algorithm.startswith("$ ")

    def schedules_for(self, declaration: Declaration) -> Synchrony:
        """Return the synchrony that a search from this trace must keep to.

        A trace stores sequential rounds as SSYNC, so they are recognised by the algorithm's
        declaration or the adversary's name.
        """
        is_declared = declaration.synchrony is Synchrony.SEQUENTIAL and not self.outside_theorem
        is_named = self.adversary.removeprefix("exhaustive ") == Synchrony.SEQUENTIAL
        is_sequential = self.synchrony is Synchrony.SSYNC and (is_declared or is_named)
        return Synchrony.SEQUENTIAL if is_sequential else self.synchrony

    def as_start(self) -> Start:
        torus = parse_space(self.space) if self.space else Torus(*self.torus)
        return Start(torus, self.start, self.colours).lit(self.senses.colours)


class _Event(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="event"):
    """The base of all events. In the file, the key `event` tells their kinds apart."""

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
    """A robot has been given a snapshot."""

    robot: Count
    frame: Annotated[int, msgspec.Meta(ge=0, le=7)] | None = None
    misread: Node | None = None
    """The node that the snapshot showed wrongly."""
    again: bool = False
    """Whether a new process was given the snapshot of the robot's open look."""
    misread_colour: str | None = None
    """The colour of the robot that was shown on an empty node. None is the first declared."""
    held: float | None = None
    """The seconds for which the scheduler held the request. None where no scheduler ran."""


class Lit(_Event, frozen=True, tag="light"):
    """A change of colour. The look stays open until the move or the stay that follows."""

    robot: Count
    colour: str
    to: Node | None = None
    """Where the robot is now bound to move."""
    rule: str | None = None
    held: float | None = None


class Answered(_Event, frozen=True, kw_only=True):
    """A move or a stay. Either ends a robot's cycle, and says where the cycle's seconds went."""

    held: float | None = None
    """How long the scheduler held this answer."""
    snapshot_held: float = 0.0
    """How long it held the snapshot before it."""
    network: float = 0.0
    """The part of the robot's wait for that snapshot in which the scheduler held nothing."""
    compute: float = 0.0
    """How long the robot's algorithm took."""


class Moved(Answered, frozen=True, tag="move", rename={"origin": "from"}):
    """A robot has made one hop."""

    robot: Count
    origin: Node
    to: Node
    stale: bool = False
    """Whether the world had changed since the look."""
    latency: float = 0.0
    """How long the robot had waited for its snapshot."""
    rule: str | None = None
    """The rule that the robot named. For an algorithm that gives orders, the commentary has it."""


class Stayed(Answered, frozen=True, tag="stay"):
    """A robot has ended its cycle without a hop."""

    robot: Count
    latency: float = 0.0
    would_move: bool = False
    """Whether the robot also offered a hop, which the adversary did not pick."""


class Failed(_Event, frozen=True, tag="error"):
    """The algorithm gave no Move for this robot's look."""

    robot: Count
    report: str


class Faulted(_Event, frozen=True, tag="fault"):
    """One strike of a fault."""

    fault: str
    robot: Count | None = None
    index: Count | None = None
    """The id of the fault in the run's table."""
    duration: float | None = None
    to: Node | None = None
    """Where `displace` put the robot."""
    colour: str | None = None
    """The colour that `recolour` gave the robot."""
    moves: Count | None = None
    """How many arbitrary moves a `byzantine` robot makes."""
    note: tuple[Count, Count] | None = None
    """The scheduler's incarnation and sequence number, so that a retry is recorded once."""


class Refused(_Event, frozen=True, tag="refused"):
    """A request has been refused, or `count` of them."""

    reason: str
    robot: Count | None = None
    count: Count = 1
    note: tuple[Count, Count] | None = None
    detail: str = ""
    """For an illegal answer: what was illegal, as in `the step [1, 1], which is not one hop`."""


class Ordered(_Event, frozen=True, kw_only=True):
    """An event that may be the scheduler's answer to an order from the launcher."""

    order: Count | None = None
    """The number of that order, counted from 1, so that none is carried out twice."""
    note: tuple[Count, Count] | None = None


class TableChanged(Ordered, frozen=True, tag="table"):
    """A change to the run's table of faults."""

    action: str
    """`add`; `begin` once it is due; and then `end` by its own timing, or `remove` by an order."""
    id: Count
    spec: str
    source: str = ""
    """Who added it: `control`, `host-loss` or `adversary`. Only `add` has this and the next two."""
    since: float = 0.0
    moves: Count = 0
    """The time on the run's clock, and the number of moves, from which its triggers count."""


class Controlled(Ordered, frozen=True, tag="control"):
    """A change to the run as a whole."""

    action: str
    """`delay`, `pause`, `resume`, `stop`, or `time-up` when the run's duration is over."""
    delay: str | None = None


class HostChanged(Ordered, frozen=True, tag="host"):
    """The launcher has lost touch with a host, regained it, or stopped waiting for it."""

    host: str
    state: str
    """`lost`, `returned` or `given-up`."""
    silent: float = 0.0
    """For how many seconds the host had not been heard by then."""
    reason: str = ""


class Ended(_Event, frozen=True, tag="end"):
    """The run is over, with this verdict."""

    verdict: Verdict
    reason: str = ""
    cycle_from: Count | None = None
    """For a livelock: how many events come before the part that repeats for ever."""


RunChanged = TableChanged | Controlled | HostChanged
Event = Joined | Looked | Lit | Moved | Stayed | Failed | Faulted | Refused | RunChanged | Ended
