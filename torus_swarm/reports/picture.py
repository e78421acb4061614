"""One moment, with all that a figure shows of it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Literal, NamedTuple

from torus_swarm.model.orders import Explanation
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Step
from torus_swarm.model.view import View, nodes_of
from torus_swarm.reports.layouts import Layout, layout_of, view_layout
from torus_swarm.reports.palette import BAND_OF, Mark, Marker, lamps_for
from torus_swarm.reports.shapes import Ink


class Arrow(NamedTuple):
    node: Node
    step: Step
    stale: bool = False


class MovingRobot(NamedTuple):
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
class Picture:
    layout: Layout
    stacks: Mapping[Node, str]
    """For each occupied node, a letter for each of its robots, as in `Start.stacks`."""
    lamps: Mapping[str, Ink] = field(default_factory=dict)
    kind: str | None = None
    marks: Sequence[Mark] = ()
    arrows: Sequence[Arrow] = ()
    moving: Sequence[MovingRobot] = ()
    in_sight: Collection[Node] = ()
    walls: Collection[Node] = ()
    """In a view. Those of a space are part of its layout."""
    visited: Collection[Node] = ()
    failing: Collection[Node] = ()
    """Where robots collide, or what they neglect."""
    caption: str = ""
    key: Sequence[Entry] = ()


def picture_of_start(start: Start, found: Explanation | None = None) -> Picture:
    marks, stacks = Marker().marks_of(found), start.stacks
    return Picture(
        layout_of(start.torus),
        stacks,
        lamps_for("".join(sorted(set(start.colours)))),
        kind=found.kind if found else None,
        marks=marks,
        arrows=ordered_arrows(found, stacks) if found else (),
        key=key_to(marks),
    )


def picture_of_view(view: View) -> Picture:
    """With short sight the robot is in the middle, and else at the top left."""
    rows, cols = view.occupied.shape
    own: Node = (0, 0) if view.sight is None else (rows // 2, cols // 2)

    def placed(cell: Node) -> Node:
        return (own[0] + cell[0]) % rows, (own[1] + cell[1]) % cols

    stacks = {placed(cell): _stack_in(view, cell) for cell in nodes_of(view.occupied)}
    marks, sight = [Mark("the robot", *own, Ink.TEAL)], view.sight or -1
    cells = product(range(rows), range(cols))
    return Picture(
        view_layout(rows, cols, is_window=view.sight is not None),
        stacks,
        lamps_for("".join(sorted(set("".join(stacks.values())) - {"#"}))),
        marks=marks,
        in_sight=[cell for cell in cells if abs(cell[0] - own[0]) + abs(cell[1] - own[1]) <= sight],
        walls=list(map(placed, nodes_of(view.walls))),
        key=key_to(marks),
    )


def _stack_in(view: View, node: Node) -> str:
    if view.colours is not None:
        return "".join(sorted(view.colours[node]))
    return "#" * (1 if view.counts is None else int(view.counts[node]))


def ordered_arrows(found: Explanation, stacks: Mapping[Node, str]) -> list[Arrow]:
    return [
        Arrow(order.node, order.step)
        for order in found.orders
        if not (order.lone_only and len(stacks.get(order.node, "")) > 1)
    ]


def key_to(marks: Iterable[Mark]) -> list[Entry]:
    entries = (
        Entry("box", BAND_OF[mark.ink], mark.name)
        if mark.node is None
        else Entry("circle", mark.ink, mark.name)
        for mark in marks
    )
    return list(dict.fromkeys(entries))
