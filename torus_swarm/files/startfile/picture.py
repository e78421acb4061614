"""A start drawn with one symbol for each node, in a text editor, a spreadsheet or a program."""

import re
import warnings
from collections import Counter

from torus_swarm.files.startfile import margins
from torus_swarm.files.startfile.cells import BAR, CellRow, split
from torus_swarm.files.startfile.prose import COMMENT_MARK, check_prose
from torus_swarm.files.startfile.source import Placed, StartFile
from torus_swarm.files.startfile.symbols import (
    is_drawn,
    legend,
    picture_row,
    resembles_row,
    robots_in,
)
from torus_swarm.files.textfile import Line
from torus_swarm.files.titles import has_word
from torus_swarm.model.start import Start
from torus_swarm.model.torus import MIN_SIDE, OBSTACLE, Torus


def read_picture(file: StartFile, lines: list[Line]) -> Start:
    """Read a picture, after setting aside its titles, comments, labels and blank margins."""
    every = [picture_row(file, line) for line in lines]
    heading = _heading(file, every)
    if heading:
        every = [row for row in every if row.filled or row.line.number > heading.line.number]
        every.remove(heading)
    rows = [row for row in every if is_drawn(row, file.colours)]
    if not any(row.filled for row in rows):
        raise file.error(
            f"it holds no picture of a torus. {legend(file.colours)}",
            lines[0].number if lines else None,
        )
    prose = [row for row in every if not is_drawn(row, file.colours)]
    has_empty_symbol = any(_is_empty(file, cell) for row in rows for cell in row.filled[1:])
    if has_empty_symbol:
        rows = margins.without_blank_margins(rows)
    elif not heading:
        rows = _without_gap_under_title(file, rows, prose)
    rows = margins.without_row_labels(file, rows, heading)
    _check_short_rows(file, lines, rows)
    width = _usual_width(rows)
    words = [row.line for row in prose if not _is_comment(file, row.line, width)]
    data = [row.line for row in ([heading, *rows] if heading else rows)]
    # Under a grid of blank cells, a word in the first cell may be a row's.
    padded = [line for line in words if line > data[-1] and split(file, line).cells.count("") > 1]
    check_prose(file, words, data, lambda line: line in padded or resembles_row(file, line, width))
    if heading and len(margins.column_labels(heading)) != width:
        raise file.error(
            f"these labels do not fit rows of {width} cells. Label the columns 0, 1, 2 and so on,"
            " and the rows likewise or not at all.",
            heading.line.number,
        )
    return start_from_rows(file, rows, is_labelled=heading is not None)


def start_from_rows(
    file: StartFile, rows: list[CellRow], is_labelled: bool = False, has_only_nodes: bool = False
) -> Start:
    """Make a start of rows in which every cell is taken for a node.

    Unless it `has_only_nodes`, an edge that may be labels or a frame needs a stated size.
    """
    width = _usual_width(rows)
    placed = [each for at, row in enumerate(rows) for each in _robots_on(file, at, row, width)]
    symbols = {cell.lower() for row in rows for cell in row.cells}
    has_empty_symbol = any(_is_empty(file, symbol) for symbol in symbols - {""})
    is_full = not has_empty_symbol and "" not in symbols
    if is_full and "o" in symbols and len(symbols) > 1 and "O" not in file.colours:
        raise file.error(
            f"o may be a robot or an empty node here. {legend(file.colours)}", rows[0].line.number
        )
    with file.blaming(rows[0].line.number):
        torus = file.sized(len(rows), width)
    if file.torus != torus and not has_only_nodes:
        for line, doubt in margins.doubts(rows, has_empty_symbol, torus.min_side):
            raise file.error(
                f"{doubt}. Keep one picture and nothing else, or head a list row,col. If it is all"
                f" one {torus.name}, give that size with --torus or --ring.",
                line,
            )
    if file.torus is None and not has_empty_symbol and "" in symbols and not is_labelled:
        warnings.warn(
            f"{file.path} is read as {torus.short_text}, with every blank cell as a node."
            " Spreadsheets"
            " add and drop blank margins, so give --torus to have the size checked.",
            stacklevel=1,
        )
    file.state_size(torus)
    _check_obstacles(file, rows, torus)
    return file.place(placed)


def _check_obstacles(file: StartFile, rows: list[CellRow], torus: Torus) -> None:
    for number, row in enumerate(rows):
        for col, cell in enumerate(row.cells):
            if cell == OBSTACLE and (number, col) not in torus.obstacles:
                raise file.error(
                    f"{OBSTACLE!r} is an obstacle, and the {torus.name} has none on"
                    f" {torus.node_name((number, col))}. Write . there, or give --grid the map.",
                    row.line.number,
                )


def _robots_on(file: StartFile, number: int, row: CellRow, width: int) -> list[Placed]:
    placed = []
    for col, cell in enumerate(row.cells):
        robots = robots_in(cell, file.colours)
        if robots is None:
            is_colour = cell.isupper() and not file.colours
            cause = "no node, and the algorithm has no lights" if is_colour else "no node"
            raise file.error(
                f"{cell[:20]!r} is {cause}. {legend(file.colours)}",
                row.line.number,
                row.line.text.find(cell) + 1,
            )
        placed += [Placed(row.line.number, (number, col), colour) for colour in robots]
    if len(row.cells) != width:
        raise file.error(
            f"this row has {len(row.cells)} nodes and the others have {width}. Make them equal.",
            row.line.number,
            min(len(row.cells), width) + 1,
        )
    return placed


def _check_short_rows(file: StartFile, lines: list[Line], rows: list[CellRow]) -> None:
    """Refuse a `#` or `##` beside the picture, which may be a row as well as an empty comment.

    It is a comment if it continues one that has words, and is indented no more than that.
    """
    texts = dict(lines)
    for edge, outwards in (rows[0].line.number, -1), (rows[-1].line.number, 1):
        short, beyond = texts.get(edge + outwards, ""), texts.get(edge + 2 * outwards, "")
        if not re.fullmatch(r" *#( *[#.])? *", short):
            continue
        is_a_comment = COMMENT_MARK.match(beyond) and has_word(beyond)
        if not (is_a_comment and beyond.find("#") == short.find("#")):
            raise file.error(
                "this may be a short row of the picture, or an empty comment. Draw every node of"
                " the row, with . for an empty one, or remove the line.",
                edge + outwards,
            )


def _heading(file: StartFile, rows: list[CellRow]) -> CellRow | None:
    """Return the row of column labels above the nodes, if there is one."""
    drawn = [row for row in rows if row.filled and is_drawn(row, file.colours)]
    above = [row for row in rows if drawn and row.line.number <= drawn[0].line.number]
    heading = next(filter(margins.column_labels, above), None)
    below = [row for row in drawn if row is not heading]
    if heading is None or not below:
        return None
    # 0 1 2 may be the towers of a short row.
    is_short_row = heading in drawn and len(heading.filled) == len(below[0].cells) == MIN_SIDE
    is_one_too_many = file.torus is not None and file.torus.rows == len(below)
    return None if is_short_row and not is_one_too_many else heading


def _usual_width(rows: list[CellRow]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def _is_empty(file: StartFile, cell: str) -> bool:
    return robots_in(cell, file.colours) == []


def _is_comment(file: StartFile, line: Line, width: int) -> bool:
    """Whether a line is a comment. A row of robots may begin with # too, so its shape counts."""
    return bool(COMMENT_MARK.match(line.text)) and not resembles_row(file, line, width)


def _without_gap_under_title(
    file: StartFile, rows: list[CellRow], prose: list[CellRow]
) -> list[CellRow]:
    """Drop the blank rows above a picture whose empty nodes are blank cells, unless they are nodes.

    A blank first row may also be a gap under the title, or a table's empty heading. Only a stated
    size can tell, so without one the file is refused.
    """
    top = next(row.line.number for row in rows if row.filled)
    titles = [line.number for line, _ in prose if line.number < top and has_word(line.text)]
    rows = [row for row in rows if row.line.number > max(titles, default=0)]
    if rows[0].filled or not (titles or BAR.search(rows[0].line.text)):
        return rows
    if file.torus is None:
        raise file.error(
            "this blank row may be a gap under the title or a row of the torus. Give --torus, or"
            " write 0 in the empty cells.",
            rows[0].line.number,
        )
    return rows[1:] if len(rows) == file.torus.rows + 1 else rows
