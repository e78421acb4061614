"""What a goal is asked, by the live verdict and by the checker alike.

Finite runs fail on a state or a move. All else is settled by the future: what goes on for ever.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

from torus_swarm.model.space import Node, Space
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Finding, Verdict

if TYPE_CHECKING:
    from torus_swarm.model.arrays import Flags, Ints

Hop = tuple[Node, Node]
Invariant = Callable[[Start], object]


class Placement(Protocol):
    """Where the robots stand at one time."""

    @property
    def space(self) -> Space: ...

    @property
    def towers(self) -> Mapping[Node, int]: ...

    def as_start(self) -> Start: ...


class Visits(Enum):
    """Which visits to every node a goal needs."""

    NONE = auto()
    ONCE = auto()
    FOR_EVER = auto()
    FOR_EVER_BY_EACH = auto()


class Future(NamedTuple):
    """What a fair schedule does from some time on: it rests, or goes round a cycle."""

    at_rest: bool
    moves: bool
    """A cycle may also consist of changes of colour alone."""
    nodes: int
    """How many are occupied, if nobody moves."""
    neglected: str | None = None
    """The name of a node that does not get the visits that the goal needs."""
    misses_target: bool = False
    """Whether the target is false in some state of it."""


@dataclass(frozen=True)
class Goal(ABC):
    name: ClassVar[str]
    wording: ClassVar[str]
    """It completes "Every fair schedule …"."""
    visits: ClassVar[Visits] = Visits.NONE
    needs_rest: ClassVar[bool] = False
    """Whether the robots must stop moving in the end."""
    under_faults: ClassVar[str | None] = None
    """The goal that takes its place where faults are tolerated."""

    collisions: bool = True
    """Whether two robots may share a node, or swap along an edge."""
    invariant: Invariant | None = None
    target: Invariant | None = None

    def judge_state(self, placement: Placement) -> Finding | None:
        if not self.collisions and placement.towers:
            where = placement.space.node_name(min(placement.towers))
            return Finding(Verdict.COLLISION, f"Robots collide on {where}.")
        if self.invariant and not self.invariant(placement.as_start()):
            return Finding(Verdict.VIOLATED, "The algorithm's invariant is false here.")
        return None

    def judge_moves(self, space: Space, nodes_before: int, hops: Collection[Hop]) -> Finding | None:
        """`hops` take effect together: those of a round, or a single one under ASYNC."""
        if not self.collisions and len(hops) > 1:
            for hop in sorted({(to, origin) for origin, to in hops} & set(hops)):
                origin, to = map(space.node_name, hop)
                return Finding(Verdict.COLLISION, f"Robots swap between {origin} and {to}.")
        return None

    def may_forbid_state(self, has_a_tower: "Flags") -> "Flags":
        """The checker calls `judge_state` only on the states for which this is true."""
        return has_a_tower & (not self.collisions) | bool(self.invariant)

    def may_forbid_moves(self, nodes_before: "Ints", arrivals: "Ints") -> "Flags":
        """The same for `judge_moves`, given at most how many hops end where a robot stood."""
        return (arrivals > 1) & (not self.collisions)

    @abstractmethod
    def judge_future(self, future: Future) -> Finding:
        """Success or failure. A cycle that fails must still fail with more moves in it."""


NEVER_RESTS = Finding(
    Verdict.LIVELOCK, "Every robot is served, yet the state recurs, up to symmetry, for ever."
)
