"""A start as a list with one `row,col` on each line."""

import re
from typing import NamedTuple

from torus_swarm.errors import InputError
from torus_swarm.files.startfile.picture import is_title
from torus_swarm.files.textfile import Line, TextFile
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Torus

ROW_NAMES = {"row", "rows", "r"}
COLUMN_NAMES = {"col", "cols", "column", "columns", "c"}
_WHOLE_NUMBER = re.compile(r"([+-]?\d{1,9})([.,]0*)?")


class Placed(NamedTuple):
    line: int | None
    node: Node


def is_coordinate_list(file: TextFile) -> bool:
    """No torus is two nodes wide, and two robots on a spreadsheet's row are both called 1."""
    rows = [_cells(file, line) for line in file.lines]
    if any(map(_heading, rows)):
        return True
    filled = [[cell for cell in cells if cell] for cells in rows if any(cells)]
    pairs = [
        cells for cells in filled if len(cells) == 2 and all(map(_WHOLE_NUMBER.fullmatch, cells))
    ]
    return 2 * len(pairs) >= len(filled) and any(pair != ["1", "1"] for pair in pairs)


def read_coordinates(file: TextFile, torus: Torus | None) -> Start:
    placed: list[Placed] = []
    heading = None
    for line in file.lines:
        cells = _cells(file, line)
        filled = [cell for cell in cells if cell]
        if not filled or (filled[0].startswith("#") and not _heading(cells)):
            continue
        if _heading(cells):
            heading = _heading(cells)
        elif not placed and {"x", "y"} <= set(filled):
            raise file.error(
                "x and y may each be the row. Call the columns row and col.", line.number
            )
        elif placed or heading or not is_title(line.text):
            chosen = [cells[at] for at in heading if at < len(cells)] if heading else filled
            placed.append(Placed(line.number, _node(file, line, chosen)))
    return place(file, placed, torus)


def place(file: TextFile, placed: list[Placed], torus: Torus | None) -> Start:
    if torus is None:
        raise file.error(
            "a list of coordinates does not give the torus's size. Add --torus, as in 5x6."
        )
    for line, node in placed:
        try:
            Start(torus, (node,))
        except InputError as error:
            raise file.error(str(error), line) from None
    try:
        return Start(torus, tuple(node for _, node in placed))
    except InputError as error:
        raise file.error(str(error)) from None


def _cells(file: TextFile, line: Line) -> list[str]:
    cells = file.cells(Line(line.number, line.text.lower().strip(" ").strip("()")))
    filled = [cell for cell in cells if cell]
    # A spreadsheet that did not split the line saves it as one quoted cell.
    return [part.strip() for part in filled[0].split(",")] if len(filled) == 1 else cells


def _heading(cells: list[str]) -> tuple[int, int] | None:
    """Where a heading puts the row and the column."""
    names = [cell.lstrip("# ") for cell in cells]
    rows = [at for at, name in enumerate(names) if name in ROW_NAMES]
    cols = [at for at, name in enumerate(names) if name in COLUMN_NAMES]
    return (rows[0], cols[0]) if len(rows) == len(cols) == 1 else None


def _node(file: TextFile, line: Line, cells: list[str]) -> Node:
    numbers = [int(match[1]) for cell in cells if (match := _WHOLE_NUMBER.fullmatch(cell))]
    if len(cells) != 2 or len(numbers) != 2:
        raise file.error(
            f"{line.text.strip()[:40]!r} is not a node. Write two whole numbers, as in 2,4.",
            line.number,
        )
    return numbers[0], numbers[1]
