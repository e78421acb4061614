"""C_Undefined (Section 3.2, case 2e): gather the lighter side of ℓ_max, ℓ_i, on one node."""

from torus_swarm import Order

from .board import BOTH_WAYS, MAX, Board
from .classes import Classification, classify
from .election import ShortestHops, elect_or_detour, nearest_to_a_hole
from .names import PaperClass, PaperRule


def undefined(board: Board, classification: Classification) -> list[Order]:
    """Make the sides unequal, make the rest of the torus name a column, and gather ℓ_i there."""
    if board.count(1) == board.count(-1):
        rules = PaperRule.UNDEFINED_UNBALANCE, PaperRule.UNDEFINED_DETOUR
        return elect_or_detour(board, _leave_a_side, rules, board.slides(range(board.height)))
    column = _column_named_by_gamma(board, classification.side)
    if column is None:
        rules = PaperRule.UNDEFINED_BREAK_GAMMA, PaperRule.UNDEFINED_DETOUR
        return elect_or_detour(
            board, _reshape_gamma, rules, _reshape_gamma(board).hops, _names_a_column
        )
    return _gather(board, classification.side, column)


def _leave_a_side(board: Board) -> ShortestHops:
    """Return the hops by which one robot leaves a side.

    It steps outwards if no ring then ties with ℓ_max, and otherwise heads for ℓ_max. A full ℓ_max
    has no room for it. But no tower that splits can tie with a full ring, so then the robot may
    also step outwards onto an occupied node.
    """
    most = board.count(MAX)

    def has_room(row: int, col: int) -> bool:
        return most == board.width if board.occupied(row, col) else board.count(row) + 1 < most

    outwards = [
        (node, (side, 0))
        for side in BOTH_WAYS
        for node in board.lone_robots(side)
        if has_room(2 * side, node[1])
    ]
    return ShortestHops(1, outwards) if outwards else nearest_to_a_hole(board, BOTH_WAYS, [MAX])


def _column_named_by_gamma(board: Board, side: int) -> int | None:
    """Return the first column that every symmetry of Γ(C) keeps in place.

    Γ(C) is the configuration without ℓ_i, so it stands still while ℓ_i gathers. The result is None
    if Γ(C) is periodic, or symmetric about an axis that meets no node.
    """
    gamma = list(board.rings)
    gamma[-side] = 0
    first, *others = board.like(tuple(gamma)).readings
    for col in range(board.width):
        node = first.locate((MAX, col))
        if all(reading.locate((MAX, col)) == node for reading in others):
            return node[1]
    return None


def _names_a_column(board: Board) -> bool:
    classification = classify(board)
    return (
        classification.kind is PaperClass.UNDEFINED
        and _column_named_by_gamma(board, classification.side) is not None
    )


def _reshape_gamma(board: Board) -> ShortestHops:
    """Return the hops along ℓ_max and ℓ_k, which may break the symmetry of Γ(C)."""
    return ShortestHops(1, board.slides((MAX, classify(board).side)))


def _gather(board: Board, side: int, column: int) -> list[Order]:
    """Move the nearest robot of each half of ℓ_i towards the column, as a stale move also does."""
    ring = board.about(-side, column)
    near, far = ring.flanks()
    flanks = [near, far] if 2 * far[0] <= ring.width and len(ring.others) > 1 else [near]
    return [ring.inwards(flank, PaperRule.UNDEFINED_GATHER, board.count(side)) for flank in flanks]
