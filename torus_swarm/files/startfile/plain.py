"""Pictures that only the strict reader of `model/picture.py` can tell from other text.

The reader in `picture.py` forgives labels, remarks and spreadsheets, and to do so it relies on rows
of three cells or more, each on its own line. Two forms that we write ourselves have none: a whole
picture on one line, as in `##./.#.`, and a picture of a space that is two nodes wide.
"""

import re

from torus_swarm.files.startfile.cells import CellRow
from torus_swarm.files.startfile.picture import start_from_rows
from torus_swarm.files.startfile.prose import COMMENT_MARK, check_prose
from torus_swarm.files.startfile.source import StartFile
from torus_swarm.files.startfile.symbols import is_drawn, picture_row, without_remark
from torus_swarm.files.textfile import Line
from torus_swarm.files.titles import has_word
from torus_swarm.model.start import Start
from torus_swarm.model.torus import MAX_SIDE

_CELL = r"(?:[.#@A-Z\d]|\([#A-Z]+\))"
_ONE_LINE = re.compile(rf" *(?:{_CELL} *){{2,}}+(?:/ *(?:{_CELL} *){{2,}}+)+")
_TWO_CELLS = re.compile(rf" *{_CELL} *{_CELL} *")
_NUMBERS = re.compile(r"[\s/]*(?:\d++(?:\.\d*+)?+[\s/]*)+")


def read_plain_picture(file: StartFile, lines: list[Line]) -> Start | None:
    """The start, if the lines hold a picture in one of the two forms. Words may stand round it."""
    drawn = _on_one_line(file, lines) or _two_nodes_wide(file, lines)
    if not drawn:
        return None
    numbers = {line.number for line in drawn}
    others = [line for line in lines if line.number not in numbers]
    for line in others:
        if is_drawn(picture_row(file, line), file.colours):
            raise file.error("this row belongs to no picture. Remove it.", line.number)
    check_prose(file, [line for line in others if not COMMENT_MARK.match(line.text)], drawn)
    cells = file.picture(drawn, may_be_double_spaced=True)
    row_lines = [Line(line.number, text) for line in drawn for text in line.text.split("/")]
    rows = [CellRow(*each) for each in zip(row_lines, cells, strict=True)]
    return start_from_rows(file, rows, has_only_nodes=True)


def _on_one_line(file: StartFile, lines: list[Line]) -> list[Line]:
    found = [
        line
        for line in lines
        if _ONE_LINE.fullmatch(line.text)
        and not _NUMBERS.fullmatch(line.text)
        and ("." in line.text or _is_a_rectangle_of_robots(line.text, file.colours))
    ]
    if len(found) > 1:
        raise file.error("a second start begins here. Keep one line.", found[1].number)
    return found


def _is_a_rectangle_of_robots(text: str, colours: str) -> bool:
    """Whether a line with no empty node is a picture all the same, and no title or date."""
    widths = {len(re.findall(_CELL, row)) for row in text.split("/")}
    return len(widths) == 1 and set(re.findall("[A-Z0]", text)) <= set(colours)


def _two_nodes_wide(file: StartFile, lines: list[Line]) -> list[Line]:
    """All lines but titles and comments, if each is two cells and they are no list of numbers."""
    if not file.has_walls or len(lines) > 2 * MAX_SIDE:
        return []
    found = []
    for line in lines:
        text = without_remark(line.text, file.colours)
        if _TWO_CELLS.fullmatch(text) and set(re.findall("[A-Z]", text)) <= set(file.colours):
            found.append(Line(line.number, text))
        elif not has_word(line.text) or is_drawn(picture_row(file, line), file.colours):
            return []
    has_a_robot = any(re.search(r"[#A-Z1-9]", line.text) for line in found)
    is_a_list = all(_NUMBERS.fullmatch(line.text) for line in found)
    return found if has_a_robot and not is_a_list else []
