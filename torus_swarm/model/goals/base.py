"""The interface of a goal, which the live verdict and the checker both ask.

A goal can be missed in three ways: by a state, such as a collision; by a step, such as leaving the
gathered swarm; or by the *future*, which is what a fair schedule goes on doing for ever.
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
    """Whether any robot moves. A cycle may also consist of changes of colour alone."""
    nodes: int
    """How many nodes are occupied, if nobody moves."""
    neglected: str | None = None
    """The name of a node that does not get the visits that the goal needs."""
    misses_target: bool = False
    """Whether the target is false in some state of it."""


@dataclass(frozen=True)
class Goal(ABC):
    """What the robots must achieve. Each `judge_…` method returns a `Finding`, or None if all is
    well.
    """

    name: ClassVar[str]
    wording: ClassVar[str]
    """The words that complete "Every fair schedule …"."""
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
        """Judge hops that take effect together: those of a round, or a single one under ASYNC."""
        if not self.collisions and len(hops) > 1:
            for hop in sorted({(to, origin) for origin, to in hops} & set(hops)):
                origin, to = map(space.node_name, hop)
                return Finding(Verdict.COLLISION, f"Robots swap between {origin} and {to}.")
        return None

    def may_forbid_state(self, has_a_tower: "Flags") -> "Flags":
        """Flag the states that `judge_state` might fail. The checker asks only about those."""
        return has_a_tower & (not self.collisions) | bool(self.invariant)

    def may_forbid_moves(self, nodes_before: "Ints", arrivals: "Ints") -> "Flags":
        """Flag the steps that `judge_moves` might fail.

        `arrivals` is at most how many hops of each step end where a robot stood.
        """
        return (arrivals > 1) & (not self.collisions)

    @abstractmethod
    def judge_future(self, future: Future) -> Finding:
        """Return success or failure for a rest, or for a fair cycle.

        A cycle that fails must still fail with more moves in it, because the checker judges all the
        cycles of a component at once.
        """


NEVER_RESTS = Finding(
    Verdict.LIVELOCK, "Every robot is served, yet the state recurs, up to symmetry, for ever."
)
