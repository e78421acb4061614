"""The text of a picture as rows of cells. Pictured starts, targets and maps are all read here.

A pictured start shows robots in an algorithm's declaration, a target is the pattern of the goal
`reach`, and a map shows a grid's obstacles. A tower is several robots on one node.

Rows stand on lines of their own, or have `/` between them. A cell is one character, or several in
round brackets. Blanks may indent the whole picture and may separate its cells, but a blank never
stands for a cell. Where one might, as in a T whose stem alone is indented, the picture is refused.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from torus_swarm.errors import InputError
from torus_swarm.model.torus import Node, Step

Rows = list[list[str]]

_CELL = re.compile(r"\([#A-Z]+\)|\S")
_EMPTY = "."
WALL = "+"


class UnclearPicture(InputError):
    """A picture that has more than one reading. `line` is the number of the line that shows it."""

    def __init__(self, problem: str, line: int = 0) -> None:
        super().__init__(problem)
        self.line = line


class _Row(NamedTuple):
    """One row of a picture, with its line number and the place of each cell in its text."""

    line: int
    text: str
    cells: list[re.Match[str]]

    @property
    def indent(self) -> str:
        return self.text[: self.cells[0].start()]

    @property
    def gaps(self) -> list[str]:
        return [self.text[left.end() : right.start()] for left, right in pairwise(self.cells)]


def rows_of(lines: Sequence[tuple[int, str]], may_be_double_spaced: bool = False) -> Rows:
    """Split a picture into cells, or raise UnclearPicture. Rows may differ in length.

    `lines` are those that are not blank, each with its number. Some editors put a blank line
    after every line of a file, which `may_be_double_spaced` allows.
    """
    spacings = [below - above for (above, _), (below, _) in pairwise(lines)]
    usual_spacing = min(spacings) if may_be_double_spaced and len(spacings) > 1 else 1
    for spacing, (below, _) in zip(spacings, lines[1:], strict=True):
        if spacing > usual_spacing:
            raise UnclearPicture(
                "a blank line stands above this row, so a second picture may begin here. Keep one"
                " picture, and draw every row of it.",
                below,
            )
    # Whoever draws empty nodes as dots is unlikely to mean one by a blank, so more is forgiven.
    has_dots = any(_EMPTY in text for _, text in lines)
    rows = [
        _Row(number, text, list(_CELL.finditer(text)))
        for number, line in lines
        for text in _split_at_slashes(line, has_dots)
    ]
    _check_blanks([row for row in rows if row.cells], has_dots)
    return [[cell[0] for cell in row.cells] for row in rows]


def one_line(rows: Rows) -> str:
    return "/".join(map("".join, rows))


def _split_at_slashes(line: str, has_dots: bool) -> list[str]:
    """Split a line into rows, and drop the blanks round each slash if they are only decoration.

    They are kept where they may stand for cells, as in `## / ##` or `# # #/  #`, so that
    `_check_blanks` refuses the picture.
    """
    rows, separators = line.split("/"), set(re.findall(r"\s*/\s*", line))
    is_spaced = any(len(row.split()) > 1 for row in rows)
    is_symmetric = all(separator == separator[::-1] for separator in separators)
    is_a_rectangle = len({len(_CELL.findall(row)) for row in rows}) == 1
    are_decoration = (
        len(separators) == 1 and (has_dots or is_spaced) and (is_symmetric or is_a_rectangle)
    )
    return re.split(r"\s*/\s*", line) if are_decoration else rows


def _check_blanks(rows: list[_Row], has_dots: bool) -> None:
    """Every row must begin in one column, and all cells must be equally far apart."""
    if _are_padded_columns(rows):
        return
    usual_gap = next((gap for row in rows for gap in row.gaps), "")
    for row in rows:
        if row.indent != rows[0].indent:
            deeper = max(row, rows[0], key=lambda each: len(each.indent))
            raise UnclearPicture(
                "this row is indented more than another, and a blank is no cell. Begin all rows in"
                " one column, and draw every cell, as in `.#./###`.",
                deeper.line,
            )
        if set(row.gaps) - {usual_gap} or (len(usual_gap) > 1 and not has_dots):
            raise UnclearPicture(
                "the blanks in this row may stand for cells. Draw every cell, and put one space"
                " between all of them or between none.",
                row.line,
            )


def _are_padded_columns(rows: list[_Row]) -> bool:
    """Whether blanks only line the cells up with wider ones, such as the tower `(AB)`."""
    if len(rows) < 2 or len({len(row.cells) for row in rows}) > 1:
        return False
    columns = list(zip(*(row.cells for row in rows), strict=True))
    widest = [max(column, key=lambda cell: len(cell[0])) for column in columns]
    are_lined_up = all(
        wide.start() <= cell.start() and cell.end() <= wide.end()
        for wide, column in zip(widest, columns, strict=True)
        for cell in column
    )
    gaps = {right.start() - left.end() for left, right in pairwise(widest)}
    steps = {right.start() - left.start() for left, right in pairwise(widest)}
    has_a_wide_cell = any(len(cell[0]) > 1 for cell in widest)
    are_evenly_spaced = len(gaps) <= 1 or len(steps) <= 1
    return has_a_wide_cell and are_lined_up and are_evenly_spaced


class Picture(NamedTuple):
    """The robots of a pictured start or a target."""

    sides: tuple[int, int]
    """Its rows and columns, with any empty margin and without any walls."""
    nodes: tuple[Node, ...]
    letters: str
    """For each robot its colour, or `#`."""
    walls: frozenset[Step] = frozenset()
    """The directions in which it touches a wall, such as (-1, 0) for one above it."""

    def colours(self, declared: str) -> str:
        """A letter for each robot. One drawn as `#` has the first of the `declared` colours."""
        return self.letters.replace("#", declared[:1])


@lru_cache(256)
def read_picture(text: str) -> Picture:
    """Read a picture of robots, such as `#./2#`, `G(GW)` or `+++/+GW`.

    A short row ends in empty nodes.
    """
    try:
        rows = rows_of([each for each in enumerate(text.split("\n"), 1) if each[1].strip()])
    except UnclearPicture as error:
        raise InputError(f"In the picture {text!r}, line {error.line}: {error}") from None
    nodes: list[Node] = []
    letters = ""
    for row, cells in enumerate(rows):
        for col, cell in enumerate(cells):
            if not re.fullmatch(r"[.#+A-Z1-9]|\(.+\)", cell):
                raise InputError(
                    f"The picture {text!r} holds {cell!r}. Use . # a digit, a colour, (AB), + or /."
                )
            stack = "#" * int(cell) if cell.isdigit() else cell.strip("().+")
            nodes += [(row, col)] * len(stack)
            letters += stack
    if not nodes:
        raise InputError(f"The picture {text!r} holds no robot. Draw one with #.")
    inner_rows, inner_cols, walls = _within_walls(text, rows)
    moved = tuple((row - inner_rows.start, col - inner_cols.start) for row, col in nodes)
    return Picture((len(inner_rows), len(inner_cols)), moved, letters, walls)


def _within_walls(text: str, rows: Rows) -> tuple[range, range, frozenset[Step]]:
    """Return the rows and the columns that are no walls, and the sides on which walls stand."""
    cells = {(row, col): cell for row, own in enumerate(rows) for col, cell in enumerate(own)}
    drawn_walls = [place for place, cell in cells.items() if cell == WALL]
    if not drawn_walls:
        return range(len(rows)), range(max(map(len, rows))), frozenset()
    others = [place for place, cell in cells.items() if cell != WALL]
    inner_rows, inner_cols = (range(min(axis), max(axis) + 1) for axis in zip(*others, strict=True))
    walls: set[Step] = set()
    for row, col in drawn_walls:
        if row in inner_rows and col in inner_cols:
            raise InputError(
                f"The picture {text!r} has a + among its nodes. A wall runs along a whole side, so"
                " draw it outside them, as in +++/+#./+.#."
            )
        if col in inner_cols:
            walls.add((-1 if row < inner_rows.start else 1, 0))
        elif row in inner_rows:
            walls.add((0, -1 if col < inner_cols.start else 1))
    return inner_rows, inner_cols, frozenset(walls)
