"""C_Semi-Oriented (Section 3.2, case 2d): one node on each side of ℓ_max."""

from torus_swarm import Order

from .board import BOTH_WAYS, MAX, Board
from .classes import Classification
from .election import elect, nearest_to_a_hole
from .names import PaperRule


def semi_oriented(board: Board, classification: Classification) -> list[Order]:
    """Make the sides differ. A robot that is under way is the only nearest, so it goes on."""
    if not any(map(board.count, board.outer_rows)):
        outwards = [(node, (side, 0)) for side in BOTH_WAYS for node in board.lone_robots(side)]
        return elect(board, outwards, PaperRule.SEMI_ORIENTED_LEAVE)
    if board.count(MAX) == 2:
        # A second robot on a side would tie ℓ_max.
        nearest = nearest_to_a_hole(board, BOTH_WAYS, [MAX])
        return elect(board, nearest.hops, PaperRule.SEMI_ORIENTED_JOIN_MAX)
    nearest = nearest_to_a_hole(board, board.outer_rows, BOTH_WAYS)
    return elect(board, nearest.hops, PaperRule.SEMI_ORIENTED_APPROACH)
