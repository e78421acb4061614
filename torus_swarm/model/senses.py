"""What robots can sense, and the model that this makes together with a space."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

import msgspec

from torus_swarm.model.occupancy import Occupancy
from torus_swarm.model.space import Node, Space, Step
from torus_swarm.model.start import MAX_ROBOTS, Start
from torus_swarm.model.view import AnyView, ViewStep

MAX_SIGHT = 100


class Synchrony(StrEnum):
    """A model of time: which schedules the adversary may choose.

    Under ASYNC, any time may pass between a robot's look and its move. The others go in rounds, in
    which robots look together and then move together: any of them under SSYNC, and all under FSYNC.
    """

    ASYNC = "async"
    SSYNC = "ssync"
    FSYNC = "fsync"
    SEQUENTIAL = "sequential"
    """The rounds of SSYNC in which one robot acts alone."""

    def allows(self, schedule: Synchrony) -> bool:
        """Whether every schedule of that kind is one of this kind too."""
        is_wider = self is Synchrony.SSYNC and schedule is not Synchrony.ASYNC
        return is_wider or self in (Synchrony.ASYNC, schedule)

    @property
    def in_a_trace(self) -> Synchrony:
        return Synchrony.SSYNC if self is Synchrony.SEQUENTIAL else self


class Multiplicity(StrEnum):
    """What a robot can tell about towers, which are nodes with several robots.

    Local detection works on its own node, and global on all in sight. Weak detection tells one
    robot from many, and strong detection counts them.
    """

    NONE = "none"
    LOCAL_WEAK = "local-weak"
    LOCAL_STRONG = "local-strong"
    GLOBAL_WEAK = "global-weak"
    GLOBAL_STRONG = "global-strong"

    @property
    def is_global(self) -> bool:
        return self in (Multiplicity.GLOBAL_WEAK, Multiplicity.GLOBAL_STRONG)

    @property
    def is_strong(self) -> bool:
        return self in (Multiplicity.LOCAL_STRONG, Multiplicity.GLOBAL_STRONG)

    @property
    def most_counted(self) -> tuple[int, int]:
        """How far a robot can count the robots on its own node, and those on another."""
        return _MOST_COUNTED[self]


_MOST_COUNTED = {
    Multiplicity.NONE: (1, 1),
    Multiplicity.LOCAL_WEAK: (2, 1),
    Multiplicity.LOCAL_STRONG: (MAX_ROBOTS, 1),
    Multiplicity.GLOBAL_WEAK: (2, 2),
    Multiplicity.GLOBAL_STRONG: (MAX_ROBOTS, MAX_ROBOTS),
}


class Senses(msgspec.Struct, frozen=True, omit_defaults=True):
    """What a robot can see, count and show. The defaults are the paper's."""

    sight: int | None = None
    """How many hops a robot can see. None is everything."""
    multiplicity: Multiplicity = Multiplicity.LOCAL_WEAK
    colours: str = ""
    """A letter for each colour. Robots begin with the first, unless the start says otherwise."""
    count_colours: bool = False

    def __str__(self) -> str:
        parts = [
            "full sight" if self.sight is None else f"sight {self.sight}",
            f"{self.multiplicity.replace('-', ' ').replace('none', 'no')} multiplicity",
        ]
        if self.colours:
            parts.append(f"colours {self.colours} {'counted' if self.count_colours else 'as sets'}")
        return ", ".join(parts)

    @property
    def tells_counts(self) -> bool:
        return self.multiplicity.is_global or self.multiplicity.is_strong

    def letters_on_nodes(self, lights: Mapping[tuple[Node, str], int]) -> dict[Node, str]:
        """Return the colours that each node shows, in the order in which they were declared."""
        letters: dict[Node, str] = {}
        for node, colour in sorted(lights, key=lambda light: self.colours.index(light[1])):
            times = lights[node, colour] if self.count_colours else 1
            letters[node] = letters.get(node, "") + colour * times
        return letters


class Bearings:
    """Translates between a robot's answers to one look, and steps in the world.

    An answer is in the terms of the view. It may stand for several steps that the robot cannot
    tell apart, and the adversary then picks one.
    """

    def __init__(self, table: Mapping[ViewStep, tuple[Step, ...]]) -> None:
        self._table = table

    @property
    def table(self) -> Mapping[ViewStep, tuple[Step, ...]]:
        """The steps for each legal answer. Staying is among the answers."""
        return self._table

    def steps_for(self, answer: ViewStep) -> tuple[Step, ...]:
        """Return the steps that an answer may become. An illegal answer has none."""
        return self.table.get(answer, ())

    def answer_for(self, step: Step) -> ViewStep | None:
        """Return the first answer that may become this step."""
        return next((answer for answer, steps in self.table.items() if step in steps), None)


class Observation(NamedTuple):
    """One look: what the robot saw, and what its answers mean."""

    view: AnyView
    bearings: Bearings


class Model(ABC):
    """What robots with some senses see in a space. Each kind of space has a subclass.

    In the methods, `misread` is a node that the robot sees wrongly: as empty if it is occupied, and
    otherwise with one robot of `misread_colour`, which by default is the first declared colour.
    """

    frames: tuple[int, ...] = (0,)
    """The ways in which the adversary may present a look. On a lattice they are mirror images."""

    def __init__(self, space: Space, senses: Senses) -> None:
        self.space, self.senses = space, senses

    @property
    @abstractmethod
    def wire_extensions(self) -> tuple[str, ...]:
        """The extensions of the wire protocol that a robot needs for the space's sake."""

    @abstractmethod
    def view(
        self,
        occupancy: Occupancy,
        node: Node,
        frame: int,
        colour: str = "",
        misread: Node | None = None,
        misread_colour: str | None = None,
    ) -> AnyView:
        """Return a new view, as a robot of this colour on `node` sees it."""

    @abstractmethod
    def bearings(
        self,
        occupancy: Occupancy,
        node: Node,
        frame: int,
        misread: Node | None = None,
        misread_colour: str | None = None,
    ) -> Bearings:
        """Return what the answers to that view mean. Later changes to `occupancy` do not count."""

    def observe(self, occupancy: Occupancy, node: Node, colour: str = "") -> Observation:
        """Take a look in the first frame."""
        frame = self.frames[0]
        view = self.view(occupancy, node, frame, colour)
        return Observation(view, self.bearings(occupancy, node, frame))

    def empty_occupancy(self) -> Occupancy:
        return Occupancy(self.space)

    def occupancy_of(self, start: Start) -> Occupancy:
        return self.empty_occupancy().filled(start)


def occupancy_of(start: Start) -> Occupancy:
    """Return the robots of a start by node, in the form that any model of its space takes."""
    return start.space.model(Senses()).occupancy_of(start)
