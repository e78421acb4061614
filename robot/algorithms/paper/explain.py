"""What the protocol makes of a configuration, in the user's coordinates, for people to read."""

from collections.abc import Iterable
from dataclasses import dataclass

from torus_swarm.model.forms import rings_of, standard_form
from torus_swarm.model.torus import Node, Torus
from torus_swarm.robot.algorithms.paper import orders_for
from torus_swarm.robot.algorithms.paper.board import MAX, Board, Order
from torus_swarm.robot.algorithms.paper.classes import classify
from torus_swarm.robot.algorithms.paper.names import Kind

_CLASSES_WITH_A_TARGET = frozenset({Kind.PR, Kind.LS, Kind.SP_1, Kind.SP_2, Kind.SP_3})


@dataclass(frozen=True, slots=True)
class Explanation:
    kind: Kind
    rings_are_rows: bool
    """Whether `l_max` and `l_target` number rows. On a tall torus they number columns."""
    l_max: int | None
    l_target: int | None
    v_target: Node | None
    orders: tuple[Order, ...]
    """A node with two orders has a choice between steps that look alike."""


def explain(torus: Torus, robots: Iterable[Node]) -> Explanation:
    wide = torus.rows <= torus.cols

    def turned(pair: Node) -> Node:
        return pair if wide else (pair[1], pair[0])

    height, width = turned((torus.rows, torus.cols))
    rings = rings_of(robots if wide else map(turned, robots), height)
    form, charts = standard_form(rings, width)
    kind, side, column = classify(Board(form, width, len(charts) > 1))
    target = charts[0].locate((side, column), height, width)
    has_target = kind in _CLASSES_WITH_A_TARGET
    orders = {
        order._replace(node=turned(order.node), step=turned(order.step))
        for order in orders_for(rings, width)
    }
    return Explanation(
        kind=kind,
        rings_are_rows=wide,
        l_max=None if kind is Kind.NOT_UNIQUE else charts[0].locate((MAX, 0), height, width)[0],
        l_target=target[0] if has_target else None,
        v_target=turned(target) if has_target else None,
        orders=tuple(sorted(orders)),
    )
