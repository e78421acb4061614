"""`Fault`, the base class of all faults, and `Site`, through which a strike takes effect."""

import math
import random
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields, replace
from enum import Enum, auto
from typing import ClassVar, Literal, NamedTuple, Self

import msgspec

from torus_swarm.files.events import Faulted
from torus_swarm.files.units import format_seconds
from torus_swarm.model.space import Node, Space
from torus_swarm.model.tags import RobotState

Parsers = Mapping[str, Callable[[str], object]]
Service = Literal["scheduler", "coordinator"]
Direction = Literal["up", "down"]
"""Of a message: `up` is from the robot to the scheduler, and `down` is back."""
UNLIMITED = "unlimited"
"""How a setting is written whose value is None."""


class Occasion(Enum):
    """The kind of event on which a due fault strikes. `rate` is a probability for each such
    event.
    """

    MESSAGE = auto()
    LOOK = auto()
    MOVE = auto()
    CONTINUOUS = auto()
    """The fault has no single strikes, and applies to every message while it is active."""


class Fate(Enum):
    """What becomes of the victim's process once the fault is in the trace."""

    SPARED = auto()
    PAUSED = auto()
    """The process is stopped for the event's `duration`."""
    REPLACED = auto()
    """A new process takes over. If the event has `moves`, it makes so many arbitrary hops."""
    KILLED = auto()


class Aim(NamedTuple):
    """The node and the colour that a player has chosen for a strike. None leaves it to chance."""

    node: Node | None = None
    colour: str | None = None


NO_AIM = Aim()


@dataclass
class Site:
    """What a fault may read and change when it strikes.

    It changes `event`, `deliveries`, `misread` and `misread_colour`, and only reads the rest.
    """

    space: Space
    node: Node | None
    """The node on which the victim stands."""
    rng: random.Random
    event: Faulted
    """The line for the trace. Whoever owns the process or the position acts on that line."""
    deliveries: list[float]
    """The delay of each copy of the message."""
    other_colours: str = ""
    """The colours that the victim could have in place of its own."""
    barred: Collection[Node] = ()
    """Nodes on which the victim must not be put."""
    colours: str = ""
    """All colours that the algorithm declares."""
    misread: Node | None = None
    """The node that the snapshot is to show wrongly."""
    misread_colour: str | None = None
    """The colour of the robot that is seen on `misread`, should that node be empty."""
    seconds_left: float = math.inf
    """The time until the fault's `until`, which no effect may outlast."""
    aim: Aim = NO_AIM

    def record(self, **details: object) -> None:
        """Set fields of the strike's line in the trace."""
        self.event = msgspec.structs.replace(self.event, **details)

    def elsewhere(self) -> Node:
        """Return a node other than the victim's: the one aimed at, or else a random one."""
        if self.aim.node not in (None, self.node):
            return self.aim.node
        others = [node for node in self.space.nodes() if node != self.node]
        return self.rng.choice([node for node in others if node not in self.barred] or others)

    def one_of(self, colours: str) -> str:
        """Return the colour aimed at if it is among these, or else a random one of them."""
        return (
            aimed if (aimed := self.aim.colour) and aimed in colours else self.rng.choice(colours)
        )


@dataclass(frozen=True, kw_only=True)
class Fault:
    """The base class of all faults.

    The class variables describe a kind of fault, and so what its line in a trace means. The fields
    of an instance are the user's settings, which say when it strikes and whom. A subclass overrides
    `strike` for its effect in a run, and `choices` for its effect in the checker.
    """

    name: ClassVar[str]
    occasion: ClassVar[Occasion] = Occasion.MOVE
    settings: ClassVar[Parsers] = {}
    """The parser of each setting that this kind has besides the common ones."""
    fate: ClassVar[Fate] = Fate.SPARED
    kills: ClassVar[Service | None] = None
    """The service that it strikes in place of a robot."""
    breaks_model: ClassVar[bool] = False
    """Whether only an algorithm that claims to tolerate it is to blame for what follows."""
    is_lasting: ClassVar[bool] = False
    """Whether the victim no longer counts as a survivor."""
    is_directed: ClassVar[bool] = False
    """Whether it takes the setting `direction`."""
    cuts_link: ClassVar[bool] = False
    """Whether the victim's messages are lost for the `duration` of each strike."""

    needs_lights: ClassVar[bool] = False
    claim_settings: ClassVar[Parsers | None] = None
    """What a claim to tolerate it may say besides `most`. With None, it cannot be claimed."""
    relocates: ClassVar[bool] = False
    """Whether the adversary also chooses another node for its victim."""

    rate: float | None = None
    """The probability that it strikes on each occasion, once it is due."""
    after: int = 0
    """The number of moves before which it is not due."""
    at: float = 0.0
    """The time before which it is not due. All times are seconds on the run's clock."""
    until: float | None = None
    """The time at which it ends."""
    every: float | None = None
    """The interval at which it strikes again, counted from `at`."""
    robot: tuple[int, ...] = ()
    host: tuple[str, ...] = ()
    """The victims are these robots, or the robots on these hosts. With neither, any will do."""
    direction: Direction | None = None
    """The only direction in which it affects messages. None stands for both."""

    @property
    def strikes_once(self) -> bool:
        is_repeated = self.rate is not None or self.every is not None
        return not is_repeated and self.occasion is not Occasion.CONTINUOUS

    @property
    def names_victims(self) -> bool:
        return bool(self.robot or self.host)

    def may_hit(self, robot: int, host: str, direction: Direction | None = None) -> bool:
        """Whether its settings cover this robot and, if one is given, this direction."""
        if direction and self.direction not in (None, direction):
            return False
        return robot in self.robot or host in self.host or not self.names_victims

    def counted_from(self, seconds: float, moves: int) -> Self:
        """The same fault, with its triggers counted from that moment and not from the start."""
        return replace(
            self,
            at=self.at + seconds,
            until=None if self.until is None else self.until + seconds,
            after=self.after and self.after + moves,
        )

    @property
    def spec(self) -> str:
        """The text that `--fault` reads as this very fault."""
        settings = {
            each.name: getattr(self, each.name)
            for each in fields(self)
            if getattr(self, each.name) != each.default
        }
        if not self.after or self.every:
            settings["at"] = self.at  # Otherwise a default trigger would apply.
        written = (f"{key}={_written(key, value)}" for key, value in settings.items())
        return f"{self.name}:{','.join(written)}"

    @staticmethod
    def choices(robot: RobotState, colours: int, directions: int) -> list[RobotState]:
        """Return each state that one strike can give this robot, for the checker to explore.

        `colours` and `directions` are counts, and `directions` includes staying.
        """
        return []

    @staticmethod
    def random_victims(candidates: list[int], rng: random.Random) -> list[int]:
        """Choose whom a strike hits, if the fault names no victims."""
        return [rng.choice(candidates)]

    def transit_time(self, rng: random.Random) -> float:
        """Draw the seconds by which a continuous fault delays one message."""
        return 0.0

    def strike(self, site: Site) -> None:
        """Apply one strike by changing `site`. Some faults need only their line in the trace."""


def _written(key: str, value: object) -> str:
    """The value of a setting as its parser reads it. All floats but `rate` are times."""
    if isinstance(value, tuple):
        return "+".join(map(str, value))
    if isinstance(value, float) and key != "rate":
        return format_seconds(value)
    return UNLIMITED if value is None else str(value)
