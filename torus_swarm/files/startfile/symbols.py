"""The symbols of a picture, and the lines that are made of them."""

import re

from torus_swarm.files.startfile.cells import CellRow, split, whole_number
from torus_swarm.files.startfile.prose import COMMENT_MARK
from torus_swarm.files.startfile.source import StartFile
from torus_swarm.files.textfile import Line
from torus_swarm.files.titles import RULE, has_word, may_hold_robots
from torus_swarm.model.torus import MIN_SIDE, OBSTACLE

_EMPTY = {".", "·", "false", OBSTACLE}
_ROBOT = {"#", "o", "x", "true"}
_HIGHEST_TOWER = 9

# A remark follows a row in one of three ways: after a sign such as `<-`, `//` or a bracket, after
# a # that a word follows, or after a wide gap.
_REMARK = re.compile(r"(?<=\S)\s*(<-|←|//|\s--\s|\s%|\s\((?![A-Z]+\))(?=[^()]{0,80}\w\w)).*")
_HASH_REMARK = re.compile(r"(?<=\S)(?:\s+|[,;])#[ ]?((?:\d+ )?[^\W\d_]{2}\S*)")
_BARE_REMARK = re.compile(r"(?<=\S)\s{2,}(?=[^\W\d_]{2})")
_ROW_LABEL = re.compile(r"\s*((?:row|ring|line) ?\d+:?|[a-z]?\d+:)\s*(?=[^\s,;|])", re.IGNORECASE)
_LABEL = re.compile(r"\d{1,3}[.:)]?|(row|ring|line|r)? ?\d{1,3}:?", re.IGNORECASE)
# A date or a size after # is made of a picture's symbols, and is a comment all the same.
_PLAIN_COMMENT = re.compile(r'[\s"]*(//|%|<|#+ ?(\d{4}[ -]|[1-9]\d* ?[x×] ?[1-9]\d*($| [a-z]{2})))')
_COMPACT_CELL = re.compile(r"\([A-Z#]+\)|.")


def robots_in(cell: str, colours: str) -> list[str] | None:
    """Return the colour of each robot in a cell, with "" for the default. None if it is no node."""
    letters = cell.upper() if len(cell) == 1 else re.sub(r"^\((.+)\)$", r"\1", cell)
    if set(letters) <= set(colours):
        return list(letters)
    if cell.startswith("(") and set(letters) <= {"#", *colours}:
        return [letter.strip("#") for letter in letters]
    if cell.lower() in _EMPTY | _ROBOT:
        return [""] if cell.lower() in _ROBOT else []
    # 01 and 1. are two nodes each, and 10 is likelier two nodes than a tower.
    height = None if re.match(r"[+-]|\d\d", cell) else whole_number(cell)
    return [""] * height if height is not None and height <= _HIGHEST_TOWER else None


def legend(colours: str) -> str:
    """Return the sentences by which an error explains the symbols."""
    coloured = f" A robot of a colour is one of {', '.join(colours)}." if colours else ""
    return f"Use . or 0 for an empty node, #, 1, o or x for a robot, 2 to 9 for a tower.{coloured}"


def picture_row(file: StartFile, line: Line) -> CellRow:
    """Split a line into a cell for each node and one for any label, without a trailing remark."""
    text = without_remark(line.text, file.colours).replace("…", "...")
    label = _ROW_LABEL.match(text)
    row = split(file, Line(line.number, text[label.end() :] if label else text))
    cells = row.cells
    if _is_whole_row(row.filled, file.colours):
        *first, nodes = row.filled
        spaced = nodes.split()
        cells = [*first, *(spaced if len(spaced) > 1 else _COMPACT_CELL.findall(nodes))]
    return CellRow(line, [label[1], *cells] if label else cells)


def is_drawn(row: CellRow, colours: str) -> bool:
    """Whether it is a row of a picture, perhaps with a typo in it, rather than words."""
    text = row.line.text
    nodes, cells = sum(_is_node_or_label(cell, colours) for cell in row.filled), len(row.filled)
    # `# leader` and `# 2026` are comments, and `# . . q .` is a row.
    if COMMENT_MARK.match(text) and (cells < MIN_SIDE or _PLAIN_COMMENT.match(text)):
        return False
    if has_word(text) or COMMENT_MARK.match(text):
        return nodes == cells or (3 * nodes >= 2 * cells and cells > 4)
    return 2 * nodes >= cells


def resembles_row(file: StartFile, line: Line, width: int) -> bool:
    """Whether a line that is not drawn may yet be a row: with a bad typo, or in other symbols."""
    row = split(file, line)
    if len(row.filled) == 1:
        row = CellRow(line, row.filled[0].split())
    is_compact = len(row.filled) == 1
    cells = list(row.filled[0]) if is_compact else row.cells
    if not row.filled or (RULE.fullmatch(line.text) and not set(cells) <= set("-_*")):
        return False
    if (label := _ROW_LABEL.match(line.text)) and re.search(r"[.#]\S", line.text[label.end() :]):
        return True
    signs = "".join(row.filled)
    if len(re.findall(r"[.#\d]", signs)) >= width - 1 and len(signs) <= width + 3:
        return True
    if is_compact:
        return abs(len(cells) - width) <= 1 and len(set(cells)) <= 3
    if len(cells) not in (width, width + 1, width + 2):
        return False
    nodes = [cell for cell in cells if _is_node_or_label(cell, file.colours)]
    is_short = all(len(cell) == 1 or cell.isupper() for cell in row.filled)
    is_repetitive = 2 * len(set(row.filled)) <= len(row.filled)
    return is_short or is_repetitive or (any(nodes) and len(nodes) >= width - 1)


def _is_node_or_label(cell: str, colours: str) -> bool:
    return robots_in(cell, colours) is not None or bool(_LABEL.fullmatch(cell))


def _is_whole_row(filled: list[str], colours: str) -> bool:
    """One cell may hold a row of nodes, and another before it the row's label."""
    match filled:
        case [nodes]:
            is_one_value = re.fullmatch(r"true|false|\d\.0(0*e\+00)?", nodes, re.IGNORECASE)
            return len(nodes) >= MIN_SIDE and not is_one_value
        case [label, nodes] if _LABEL.fullmatch(label) or re.fullmatch("[A-Z]", label):
            return len(nodes) >= MIN_SIDE and robots_in(nodes, colours) is None
    return False


def without_remark(text: str, colours: str) -> str:
    """A row of a picture, without any words that follow its nodes."""
    text = _REMARK.sub("", text)
    for remark in _HASH_REMARK.finditer(text):
        is_node = robots_in(remark[1].rstrip(",;"), colours) is not None or remark[1].isupper()
        # On a ring no other row would show that the nodes after a typo were cut off.
        if not is_node and not re.search(r"\s[.#]\s*$", text):
            return text[: remark.start()]
    # Unmarked words must stand further off than the nodes do from each other.
    gap = _BARE_REMARK.search(text)
    if gap and gap[0] not in text[: gap.start()].strip():
        words = text[gap.end() :]
        is_node = robots_in(words.split()[0], colours) is not None or words.isupper()
        if not is_node and not may_hold_robots(words):
            return text[: gap.start()]
    return text
