"""What a figure shows of one moment, before it is turned into shapes.

Nodes are given as cells of the layout.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Literal, NamedTuple

from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.orders import Explanation
from torus_swarm.model.start import Start
from torus_swarm.model.view import View, nodes_of
from torus_swarm.reports.graph_layout import graph_layout
from torus_swarm.reports.layout import Cell, SpaceLayout, Step
from torus_swarm.reports.layouts import layout_of, view_layout
from torus_swarm.reports.palette import BAND_OF, AlgorithmMark, Marker, lamps_for
from torus_swarm.reports.shapes import Ink

Sign = Literal["cross", "diamond", "circle"]
"""The symbol on a robot that a fault has struck."""


class Arrow(NamedTuple):
    """A move that is ordered or held. It is `stale` if the view behind it is out of date."""

    node: Cell
    step: Step
    stale: bool = False


class MovingRobot(NamedTuple):
    """A robot on its way, `progress` (0 to 1) along an arrow."""

    way: Arrow
    progress: float
    colour: str


class Entry(NamedTuple):
    """One item of the key."""

    symbol: Sign | Literal["box", "disc", "text"]
    ink: Ink
    text: str


@dataclass(frozen=True)
class SwarmPicture:
    """The robots in a space at one moment, with the arrows, marks and shading around them."""

    layout: SpaceLayout
    stacks: Mapping[Cell, str]
    """For each occupied node, a letter for each of its robots, as in `Start.stacks`."""
    lamps: Mapping[str, Ink] = field(default_factory=dict)
    """The ink for each colour of light. It is empty for robots without lights."""
    kind: str | None = None
    """The class of the configuration, as the algorithm names it."""
    marks: Sequence[AlgorithmMark] = ()
    arrows: Sequence[Arrow] = ()
    moving: Sequence[MovingRobot] = ()
    in_sight: Collection[Cell] = ()
    walls: Collection[Cell] = ()
    """The walls in a view. Those of a space are part of its layout."""
    visited: Collection[Cell] = ()
    failing: Collection[Cell] = ()
    """Where robots collide, or what they neglect."""
    struck: Collection[tuple[Cell, Sign]] = ()
    misread: Collection[Cell] = ()
    """The nodes that a robot has seen wrongly."""
    caption: str = ""
    key: Sequence[Entry] = ()


def picture_of_start(start: Start, found: Explanation | None = None) -> SwarmPicture:
    """Return the picture of a start, with the marks and orders of an explanation if one is
    given.
    """
    marks, layout = Marker().marks_of(found), layout_of(start.space)
    stacks = {layout.cell_of(node): stack for node, stack in start.stacks.items()}
    return SwarmPicture(
        layout,
        stacks,
        lamps_for("".join(sorted(set(start.colours)))),
        kind=found.kind if found else None,
        marks=marks,
        arrows=ordered_arrows(found, stacks) if found else (),
        key=key_to(marks),
    )


def picture_of_view(view: View) -> SwarmPicture:
    """Return the picture of a view. A short-sighted robot is in the middle, any other top left."""
    rows, cols = view.occupied.shape
    own: Cell = (0, 0) if view.sight is None else (rows // 2, cols // 2)

    def placed(cell: Cell) -> Cell:
        return (own[0] + cell[0]) % rows, (own[1] + cell[1]) % cols

    stacks = {placed(cell): _stack_in(view, cell) for cell in nodes_of(view.occupied)}
    marks, sight = [AlgorithmMark("the robot", *own, Ink.TEAL)], view.sight or -1
    cells = product(range(rows), range(cols))
    return SwarmPicture(
        view_layout(rows, cols, is_window=view.sight is not None),
        stacks,
        _lamps_in(stacks),
        marks=marks,
        in_sight=[cell for cell in cells if abs(cell[0] - own[0]) + abs(cell[1] - own[1]) <= sight],
        walls=list(map(placed, nodes_of(view.walls))),
        key=key_to(marks),
    )


def picture_of_graph_view(view: GraphView) -> SwarmPicture:
    """Return the picture of a view on a graph, with the node numbers that the algorithm uses."""
    nodes = range(len(view.neighbours))
    stacks = {(0, node): _stack_in(view, node) for node in nodes if view.occupied[node]}
    marks = [AlgorithmMark("the robot", 0, 0, Ink.TEAL)]
    layout = graph_layout(list(map(str, nodes)), view.neighbours)
    return SwarmPicture(layout, stacks, _lamps_in(stacks), marks=marks, key=key_to(marks))


def _lamps_in(stacks: Mapping[Cell, str]) -> dict[str, Ink]:
    return lamps_for("".join(sorted(set("".join(stacks.values())) - {"#"})))


def _stack_in(view: View | GraphView, node: Cell | int) -> str:
    if view.colours is not None:
        return "".join(sorted(view.colours[node]))
    return "#" * (1 if view.counts is None else int(view.counts[node]))


def ordered_arrows(found: Explanation, stacks: Mapping[Cell, str]) -> list[Arrow]:
    """Return an arrow for each order, except for one to a lone robot where a tower stands."""
    return [
        Arrow(order.node, order.step)
        for order in found.orders
        if not (order.lone_only and len(stacks.get(order.node, "")) > 1)
    ]


def key_to(marks: Iterable[AlgorithmMark]) -> list[Entry]:
    """Return the key's entries for these marks, each once."""
    entries = (
        Entry("box", BAND_OF[mark.ink], mark.name)
        if mark.node is None
        else Entry("circle", mark.ink, mark.name)
        for mark in marks
    )
    return list(dict.fromkeys(entries))
