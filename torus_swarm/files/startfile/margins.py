"""What surrounds the nodes of a picture: labels, blank margins, and things that may be nodes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from torus_swarm.files.startfile.cells import CellRow, are_labels, whole_number
from torus_swarm.files.startfile.source import StartFile
from torus_swarm.model.torus import MIN_SIDE

_DOTS = {".", "·"}


def column_labels(row: CellRow) -> list[str]:
    """The labels of a heading such as `0 1 2` or `row,A,B,C`, without the corner. Or none."""
    cells = row.cells
    while cells and not cells[-1]:
        cells = cells[:-1]
    margin = next((at for at, cell in enumerate(cells) if cell), 0)
    for labels in cells[margin:], cells[margin + 1 :]:
        if len(labels) >= MIN_SIDE and are_labels(labels):
            return labels
    return []


def without_row_labels(
    file: StartFile, rows: list[CellRow], heading: CellRow | None
) -> list[CellRow]:
    """Drop a first column that counts the rows, where it cannot be a column of towers."""
    rest = [CellRow(line, cells[1:]) for line, cells in rows]
    if not all(row.cells for row in rows) or not are_labels([row.cells[0] for row in rows]):
        return rows
    width = len(rest[0].cells)
    if heading:
        are_nodes = len(column_labels(heading)) != width
    elif len(rows) < MIN_SIDE:
        are_nodes = len(rows[0].cells[0]) == 1 or whole_number(rows[0].cells[0]) is not None
    elif file.torus:
        are_nodes = file.torus.cols != width
    else:
        # Beside dots and #, or as `A` or `row 0`, a count is no tower.
        symbols = {cell for row in rest for cell in row.cells}
        has_digits = any(whole_number(symbol) is not None for symbol in symbols)
        is_number = whole_number(rows[0].cells[0]) is not None
        are_nodes = is_number and (has_digits or not symbols & _DOTS or "#" not in symbols)
    return rows if are_nodes else rest


def without_blank_margins(rows: list[CellRow]) -> list[CellRow]:
    """Where empty nodes have a symbol, wholly blank rows and margins are no part of the torus."""
    rows = [row for row in rows if row.filled]
    used = {at for row in rows for at, cell in enumerate(row.cells) if cell}
    return [CellRow(line, cells[min(used) : max(used) + 1]) for line, cells in rows]


def doubts(
    rows: list[CellRow], has_empty_symbol: bool, fewest_rows: int
) -> Iterator[tuple[int, str]]:
    """Yield the line and a description of each way to read the picture with another size.

    A stated size settles all of them. `fewest_rows` is the height of the smallest picture of this
    kind of space.
    """
    yield from _several_pictures(rows, has_empty_symbol, fewest_rows)
    top, bottom = rows[0].line.number, rows[-1].line.number
    across = [[whole_number(cell or "0") for cell in row.cells] for row in rows]
    down = [list(column) for column in zip(*across, strict=True)]
    for line, name, edge in (
        (top, "first row", across[0]),
        (bottom, "last row", across[-1]),
        (top, "first column", down[0]),
        (top, "last column", down[-1]),
    ):
        if _runs_one_way(edge) or (len(edge) > MIN_SIDE and _runs_one_way(edge[1:])):
            yield line, f"the {name} may be labels or towers"
    for line, name, lines in (bottom, "row", across), (top, "column", down):
        if _ends_in_totals(lines):
            yield line, f"the last {name} may be totals or towers"
    border = {*rows[0].cells, *rows[-1].cells, *(row.cells[at] for row in rows for at in (0, -1))}
    if border == {"#"} and has_empty_symbol and min(len(across), len(down)) >= MIN_SIDE + 2:
        yield top, "the # all round may be a frame or robots"
    numbers = [number for row in across for number in row if number is not None]
    is_all_numbers = len(numbers) == len(across) * len(down)
    if is_all_numbers and max(numbers) > 1 and (len(rows) == 1 or len(down) <= 4):
        yield top, "these numbers may be towers or the places of robots"


def _several_pictures(
    rows: list[CellRow], has_empty_symbol: bool, fewest_rows: int
) -> Iterator[tuple[int, str]]:
    """Yield the doubts that come from gaps, which may part two pictures or stand for nodes."""
    gaps = [below.line.number - above.line.number for above, below in pairwise(rows)]
    usual = min(gaps, default=0)
    for above, gap in enumerate(gaps, start=1):
        is_banner = all(set(row.cells) == {"#"} for row in rows[:above])
        if gap > usual and (is_banner or fewest_rows <= above <= len(rows) - fewest_rows):
            yield rows[above].line.number, "a second picture may begin here"
    columns = zip(*(row.cells for row in rows), strict=True)
    has_blank_column = has_empty_symbol and not all(map(any, columns))
    if has_blank_column or all(map(_has_wide_gap, rows)):
        yield rows[0].line.number, "this may be two pictures side by side"
    is_full = not has_empty_symbol and all(all(row.cells) for row in rows)
    if is_full and any("  " in row.line.text.strip() or row.line.text[0] == " " for row in rows):
        yield rows[0].line.number, "no node is empty, unless a space is meant for one"


def _has_wide_gap(row: CellRow) -> bool:
    """Whether a cell, with room for a picture on each side, stands further off than the others."""
    text, ends = row.line.text, [0]
    for cell in row.filled:
        ends.append(text.find(cell, ends[-1]) + len(cell))
    # Cells are aligned by one of their ends, or have equal gaps.
    starts = [end - len(cell) for end, cell in zip(ends[1:], row.filled, strict=True)]
    gaps = [start - end for end, start in zip(ends[1:], starts[1:], strict=False)]
    inner = gaps[MIN_SIDE - 1 : 1 - MIN_SIDE]
    return all(row.cells) and len(set(map(len, row.cells))) == 1 and any(g > gaps[0] for g in inner)


def _runs_one_way(edge: Sequence[int | None]) -> bool:
    """Whether an edge of the picture is all numbers that rise or fall, as labels would."""
    numbers = [number for number in edge if number is not None]
    if len(numbers) < max(len(edge), MIN_SIDE):
        return False
    # Labels of one character go on from 9 to 0.
    steps = [
        {9: -1, -9: 1}.get(after - before, after - before) for before, after in pairwise(numbers)
    ]
    return min(steps) > 0 or max(steps) < 0


def _ends_in_totals(lines: list[list[int | None]]) -> bool:
    """Whether the last row or column is the sum of the others."""
    *others, last = lines
    heights = [[1 if cell is None else cell for cell in line] for line in others]
    sums = [sum(cells) for cells in zip(*heights, strict=True)]
    return sums == last and max(sums) > 1
