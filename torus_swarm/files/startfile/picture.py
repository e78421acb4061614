"""A start drawn with one symbol for each node, in a text editor or a spreadsheet."""

import re
import warnings
from collections import Counter
from string import ascii_lowercase
from typing import NamedTuple

from torus_swarm.errors import InputError
from torus_swarm.files.textfile import Line, TextFile
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus

_EMPTY = {".", "0", "·", "false"}
_ROBOT = {"#", "1", "o", "x", "true"}
_LEGEND = "Use . or 0 for an empty node, and #, 1, o or x for a robot."


class _Row(NamedTuple):
    line: Line
    cells: list[str]


def read_picture(file: TextFile, lines: list[Line], torus: Torus | None) -> Start:
    rows = [_Row(line, _symbols(file, line)) for line in lines]
    rows = _without_labels([row for row in rows if not _is_remark(row)])
    first = next((at for at, row in enumerate(rows) if _is_drawing(row)), None)
    if first is None:
        raise file.error(
            f"it holds no picture of a torus. {_LEGEND}", rows[0].line.number if rows else None
        )
    titles = [at for at, row in enumerate(rows[:first]) if is_title(row.line.text)]
    rows = rows[titles[-1] + 1 :] if titles else rows
    symbols = {cell for row in rows for cell in row.cells}
    if symbols & _EMPTY:
        rows = _without_blank_margins(rows)
    elif "" not in symbols and "o" in symbols and len(symbols) > 1:
        raise file.error(f"o may be a robot or an empty node here. {_LEGEND}", rows[0].line.number)
    elif titles and not any(rows[0].cells):
        rows = _without_gap_under_title(file, rows, torus)
    start = _start_from(file, rows)
    if torus is None and not symbols & _EMPTY and "" in symbols:
        warnings.warn(
            f"{file.path} is read as {start.torus}, with every blank cell as a node. Spreadsheets"
            " add and drop blank margins, so give --torus to have the size checked.",
            stacklevel=1,
        )
    return start


def is_title(text: str) -> bool:
    """A title has a word or a size in it. A row with one slip of the finger has neither."""
    return bool(
        re.search(r"[^\W\d_ox]\w*[^\W\d_]|[^\W\d_][^\W\d_ox]|\b[1-9]\d* ?[x×] ?[1-9]", text, re.I)
    )


def _symbols(file: TextFile, line: Line) -> list[str]:
    cells = [re.sub(r"(?<=^\d)[.,]0+$", "", cell.lower()) for cell in file.cells(line)]
    filled = [cell for cell in cells if cell]
    if len(filled) == 1 and len(filled[0]) > 1 and filled[0] not in _EMPTY | _ROBOT:
        return list(line.text.lower().strip('" \t,;').replace("…", "..."))
    return cells


def _is_drawing(row: _Row) -> bool:
    filled = [cell for cell in row.cells if cell.strip()]
    known = sum(cell in _EMPTY | _ROBOT for cell in filled)
    if is_title(row.line.text) and not {"true", "false"} & set(filled):
        return 3 * known >= 2 * len(filled) and len(filled) > 4
    return known > 0


def _is_remark(row: _Row) -> bool:
    return bool(re.match(r"\s*(#|//) ", row.line.text)) and not _is_drawing(row)


def _without_labels(rows: list[_Row]) -> list[_Row]:
    """Drop a spreadsheet's heading 0, 1, 2 or A, B, C, with what is above and left of it."""
    for at, (_, cells) in enumerate(rows[:4]):
        for margin in 0, 1:
            labels, count = cells[margin:], len(cells) - margin
            numbers = [str(number) for number in range(count + 1)]
            headings = numbers[:-1], numbers[1:], list(ascii_lowercase[:count])
            if count >= 3 and labels in headings and not any(map(_is_drawing, rows[:at])):
                return [_Row(line, cells[margin:]) for line, cells in rows[at + 1 :]]
    return rows


def _without_blank_margins(rows: list[_Row]) -> list[_Row]:
    """Where empty nodes have a symbol, wholly blank rows and columns are no part of the torus."""
    rows = [row for row in rows if any(row.cells)]
    used = {at for row in rows for at, cell in enumerate(row.cells) if cell}
    return [_Row(line, cells[min(used) : max(used) + 1]) for line, cells in rows]


def _without_gap_under_title(file: TextFile, rows: list[_Row], torus: Torus | None) -> list[_Row]:
    if torus is None:
        raise file.error(
            "this blank row may be a gap under the title or a row of the torus. Give --torus, or"
            " write 0 in the empty cells.",
            rows[0].line.number,
        )
    return rows[1:] if len(rows) == torus.rows + 1 else rows


def _start_from(file: TextFile, rows: list[_Row]) -> Start:
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    robots = []
    for row, (line, cells) in enumerate(rows):
        for col, cell in enumerate(cells):
            if cell in _ROBOT or re.fullmatch("[2-9]", cell):
                robots += [(row, col)] * (1 if cell in _ROBOT else int(cell))
            elif cell and cell not in _EMPTY:
                column = line.text.lower().find(cell) + 1
                raise file.error(f"{cell[:20]!r} is no node. {_LEGEND}", line.number, column)
        if len(cells) != width:
            raise file.error(
                f"this row has {len(cells)} nodes and the others have {width}. Make them equal.",
                line.number,
                min(len(cells), width) + 1,
            )
    try:
        return Start(Torus(len(rows), width), tuple(robots))
    except InputError as error:
        raise file.error(str(error)) from None
