"""C_Empty and C_Semi-Empty (Section 3.2, cases 2a and 2b): a side of ℓ_max is empty."""

from torus_swarm import Order

from .board import BOTH_WAYS, MAX, Board, Hop
from .classes import Classification
from .election import elect, nearest_to_a_hole
from .names import PaperRule


def empty(board: Board, classification: Classification) -> list[Order]:
    """Send one robot to a side, where it marks v_target.

    Once it is under way it is the only nearest robot, so it is elected again.
    """
    if any(map(board.count, board.outer_rows)):
        nearest = nearest_to_a_hole(board, board.outer_rows, BOTH_WAYS)
        return elect(board, nearest.hops, PaperRule.EMPTY_APPROACH)
    return elect(board, [(node, (1, 0)) for node in board.lone_robots(MAX)], PaperRule.EMPTY_LEAVE)


def semi_empty(board: Board, classification: Classification) -> list[Order]:
    """Form a block if ℓ_k has three robots. Otherwise send one robot round the torus to ℓ_i."""
    side = classification.side
    if board.count(side) == 3:
        return elect(board, _towards_a_block(board, side), PaperRule.SEMI_EMPTY_FORM_BLOCK)
    beyond_empty_side = (-side * rings_apart for rings_apart in range(2, board.height))
    row = next(filter(board.count, beyond_empty_side))
    hops = [(node, (side, 0)) for node in board.lone_robots(row)]
    return elect(board, hops, PaperRule.SEMI_EMPTY_APPROACH)


def _towards_a_block(board: Board, row: int) -> list[Hop]:
    """Return the hops that bring three robots on a ring nearer to a block.

    The middle robot of a d.block steps aside. Otherwise the third robot nears the closest pair.
    """
    rings = [board.about(row, col) for col in board.columns(row)]
    gaps = [[distance for distance, _ in ring.flanks()] for ring in rings]
    shortest = min(map(min, gaps))
    movers = [ring for ring, gap in zip(rings, gaps, strict=True) if gap == [shortest, shortest]]
    movers = movers or [ring for ring, gap in zip(rings, gaps, strict=True) if shortest not in gap]
    return [ring.hop(0, -ring.flanks()[0][1]) for ring in movers]
