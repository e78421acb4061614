"""The gathering phase (Section 3.3): C_pr, C_ls and C_sp-1 to C_sp-4."""

from torus_swarm import Order

from .align import align
from .board import BOTH_WAYS, MAX, Board, Flank, Ring
from .classes import NARROWEST, Classification
from .names import PaperRule


def pr(board: Board, classification: Classification) -> list[Order]:
    """C_pr: drain the outer rings into v_target, one by one, from the side away from ℓ_max."""
    side, column, most = classification.side, classification.column, board.count(MAX)
    if most == 3 and board.count(side) == 2:
        # A robot on v_target would tie ℓ_max. Once ℓ_max is aligned, C_sp-1 makes room.
        return align(board, board.about(MAX, column))
    row = next(filter(board.count, range(2 * side, board.height * side, side)))
    ring, beside_target = board.about(row, column), row == 2 * side
    if ring.has(0):
        rule = PaperRule.PR_JOIN_TARGET if beside_target else PaperRule.PR_NEXT_RING
        return [Order(board.node(row, column), (-side, 0), rule)]
    if beside_target:
        return [
            ring.inwards(flank, PaperRule.PR_LINE_UP, stay_below=most) for flank in _nearest(ring)
        ]
    return [
        Order(board.node(row, column - distance * way), (-side, 0), PaperRule.PR_NEXT_RING)
        for distance, way in _nearest(ring)
    ]


def ls(board: Board, classification: Classification) -> list[Order]:
    """C_ls: thin ℓ_max out through u3 onto v_target, until Align can take over."""
    ring = board.about(MAX, classification.column)
    # On the narrowest ring Align has no room to spread five robots that face u3.
    cramped = ring.width == NARROWEST and len(ring.places) > 3 and all(map(ring.has, (2, 3, 4)))
    if len(ring.places) <= 5 and not (cramped and board.count(classification.side) == 1):
        return align(board, ring)
    near, far = ring.flanks()
    if ring.has(0):
        if near[0] == 1 < far[0]:
            return [ring.inwards(near, PaperRule.LS_CATCH_UP)]
        return [
            Order((MAX, classification.column), (classification.side, 0), PaperRule.LS_JOIN_TARGET)
        ]
    if far[0] == near[0] + 1:
        return [ring.inwards(far, PaperRule.LS_CATCH_UP)]
    return [ring.inwards(flank, PaperRule.LS_CLOSE_IN) for flank in _nearest(ring)]


def sp_1(board: Board, classification: Classification) -> list[Order]:
    """C_sp-1: collapse ℓ_target onto v_target."""
    return _neighbours_step_in(
        board.about(classification.side, classification.column), PaperRule.SP_1_COLLAPSE
    )


def sp_2(board: Board, classification: Classification) -> list[Order]:
    """C_sp-2: merge ℓ_max into a block of three about u3."""
    return _neighbours_step_in(board.about(MAX, classification.column), PaperRule.SP_2_MERGE)


def sp_3(board: Board, classification: Classification) -> list[Order]:
    """C_sp-3: move the robots on v_target into the middle of that block."""
    return [
        Order(
            board.node(classification.side, classification.column),
            (-classification.side, 0),
            PaperRule.SP_3_JOIN_MAX,
        )
    ]


def sp_4(board: Board, classification: Classification) -> list[Order]:
    """C_sp-4: merge the last block, which the standard form puts at column 0.

    Of three nodes, the ends step in. Of two, one holds a lone robot, and only that robot moves.
    """
    if board.count(MAX) == 3:
        return _neighbours_step_in(board.about(MAX, 1), PaperRule.SP_4_ENDS)
    return [
        Order((MAX, col), (0, way), PaperRule.SP_4_LAST, True) for col, way in enumerate(BOTH_WAYS)
    ]


def _neighbours_step_in(ring: Ring, rule: PaperRule) -> list[Order]:
    return [ring.inwards((1, way), rule) for way in BOTH_WAYS if ring.has(-way)]


def _nearest(ring: Ring) -> list[Flank]:
    """The nearest node to place 0, or both if two are equally near."""
    near, far = ring.flanks()
    return [near, far] if near[0] == far[0] and len(ring.others) > 1 else [near]
