"""C_Oriented (Section 3.2, case 2c): the single node on ℓ_i names the column of v_target."""

from torus_swarm import Order

from .align import align, vacate_u3
from .board import MAX, Board, Ring
from .classes import Classification, is_aligned
from .names import PaperRule


def oriented_2(board: Board, classification: Classification) -> list[Order]:
    """Shape ℓ_k into a 2.block of two or a block of three about that column."""
    ring, most = board.about(classification.side, classification.column), board.count(MAX)
    halves = {
        -1: [place for place in ring.others if 2 * place < ring.width],
        1: [ring.width - place for place in ring.others if 2 * place > ring.width],
    }
    # Align cannot move towers, and ℓ_k holds one only when ℓ_max has more than four robots.
    if most > 4 and all(halves.values()):
        return _sweep(ring, halves, most)
    if len(ring.places) <= 3:
        return align(board, ring)
    # Everyone is on one half. The farthest robot walks on to the other.
    return [ring.inwards(ring.flanks()[-1], PaperRule.ORIENTED_2_CROSS)]


def _sweep(ring: Ring, halves: dict[int, list[int]], most: int) -> list[Order]:
    """Move the farthest node of each half towards u3. It stays the farthest until it is empty."""
    opposite, odd_width = divmod(ring.width, 2)
    if not odd_width and ring.has(opposite):
        flanks = [(opposite, 1 if ring.has(opposite + 1) else -1)]
    else:
        flanks = [(max(distances), way) for way, distances in halves.items() if max(distances) > 1]
    return [ring.inwards(flank, PaperRule.ORIENTED_2_SWEEP, stay_below=most) for flank in flanks]


def oriented_1(board: Board, classification: Classification) -> list[Order]:
    """Empty ℓ_i into ℓ_max. A tower that forms there must be one that Align never moves."""
    ring = board.about(MAX, classification.column)
    if len(ring.places) == 3 and not is_aligned(ring):
        return align(board, ring)
    if len(ring.places) == 4 and ring.has(0):
        return vacate_u3(board, ring)
    on_single_node = board.node(-classification.side, classification.column)
    return [Order(on_single_node, (classification.side, 0), PaperRule.ORIENTED_1_JOIN_MAX)]
