"""One moment, with all that a figure shows of it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from torus_swarm.model.orders import Explanation
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Step, Torus
from torus_swarm.reports.palette import BAND_OF, Mark, Marker, lamps_for
from torus_swarm.reports.shapes import Ink


class Arrow(NamedTuple):
    node: Node
    step: Step
    stale: bool = False


class Traveller(NamedTuple):
    """A robot on its way, `progress` (0 to 1) along an arrow."""

    way: Arrow
    progress: float
    colour: str


class Entry(NamedTuple):
    """One item of the key."""

    symbol: Literal["box", "circle", "disc", "text"]
    ink: Ink
    text: str


@dataclass(frozen=True)
class Scene:
    torus: Torus
    stacks: Mapping[Node, str]
    """For each occupied node, a letter for each of its robots, as in `Start.stacks`."""
    lamps: Mapping[str, Ink] = field(default_factory=dict)
    kind: str | None = None
    marks: Sequence[Mark] = ()
    arrows: Sequence[Arrow] = ()
    travellers: Sequence[Traveller] = ()
    in_sight: Collection[Node] = ()
    visited: Collection[Node] = ()
    failing: Collection[Node] = ()
    """Where robots collide, or what they neglect."""
    caption: str = ""
    key: Sequence[Entry] = ()
    is_window: bool = False
    """Whether this is what a short-sighted robot sees, and so has edges."""


def scene_of_start(start: Start, found: Explanation | None = None) -> Scene:
    marks, stacks = Marker().marks_of(found), start.stacks
    return Scene(
        start.torus,
        stacks,
        lamps_for("".join(sorted(set(start.colours)))),
        kind=found.kind if found else None,
        marks=marks,
        arrows=ordered_arrows(found, stacks) if found else (),
        key=key_to(marks),
    )


def ordered_arrows(found: Explanation, stacks: Mapping[Node, str]) -> list[Arrow]:
    return [
        Arrow(order.node, order.step)
        for order in found.orders
        if not (order.lone_only and len(stacks.get(order.node, "")) > 1)
    ]


def key_to(marks: Iterable[Mark]) -> list[Entry]:
    entries = (
        Entry("box", BAND_OF[mark.ink], mark.name)
        if mark.is_band
        else Entry("circle", mark.ink, mark.name)
        for mark in marks
    )
    return list(dict.fromkeys(entries))
