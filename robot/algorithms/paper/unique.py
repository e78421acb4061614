"""Preparation while Unique(C) is false (Section 3.2, case 1): leave one maximal ring."""

from collections.abc import Iterator

from torus_swarm import Order

from .board import BOTH_WAYS, MAX, Board, Hop
from .classes import Classification
from .election import (
    ShortestHops,
    can_go_on,
    elect,
    elect_or_detour,
    nearest_to_a_hole,
)
from .names import PaperRule


def not_unique(board: Board, classification: Classification) -> list[Order]:
    """Open a maximal ring if they are full. Otherwise bring one more robot into one of them."""
    if board.count(MAX) == board.width:
        safe = (hop for hop in _open_a_full_ring(board) if can_go_on(board.after(*hop)))
        return elect(board, safe, PaperRule.UNIQUE_OPEN_FULL_RING)
    rules = PaperRule.UNIQUE_FILL, PaperRule.UNIQUE_DETOUR
    return elect_or_detour(board, _fill_a_maximal_ring, rules, _detours(board))


def _open_a_full_ring(board: Board) -> Iterator[Hop]:
    """Return the hops onto a neighbour in a full ring. Each leaves a tower of two beside a hole."""
    return (((row, col), (0, 1)) for row in _maximal_rows(board) for col in range(board.width))


def _fill_a_maximal_ring(board: Board) -> ShortestHops:
    return nearest_to_a_hole(board, range(board.height), _maximal_rows(board))


def _detours(board: Board) -> Iterator[Hop]:
    """Yield the hops along a ring, and then those from a maximal ring to an empty node."""
    yield from board.slides(range(board.height))
    for row in _maximal_rows(board):
        for node in board.lone_robots(row):
            yield from (
                (node, (way, 0)) for way in BOTH_WAYS if not board.occupied(row + way, node[1])
            )


def _maximal_rows(board: Board) -> list[int]:
    most = board.count(MAX)
    return [row for row, ring in enumerate(board.rings) if ring.bit_count() == most]
