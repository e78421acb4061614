"""Sorting a file's lines as if it were a list of nodes, to see whether it is one."""

import re
from dataclasses import dataclass, field

from torus_swarm.files.startfile.cells import CellRow, are_labels, split, whole_number
from torus_swarm.files.startfile.heading import AXES, Role, role_of
from torus_swarm.files.startfile.prose import COMMENT_MARK
from torus_swarm.files.startfile.source import StartFile
from torus_swarm.files.startfile.symbols import is_drawn, picture_row
from torus_swarm.files.textfile import Line
from torus_swarm.files.titles import RULE, SIZE, has_word

PAIR = re.compile(r"[(\[]\s*([-+\d.e]+)[\s,;]+([-+\d.e]+)\s*[)\]]")

_DELIMITER = re.compile(r"[,;\t|│]")
_REMARK = re.compile(
    r"""(?: (?<=[\w)\]"|,;]) \s* (?: // | <- | ← | \s--\s
            | \s\((?=[^\W\d]) (?!.{0,80}(\d|robots|twice|tower))  # Not a count.
            | \#(?! \s*(?:[,;|]|$) | \s*[\#.·\dxo]+(?:[\s,;|]|$) )  # Not a robot in a picture.
            | \#(?= \s*\d+[ ][a-z]{2} ) )
      | (?<=,\d)\s+\# | (?<=,[\d ]\d)\s+\# | (?<=[)\]])\s*\# ).*""",
    re.VERBOSE,
)
_BULLET = re.compile(r"^\s*([-*•] |\d+[.)] (?=\(?\d+, ?\d))")
# As in `robot 1: (2, 4)`, which is two cells.
_SPACED_LABEL = re.compile(r"^(\s*[^\W\d]+) (\d+:|\d+(?= [(\[]))")
# What shows that two words above pairs of numbers are no heading.
_TITLE_SIGN = re.compile(
    r"""\b(start|robots|nodes|positions|list|my|the|torus|ring|report|example|run|test|case|seed
          |config\w*|fig|figure|table|legend)\b | [a-z][.:]+\s*$ | ^\s*\w+:[ ][a-z] | ^--[ ]""",
    re.IGNORECASE | re.VERBOSE,
)


@dataclass
class NodeTable:
    """A file's lines, sorted into a heading, the rows that may be nodes, and the rest."""

    heading: CellRow | None = None
    rows: list[CellRow] = field(default_factory=list)
    others: list[Line] = field(default_factory=list)
    """Comments, rules and words."""
    remarks: list[Line] = field(default_factory=list)
    """What follows the node on a line."""

    @property
    def bare_numbers(self) -> CellRow | None:
        """All the cells as one row, if they are numbers in a single line or a single column."""
        cells = [cell for row in self.rows for cell in row.filled]
        if self.heading or not cells or not all(map(_is_short_number, cells)):
            return None
        is_line = len(self.rows) == 1 and all(self.rows[0].cells[:-1])
        is_column = len(cells) == len(self.rows) > 2
        line = Line(self.rows[0].line.number, " ".join(cells))
        return CellRow(line, cells) if is_line or is_column else None

    def is_list(self, file: StartFile) -> bool:
        """Whether the file is a list of nodes rather than a picture.

        A heading settles it. Bare numbers in one line or column are a list, unless they may be rows
        of a picture. Otherwise at least half of the rows must look like one node each, which a
        torus's rows do not, being wider than two. Rows that hold only 1s among blank cells are a
        spreadsheet's picture all the same.
        """
        if self.heading:
            return True
        if bare := self.bare_numbers:
            if any(is_drawn(picture_row(file, line), file.colours) for line in self.others):
                return len(bare.cells) == 2
            # 110 is a row of three nodes, unless the ring is long enough to have that place.
            has_long_ring = (file.ring_length or 0) > 100
            return has_long_ring or not any(re.fullmatch(r"\d{3}", cell) for cell in bare.cells)
        if [len(row.cells) for row in self.rows] == [file.ring_length]:
            return False
        entries = [row for row in self.rows if _is_entry(row, bool(file.ring_length))]
        is_grid = all(set(row.filled) == {"1"} and len(row.cells) > 2 for row in entries)
        return 2 * len(entries) >= len(self.rows) and not is_grid

    def resembles_entry(self, row: CellRow) -> bool:
        """Whether a line of words is shaped like an entry, and so may be a typo or a heading."""
        text = row.line.text
        if RULE.fullmatch(text) or not row.filled:
            return False
        if re.search(r"\bdtype:", text):
            # Under a pandas Series, whose index would pass for the row.
            return not self.heading and not PAIR.search(self.rows[0].line.text)
        if self.heading and row.line.number < self.heading.line.number:
            return False
        if whole_number(row.filled[0]) is not None and not _TITLE_SIGN.search(text):
            return True
        is_delimited = bool(_DELIMITER.search(text))
        if is_delimited != bool(_DELIMITER.search(self.rows[0].line.text)):
            return False
        is_title = _TITLE_SIGN.search(text) and (not is_delimited or " " in "".join(row.filled))
        return len(row.filled) == len(self.rows[0].filled) and not is_title


def sort_lines(file: StartFile, lines: list[Line]) -> NodeTable:
    """Sort each line into a NodeTable, after cutting off any remark at its end."""
    table = NodeTable()
    for line in lines:
        is_comment = bool(COMMENT_MARK.match(line.text))
        if remark := _REMARK.search(line.text):
            table.remarks.append(Line(line.number, remark[0]))
        row = _row(file, Line(line.number, _REMARK.sub("", line.text)))
        if not row.filled:
            continue
        if not table.rows and _is_heading(row, is_comment):
            if table.heading:
                table.others.append(table.heading.line)
            table.heading = row
        elif table.heading and not table.rows and _is_name_of_index(row, table.heading):
            continue
        elif is_comment or _is_words(row, below_heading=bool(table.heading)):
            table.others.append(line if is_comment else row.line)
        else:
            table.rows.append(row)
    if not table.heading and _has_numbered_columns(table.rows):
        table.heading = table.rows.pop(0)
    return table


def _is_name_of_index(row: CellRow, heading: CellRow) -> bool:
    """Whether a row is the name of the index, which pandas prints below the heading."""
    is_left_of_heading = heading.line.text.startswith(" " * len(row.line.text.rstrip()))
    return is_left_of_heading and [role_of(cell) for cell in row.cells] == [Role.ROBOT]


def _has_numbered_columns(rows: list[CellRow]) -> bool:
    """Whether the first row is pandas's heading `0 1`, above rows that each begin with an index."""
    has_index = {len(row.filled) for row in rows[1:]} == {3}
    return has_index and rows[0].filled == ["0", "1"]


def _row(file: StartFile, line: Line) -> CellRow:
    """Split a line into cells. A pair in brackets is one cell, unless it is the whole line."""
    # numpy saves a heading as a comment.
    text = _BULLET.sub("", re.sub(r"^\s*# ?(?=[\w(])", "", line.text))
    text = _SPACED_LABEL.sub(r"\1_\2", text)
    text = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text)
    if alone := re.fullmatch(r'[\s"]*[(\[]([^()\[\]]*)[)\]][\s",;]*', text):
        text = alone[1]
    # The tilde keeps a pair whole while the line is split.
    cells = split(file, Line(line.number, PAIR.sub(r"(\1~\2)", text))).cells
    cells = [cell.replace("~", ",").strip("'*") for cell in cells]
    filled = [cell for cell in cells if cell]
    if len(filled) == 1 and "," in filled[0] and not PAIR.fullmatch(filled[0]):
        # A spreadsheet that did not split the line saves it as one quoted cell.
        cells = [part.strip() for part in filled[0].split(",")]
    return CellRow(line, cells)


def _is_heading(row: CellRow, is_comment: bool) -> bool:
    """Whether a row names the columns of a list, and is no title that merely has such words."""
    names = row.filled
    has_symbol = any(name == "." or whole_number(name) is not None for name in names)
    if has_symbol or (len(names) > 2 and are_labels(names)):
        return False
    roles = [role_of(name) for name in names]
    axes = [name for name, role in zip(names, roles, strict=True) if role in AXES]
    is_all_known = Role.UNKNOWN not in roles
    is_table = bool(_DELIMITER.search(row.line.text)) or "  " in row.line.text.strip()
    if len(set(axes)) == len(axes) >= 2:
        return is_all_known or (is_table and not is_comment)
    # One column is enough for a ring, or for pairs. On its own, `Nodes` is a title.
    if len(names) == 1:
        return not is_comment and names[0].lower() in ("col", "column", "node", "position")
    is_clear = is_all_known and len(axes) == 1 and len(axes[0]) > 1
    return is_clear and not is_comment and (is_table or row.line.text.islower())


def _is_short_number(cell: str) -> bool:
    """Whether a cell is a number, and no row of a picture such as 010 or 1100."""
    return whole_number(cell) is not None and not re.match(r"\d{4}|0\d\d", cell)


def _is_words(row: CellRow, below_heading: bool) -> bool:
    text = row.line.text
    if RULE.fullmatch(text):
        return True
    has_node = any(whole_number(cell) is not None or PAIR.fullmatch(cell) for cell in row.filled)
    if below_heading or _is_entry(row, is_ring=False):
        return not has_node
    return has_word(text) or bool(SIZE.search(text))


def _is_entry(row: CellRow, is_ring: bool) -> bool:
    """Whether a row is a node, with at most a label before it and a colour after it."""
    cells = row.filled
    if any(map(PAIR.fullmatch, cells[:2])) and len(cells) <= 3:
        return True
    if len(cells) > 1 and re.fullmatch("[A-Z]+", cells[-1]) and cells[-1] not in ("X", "O"):
        cells = cells[:-1]
    if len(cells) > 1 and re.fullmatch(r"[^\W\d]+_?\d+:?|\d+:|[A-Z]:?", cells[0]):
        cells = cells[1:]
    if not all(map(_is_short_number, cells)):
        return False
    first = row.cells.index(cells[0])
    is_together = all(row.cells[first : first + len(cells)])
    return is_together and (len(cells) == 2 or (len(cells) == 1 and is_ring))
