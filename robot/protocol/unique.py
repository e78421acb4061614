"""Preparation while Unique(C) is false (Section 3.2, case 1): leave one maximal ring."""

from torus_swarm.robot.protocol.board import MAX, Board, Order
from torus_swarm.robot.protocol.classes import Layout
from torus_swarm.robot.protocol.election import Options, elect_or_detour, nearest_to_a_hole
from torus_swarm.robot.protocol.names import Rule


def not_unique(board: Board, layout: Layout) -> list[Order]:
    if board.count(MAX) == board.width:
        plan, rule = _open_a_full_ring, Rule.UNIQUE_OPEN_FULL_RING
    else:
        plan, rule = _fill_a_maximal_ring, Rule.UNIQUE_FILL
    return elect_or_detour(board, plan, (rule, Rule.UNIQUE_DETOUR), range(board.height))


def _open_a_full_ring(board: Board) -> Options:
    """A robot steps onto its neighbour, which leaves a tower of two beside a hole."""
    hops = (((row, col), (0, 1)) for row in _maximal_rows(board) for col in range(board.width))
    return Options(1, hops)


def _fill_a_maximal_ring(board: Board) -> Options:
    return nearest_to_a_hole(board, range(board.height), _maximal_rows(board))


def _maximal_rows(board: Board) -> list[int]:
    most = board.count(MAX)
    return [row for row, ring in enumerate(board.rings) if ring.bit_count() == most]
