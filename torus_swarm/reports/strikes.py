"""The faults that figures show: those that take a robot out, mislead it, or change it."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from torus_swarm.faults import FAULTS
from torus_swarm.faults.crash import Crash
from torus_swarm.faults.misread import Misread
from torus_swarm.model.space import Node
from torus_swarm.reports.picture import Entry, Sign
from torus_swarm.reports.shapes import Ink
from torus_swarm.reports.story import Story


class FaultStrike(NamedTuple):
    """One fault that has struck one robot."""

    event: int
    name: str
    robot: int
    misread: Node | None = None
    """The node that the robot saw wrongly."""

    @property
    def is_lasting(self) -> bool:
        return FAULTS[self.name].is_lasting

    @property
    def sign(self) -> Sign:
        return "cross" if self.name == Crash.name else "diamond" if self.is_lasting else "circle"


def strikes_in(story: Story) -> list[FaultStrike]:
    """Return the strikes to show, in order. A misreading is dated by its look, which has the
    node.
    """
    strikes = [
        FaultStrike(fault.event, fault.name, fault.robot)
        for fault in story.faults
        if fault.robot is not None
        and fault.name in FAULTS.keys() - {Misread.name}
        and FAULTS[fault.name].breaks_model
    ]
    strikes += (
        FaultStrike(cycle.look, Misread.name, cycle.robot, cycle.misread)
        for cycle in story.cycles
        if cycle.misread is not None
    )
    return sorted(strikes, key=lambda strike: strike.event)


def strike_key(strikes: Iterable[FaultStrike]) -> list[Entry]:
    """Return the entries that explain the signs of these strikes."""
    names: dict[Sign, dict[str, None]] = {}
    for strike in strikes:
        names.setdefault(strike.sign, {})[strike.name] = None
    entries = [Entry(sign, Ink.FAULT, f"fault: {' or '.join(its)}") for sign, its in names.items()]
    if Misread.name in names.get("circle", ()):
        entries.append(Entry("box", Ink.FAULTBAND, "seen wrongly"))
    return entries


def tally(strikes: Iterable[FaultStrike]) -> str:
    """Count the strikes by name, as in `crash, 2 x misread`."""
    counts = Counter(strike.name for strike in strikes)
    return ", ".join(name if times == 1 else f"{times} x {name}" for name, times in counts.items())
