"""`byzantine`: the robot's process gives way to one that makes arbitrary hops, then stays."""

from dataclasses import dataclass
from typing import ClassVar

from torus_swarm.faults.base import UNLIMITED, Fate, Fault, Parsers, Site
from torus_swarm.files.events import Faulted
from torus_swarm.files.units import parse_count
from torus_swarm.model.tags import NumberedAction, RobotState

FOR_EVER = (1 << 53) - 1
"""The `byzantine` count of a process that never stops."""


def moves_after(event: Faulted) -> int:
    """How many arbitrary hops the process makes that takes over after this fault."""
    return event.moves or (FOR_EVER if event.fault == Byzantine.name else 0)


def _parse_moves(text: str) -> int | None:
    return None if text.lower() == UNLIMITED else max(1, parse_count(text))


@dataclass(frozen=True, kw_only=True)
class Byzantine(Fault):
    """Replaces a robot's process with one that ignores the algorithm."""

    name = "byzantine"
    fate = Fate.REPLACED
    breaks_model = True
    is_lasting = True
    settings: ClassVar[Parsers] = {"moves": _parse_moves}
    claim_settings: ClassVar[Parsers] = {}
    moves: int | None = 10
    """How many random hops it makes. With None, it offers the adversary every hop for ever."""

    def strike(self, site: Site) -> None:
        site.record(moves=self.moves)

    @staticmethod
    def choices(robot: RobotState, colours: int, directions: int) -> list[RobotState]:
        hops = frozenset(map(NumberedAction, range(1, directions)))
        return [RobotState(robot.colour, hops, byzantine=True)] if robot.is_correct else []
