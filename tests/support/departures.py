"""For each departure from the paper, what a configuration that shows the trouble looks like."""

from collections import Counter
from itertools import starmap
from typing import NamedTuple

from torus_swarm import symmetries
from torus_swarm.model.forms import occupied_nodes, rings_of
from torus_swarm.model.torus import Torus
from torus_swarm.model.view import grid_of
from torus_swarm.robot.algorithms.paper import RULES
from torus_swarm.robot.algorithms.paper.board import MAX, Board
from torus_swarm.robot.algorithms.paper.classes import classify, is_aligned
from torus_swarm.robot.algorithms.paper.election import can_go_on, nearest_to_a_hole
from torus_swarm.robot.algorithms.paper.names import PaperClass, PaperRule


class Moment(NamedTuple):
    board: Board
    kind: PaperClass
    side: int
    column: int
    order: object
    towers: set

    def max_ring(self):
        return self.board.about(MAX, self.column)

    def side_ring(self):
        return self.board.about(self.side, self.column)


def moments(torus, robots):
    """The configurations of one execution in which the robots move one at a time."""
    while True:
        board = Board.of(rings_of(robots, torus.rows), torus.cols)
        robots = list(map(board.readings[0], robots))
        layout = classify(board)
        towers = {node for node, height in Counter(robots).items() if height > 1}
        orders = RULES[layout.kind](board, layout)
        if not orders:
            return
        yield from (Moment(board, *layout, order, towers) for order in orders)
        node, step, *_ = next(o for o in orders if not (o.lone_only and o.node in towers))
        robots[robots.index(node)] = torus.step(node, step)


def symmetry_names(board, without=()):
    nodes = [node for node in occupied_nodes(board.rings) if node[0] not in without]
    return [str(each) for each in symmetries(grid_of(Torus(board.height, board.width), nodes))[1:]]


def a_nearest_move_leaves_only_a_half_turn(m):
    if m.kind is not PaperClass.NOT_UNIQUE:
        return False
    maximal = [row for row in range(m.board.height) if m.board.count(row) == m.board.count(MAX)]
    results = starmap(
        m.board.after, nearest_to_a_hole(m.board, range(m.board.height), maximal).hops
    )
    return any(
        not can_go_on(result) and all("half-turn" in name for name in symmetry_names(result))
        for result in results
    )


def gamma_is_symmetric_about_max(m):
    """The paper's Γ(C), where it ignores both sides."""
    return (
        m.order.rule is PaperRule.UNDEFINED_GATHER
        and any(map(m.board.count, m.board.outer_rows))
        and "the mirror along row 0" in symmetry_names(m.board, without=(1, m.board.height - 1))
    )


def is_evenly_spaced(ring):
    return (
        len(
            {
                (b - a) % ring.width
                for a, b in zip(ring.places, ring.places[1:] + ring.places[:1], strict=True)
            }
        )
        == 1
    )


SHOWS = {
    1: a_nearest_move_leaves_only_a_half_turn,
    2: lambda m: m.order.rule is PaperRule.UNIQUE_DETOUR,
    3: lambda m: not can_go_on(m.board),
    4: lambda m: (
        m.order.rule is PaperRule.SEMI_EMPTY_FORM_BLOCK and is_evenly_spaced(m.side_ring())
    ),
    5: lambda m: m.order.rule is PaperRule.SEMI_ORIENTED_JOIN_MAX,
    6: lambda m: m.order.rule is PaperRule.SEMI_ORIENTED_APPROACH and m.order.step[0] == 0,
    7: gamma_is_symmetric_about_max,
    8: lambda m: m.order.rule is PaperRule.UNDEFINED_BREAK_GAMMA,
    9: lambda m: (
        m.order.rule is PaperRule.UNDEFINED_UNBALANCE and m.board.count(2) and m.board.count(-2)
    ),
    10: lambda m: (
        m.kind is PaperClass.ORIENTED_2 and m.board.count(m.side) > 3 and not m.board.is_rigid
    ),
    11: lambda m: (
        m.kind is PaperClass.ORIENTED_2 and m.order.lone_only and m.order.node in m.towers
    ),
    12: lambda m: m.order.rule is PaperRule.ORIENTED_1_JOIN_MAX and m.order.node in m.towers,
    13: lambda m: m.kind is PaperClass.ORIENTED_1 and m.order.rule is PaperRule.ALIGN_MAKE_ROOM,
    14: lambda m: (
        m.kind is PaperClass.LS and m.max_ring().places in ((0, 1), (0, m.board.width - 1))
    ),
    15: lambda m: m.kind is PaperClass.LS and m.order.rule is PaperRule.ALIGN_MAKE_ROOM,
    16: lambda m: m.order.rule is PaperRule.ALIGN_SPREAD and m.board.count(m.order.node[0]) == 5,
    17: lambda m: (
        m.kind is PaperClass.LS and m.board.width == 6 and m.max_ring().places == (1, 2, 3, 4, 5)
    ),
    18: lambda m: m.kind is PaperClass.PR and (m.board.count(MAX), m.board.count(m.side)) == (3, 2),
    19: lambda m: m.kind is PaperClass.PR and all(m.board.count(row) for row in m.board.outer_rows),
    20: lambda m: m.kind is PaperClass.SP_1,
    21: lambda m: m.kind is PaperClass.PR and m.board.count(MAX) == 4 and is_aligned(m.max_ring()),
    22: lambda m: m.kind is PaperClass.SP_2 and not is_aligned(m.max_ring()),
}
