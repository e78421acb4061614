"""The protocol of "Asynchronous Gathering in a Torus" (Kamei, Lamani, Ooshita, Tixeuil, Wada).

A rule reads the whole configuration and gives orders. A robot obeys the order on its own node,
and stays if there is none. docs/protocol.md explains the rules and where they leave the paper.
"""

from collections.abc import Callable

from torus_swarm.model.forms import Rings, rings_of_grid, standard_form
from torus_swarm.model.view import Move, View
from torus_swarm.robot.algorithms.paper import (
    empty,
    gathering,
    oriented,
    semi_oriented,
    undefined,
    unique,
)
from torus_swarm.robot.algorithms.paper.board import Board, Order
from torus_swarm.robot.algorithms.paper.classes import Layout, classify
from torus_swarm.robot.algorithms.paper.names import Kind

RULES: dict[Kind, Callable[[Board, Layout], list[Order]]] = {
    Kind.NOT_UNIQUE: unique.not_unique,
    Kind.EMPTY: empty.empty,
    Kind.SEMI_EMPTY: empty.semi_empty,
    Kind.SEMI_ORIENTED: semi_oriented.semi_oriented,
    Kind.UNDEFINED: undefined.undefined,
    Kind.ORIENTED_2: oriented.oriented_2,
    Kind.ORIENTED_1: oriented.oriented_1,
    Kind.PR: gathering.pr,
    Kind.LS: gathering.ls,
    Kind.SP_1: gathering.sp_1,
    Kind.SP_2: gathering.sp_2,
    Kind.SP_3: gathering.sp_3,
    Kind.SP_4: gathering.sp_4,
    Kind.GATHERED: lambda board, layout: [],
}


def decide(view: View) -> Move:
    """The paper's protocol: a pure function of one robot's view."""
    steps = [
        order.step
        for order in orders_for(rings_of_grid(view.occupied), view.occupied.shape[1])
        if order.node == (0, 0) and not (order.lone_only and view.multiplicity)
    ]
    # Two steps look alike to the robot. Which one is the least depends on its mirror image.
    return Move(min(steps)) if steps else Move.STAY


def orders_for(rings: Rings, width: int) -> list[Order]:
    """Every order in a configuration whose rows are the long rings, in its own coordinates."""
    form, charts = standard_form(rings, width)
    board = Board(form, width, len(charts) > 1)
    layout = classify(board)
    height = len(rings)
    return [
        Order(
            chart.locate(node, height, width), (drow * chart.down, dcol * chart.right), rule, lone
        )
        for node, (drow, dcol), rule, lone in RULES[layout.kind](board, layout)
        for chart in charts
    ]
