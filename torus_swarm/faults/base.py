"""The one interface behind which every fault stands."""

import random
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, Literal

from msgspec.structs import replace

from torus_swarm.files.events import Faulted
from torus_swarm.model.tags import Tag
from torus_swarm.model.torus import Node, Torus

Parsers = Mapping[str, Callable[[str], object]]
Service = Literal["scheduler", "coordinator"]


class Occasion(Enum):
    """What `rate` is the probability of, and what a fault waits for once it is due."""

    MESSAGE = auto()
    LOOK = auto()
    MOVE = auto()


class Fate(Enum):
    """What becomes of the victim's process once the fault is in the trace."""

    SPARED = auto()
    PAUSED = auto()
    """For the event's `duration`."""
    REPLACED = auto()
    """If the event has `moves`, by a process that makes so many arbitrary hops."""
    KILLED = auto()


@dataclass
class Site:
    """Where a fault strikes. The fault reads the first three fields and changes the others."""

    torus: Torus
    node: Node | None
    """The victim's."""
    rng: random.Random
    event: Faulted
    """The line for the trace. Whoever owns the process or the position acts on that line."""
    deliveries: list[float]
    """The delay of each copy of the message."""
    other_colours: str = ""
    """Those that the victim could have in place of its own."""
    barred: Collection[Node] = ()
    """Nodes on which the victim must not be put."""
    colours: str = ""
    """All that the algorithm declares."""
    misread: Node | None = None
    misread_colour: str | None = None
    """The colour of the robot that is seen on `misread`, should that node be empty."""
    cut_off_for: float = 0.0

    def record(self, **details: object) -> None:
        self.event = replace(self.event, **details)

    def elsewhere(self) -> Node:
        """A random node other than the victim's."""
        others = [node for node in self.torus.nodes() if node != self.node]
        return self.rng.choice([node for node in others if node not in self.barred] or others)


@dataclass(frozen=True, kw_only=True)
class Fault:
    """The class says what its line in a trace means. An instance says when it strikes."""

    name: ClassVar[str]
    occasion: ClassVar[Occasion] = Occasion.MOVE
    settings: ClassVar[Parsers] = {}
    fate: ClassVar[Fate] = Fate.SPARED
    kills: ClassVar[Service | None] = None
    """The service that it strikes in place of a robot."""
    breaks_model: ClassVar[bool] = False
    """Whether only an algorithm that claims to tolerate it is to blame for what follows."""
    is_lasting: ClassVar[bool] = False
    """Whether the victim no longer counts as a survivor."""

    needs_lights: ClassVar[bool] = False
    claim_settings: ClassVar[Parsers | None] = None
    """What a claim to tolerate it may say besides `most`. With None, it cannot be claimed."""
    relocates: ClassVar[bool] = False
    """Whether the adversary also chooses another node for its victim."""

    rate: float | None = None
    """With none, the fault strikes once."""
    after: int = 0
    at: float = 0.0
    """It is due after so many moves, and so many seconds from the first look."""
    robot: tuple[int, ...] = ()

    @staticmethod
    def choices(robot: Tag, colours: int, directions: int) -> list[Tag]:
        """For the checker: all that the adversary can make of this robot with one strike."""
        return []

    def victims(self, alive: list[int], rng: random.Random) -> list[int]:
        """Whom it strikes, on an occasion that is not about one robot."""
        return [r for r in self.robot if r in alive] if self.robot else [rng.choice(alive)]

    def strike(self, site: Site) -> None:
        """Do the harm. For some faults, their line in the trace is all that it takes."""
