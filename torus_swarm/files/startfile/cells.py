"""The cells of a line, whatever drew the table, and the numbers and labels in them."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from torus_swarm.files.textfile import Line, TextFile

BAR = re.compile(r"[|│┃║┆]")

_NUMBER = re.compile(r"[+-]?\d{1,9}([.,]\d{0,24})?(e[+-]?\d\d?)?", re.IGNORECASE | re.ASCII)
_LABEL = re.compile(r"(\D*?)(\d{1,9})([.,]0+)?[:.)\]]?", re.ASCII)


class CellRow(NamedTuple):
    """A line of the file, and the cells into which it splits. `filled` omits the blank ones."""

    line: Line
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def split(file: TextFile, line: Line) -> CellRow:
    """Split a line at the bars of a drawn table, or without any as `TextFile.cells` does."""
    text = line.text.strip(" ")
    if not BAR.search(text):
        return CellRow(line, file.cells(line))
    cells = [cell.strip() for cell in BAR.split(text)]
    is_framed = not cells[0] and not cells[-1]
    return CellRow(line, cells[1:-1] if is_framed else cells)


def whole_number(cell: str) -> int | None:
    """Read 3, 3.0, 3,0 or 3.000e+00."""
    if not _NUMBER.fullmatch(cell):
        return None
    number = float(cell.replace(",", "."))
    return int(number) if number.is_integer() else None


def are_labels(cells: Sequence[str]) -> bool:
    """Whether they count up from the beginning: 0 1 2, `row 1` `row 2`, or A B C."""
    if [cell.upper().rstrip(":") for cell in cells] == list(map(_letters, range(len(cells)))):
        return True
    matches = [match for cell in cells if (match := _LABEL.fullmatch(cell))]
    if len(matches) < len(cells) or len({match[1] for match in matches}) > 1:
        return False
    numbers = [int(match[2]) for match in matches]
    # Labels of one character go on from 9 to 0.
    return numbers[0] <= 1 and all(b in (a + 1, (a + 1) % 10) for a, b in pairwise(numbers))


def _letters(column: int) -> str:
    """Return a spreadsheet's name for a column, counted from 0: A to Z, then AA."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
