"""An algorithm written as named orders for a whole configuration, with marks to draw."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import msgspec

from torus_swarm.model.configuration import Configuration
from torus_swarm.model.forms import RowMasks, rings_of_grid
from torus_swarm.model.space import Space
from torus_swarm.model.symmetry import TRANSPOSE, world_step
from torus_swarm.model.torus import STEPS, Node, Step
from torus_swarm.model.view import Move, View


class Order(NamedTuple):
    """An order to the robots on one node of a `Configuration`.

    Attributes:
        node: The (row, col) of an occupied node.
        step: One hop, as (drow, dcol) or as a `Move`.
        rule: The name under which checks count it and reports show it.
        lone_only: If true, robots that are in a tower do not obey it.
    """

    node: Node
    step: Step
    rule: str
    lone_only: bool = False


@dataclass(frozen=True)
class Marks:
    """What reports say about a `Configuration`.

    Attributes:
        kind: The name of its class.
        gloss: That class in plain words.
        rows: Rows to highlight, by name.
        nodes: Nodes to circle, by name.
    """

    kind: str | None = None
    gloss: str | None = None
    rows: Mapping[str, int] = field(default_factory=dict)
    nodes: Mapping[str, Node] = field(default_factory=dict)


class Explanation(msgspec.Struct, frozen=True, omit_defaults=True):
    """Marks and orders in the user's coordinates."""

    orders: tuple[Order, ...] = ()
    """A node with several has a choice, which the adversary makes."""
    kind: str | None = None
    gloss: str | None = None
    rings: dict[str, int] = {}
    rings_are_rows: bool = True
    """Whether `rings` numbers rows. Otherwise it numbers columns."""
    nodes: dict[str, Node] = {}


class BadOrder(Exception):
    """An algorithm has given something that is no valid order.

    The message completes a sentence that begins with the algorithm's name.
    """


@dataclass(frozen=True)
class Rulebook:
    """An algorithm's function that gives orders, and the means to decide for one robot with it."""

    give: Callable[[Configuration], Iterable[Order]]
    marks: Callable[[Configuration], Marks] | None = None
    keep_rows: bool = False
    """Whether a robot takes the rows of its view for the long rings, even on a square torus."""

    def is_shared_on(self, space: Space) -> bool:
        """Whether all robots read the same configuration, so that one evaluation serves all."""
        return space.is_plain and not (self.keep_rows and len(set(space.sides)) == 1)

    def decide(self, view: View) -> Move | frozenset[Move]:
        return self.obey(rings_of_grid(view.occupied), view.occupied.shape[1], view.multiplicity)

    def obey(self, rings: RowMasks, width: int, in_a_tower: bool) -> Move | frozenset[Move]:
        """Return the answer of the robot on (0, 0): the order on its node, or else to stay."""
        steps = [
            step
            for node, step, _, lone_only in self.orders(rings, width)
            if node == (0, 0) and not (lone_only and in_a_tower)
        ]
        if not steps:
            return Move.STAY
        # Where any of the steps is the least in some mirror image, that image is the choice.
        if len(steps) == 1 or len(rings) == width or len({drow == 0 for drow, _ in steps}) == 1:
            return _MOVE_OF[min(steps)]
        return frozenset(map(Move, steps))

    def orders(self, rings: RowMasks, width: int) -> list[Order]:
        """Return the orders in the given coordinates. Each reaches every image of its node."""
        return self.orders_in(self._read(rings, width))

    def explain(self, space: Space, rings: RowMasks) -> Explanation:
        configuration = self._read(rings, space.sides[1])
        orders = tuple(sorted(set(self.orders_in(configuration))))
        reading = configuration.readings[0]
        rings_are_rows = not reading.frame & TRANSPOSE
        marks = self.marks(configuration) if self.marks else Marks()
        return Explanation(
            orders,
            None if marks.kind is None else str(marks.kind),
            None if marks.gloss is None else str(marks.gloss),
            {
                str(name): reading.locate((int(row), 0))[0 if rings_are_rows else 1]
                for name, row in marks.rows.items()
            },
            rings_are_rows,
            {str(name): reading.locate((int(r), int(c))) for name, (r, c) in marks.nodes.items()},
        )

    def _read(self, rings: RowMasks, width: int) -> Configuration:
        return Configuration.of(rings, width, self.keep_rows and len(rings) <= width)

    def orders_in(self, configuration: Configuration) -> list[Order]:
        orders = []
        for order in self.give(configuration) or ():
            node, step, rule, lone_only = _checked(order, configuration)
            for reading in configuration.readings:
                turned = world_step(step, reading.frame)
                orders.append(Order(reading.locate(node), turned, rule, lone_only))
        return orders


_MOVE_OF = {step: Move(step) for step in STEPS}
_STEP_OF: dict[object, Step] = {step: step for step in STEPS} | {Move(s): s for s in STEPS}


def _checked(order: Order, configuration: Configuration) -> tuple[Node, Step, str, bool]:
    if not isinstance(order, Order):
        raise BadOrder(f"gave {order!r} instead of an Order")
    (row, col), step = order.node, _STEP_OF.get(order.step)
    if step is None or (step[0] and configuration.height == 1):
        raise BadOrder(f"ordered the step {order.step!r}, which leads to no neighbour,")
    if not configuration.occupied(row, col):
        raise BadOrder(f"gave an order to the empty node {order.node}")
    return (int(row), int(col)), step, str(order.rule), bool(order.lone_only)
