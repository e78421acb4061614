"""Which of the paper's classes a configuration belongs to."""

from typing import NamedTuple

from .board import MAX, Board, Ring
from .names import PaperClass

# Shapes of a ring, as places about u3.
ALIGNED = {2: (-1, 1), 3: (-1, 0, 1), 4: (-2, -1, 1, 2), 5: (-2, -1, 0, 1, 2)}
_HALF_MERGED = ((-2, 0, 1, 2), (-2, -1, 0, 2))

NARROWEST = 6


class Classification(NamedTuple):
    """A configuration's class, with the side and the column that its rules refer to."""

    kind: PaperClass
    side: int = 1
    """The row, 1 or -1, of the fuller ring beside ℓ_max: ℓ_k, and later ℓ_target."""
    column: int = 0
    """From C_Oriented to C_sp-3, the column of v_target or of the node that will become it."""


def classify(board: Board) -> Classification:
    """Find a configuration's class, mainly from the occupied nodes on ℓ_max and its sides."""
    counts = list(map(int.bit_count, board.rings))
    most, total = counts[MAX], sum(counts)
    if total == 1:
        return Classification(PaperClass.GATHERED)
    if counts.count(most) > 1:
        return Classification(PaperClass.NOT_UNIQUE)
    side = 1 if counts[1] >= counts[-1] else -1
    match counts[-side], counts[side]:
        case 0, 0:
            last_block = total == most and board.rings[MAX] in (0b11, 0b111)
            return Classification(PaperClass.SP_4 if last_block else PaperClass.EMPTY)
        case 0, on_side:
            return _with_one_side_empty(board, side, partial=total > most + on_side)
        case 1, 1:
            return Classification(PaperClass.SEMI_ORIENTED)
        case 1, _:
            (column,) = board.columns(-side)
            ready = _marked_column(board, side) == column
            return Classification(
                PaperClass.ORIENTED_1 if ready else PaperClass.ORIENTED_2, side, column
            )
    return Classification(PaperClass.UNDEFINED, side)


def is_aligned(ring: Ring) -> bool:
    """Whether a ring has one of the shapes in which Align ends."""
    return len(ring.places) in ALIGNED and ring.is_shape(ALIGNED[len(ring.places)])


def _with_one_side_empty(board: Board, side: int, partial: bool) -> Classification:
    """Classify a configuration in which only one side of ℓ_max is occupied.

    `partial` says whether there are robots outside those two rings.
    """
    column = _marked_column(board, side)
    # With three on ℓ_max, ℓ_target must collapse before anyone else may enter it.
    if board.count(side) > 1 and (not partial or board.count(MAX) == 3):
        for centre in _adjacent_pair(board, side) if column is None else (column,):
            if _pins_its_centre(board.about(MAX, centre)):
                return Classification(PaperClass.SP_1, side, centre)
    if column is None:
        return Classification(PaperClass.SEMI_EMPTY, side)
    if partial:
        return Classification(PaperClass.PR, side, column)
    ring = board.about(MAX, column)
    if board.count(side) == 1 and (is_aligned(ring) or any(map(ring.is_shape, _HALF_MERGED))):
        return Classification(
            PaperClass.SP_2 if len(ring.places) > 3 else PaperClass.SP_3, side, column
        )
    return Classification(PaperClass.LS, side, column)


def _marked_column(board: Board, row: int) -> int | None:
    """Return the column of the paper's u_mark on a ring, or None if the ring marks no node.

    The mark is a single node, or the middle of `#.#` or `###`.
    """
    ring = board.rings[row]
    if ring.bit_count() == 1:
        return ring.bit_length() - 1
    return _middle_of(board.columns(row), board.width) if ring.bit_count() <= 3 else None


def _middle_of(cols: tuple[int, ...], width: int) -> int | None:
    """Return the middle column if these columns form `#.#` or `###`, and otherwise None."""
    for col in cols:
        middle = (col + 1) % width
        if (col + 2) % width in cols and (len(cols) == 2 or middle in cols):
            return middle
    return None


def _adjacent_pair(board: Board, row: int) -> tuple[int, ...]:
    """Return a ring's columns if it has just two adjacent occupied nodes, and otherwise ()."""
    cols = board.columns(row)
    return cols if len(cols) == 2 and cols[1] - cols[0] in (1, board.width - 1) else ()


def _pins_its_centre(ring: Ring) -> bool:
    """Whether ℓ_max alone tells where v_target is, so that ℓ_target may lose its shape."""
    only_u3_is_empty = ring.width == NARROWEST and ring.is_shape((1, 2, 3, 4, 5))
    return only_u3_is_empty or is_aligned(ring)
