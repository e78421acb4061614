"""What every fault has: an occasion, a trigger, and one method that does the harm."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar

from msgspec.structs import replace

from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Faulted
from torus_swarm.model.torus import Node

Parsers = Mapping[str, Callable[[str], object]]


class Occasion(Enum):
    """What `rate` is the probability of, and what a fault waits for once it is due."""

    MESSAGE = auto()
    LOOK = auto()
    MOVE = auto()


@dataclass
class Site:
    """Where a fault strikes. The fault reads the first fields and changes the last."""

    world: World
    rng: random.Random
    event: Faulted
    """The line for the trace. Whoever owns the process or the position acts on that line."""
    deliveries: list[float]
    """The delay of each copy of the message."""
    misread: Node | None = None
    cut_off_for: float = 0.0

    def record(self, **details: object) -> None:
        self.event = replace(self.event, **details)


@dataclass(frozen=True, kw_only=True)
class Fault:
    name: ClassVar[str]
    occasion: ClassVar[Occasion] = Occasion.MOVE
    has_victim: ClassVar[bool] = True
    settings: ClassVar[Parsers] = {}

    rate: float | None = None
    """With none, the fault strikes once."""
    after: int = 0
    at: float = 0.0
    """It is due after so many moves, and so many seconds from the first look."""
    robot: tuple[int, ...] = ()

    def victims(self, alive: list[int], rng: random.Random) -> list[int]:
        """Whom it strikes, on an occasion that is not about one robot."""
        return [r for r in self.robot if r in alive] if self.robot else [rng.choice(alive)]

    def strike(self, site: Site) -> None:
        """Do the harm. For some faults, their line in the trace is all that it takes."""
