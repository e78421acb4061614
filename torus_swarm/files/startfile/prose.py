"""Telling the lines that hold a start from comments, titles and closing words."""

import re
from collections.abc import Callable, Sequence

from torus_swarm.files.startfile.source import StartFile
from torus_swarm.files.textfile import Line
from torus_swarm.files.titles import RULE, SIZE, may_hold_robots

COMMENT_MARK = re.compile(r'[\s"]*(#|//|%|<!--)')

_SIZE_LINE = re.compile(
    rf"""[\s"]*(?:
        (?:(?:torus|size|space)[\s:=,;"]*)? {SIZE.pattern.replace(" ?", "[ ]?")} (?:[ ]torus)?
      | torus[\s:=,;"(\[]+ (\d{{1,9}})[ ,;]+(\d{{1,9}}) [)\]]?
      | (?:space\s+)? ring(?:[ ]of)?[\s:=,;"]+ (\d{{1,9}}) (?:[ ]nodes)?
    )[\s",;:]*""",
    re.IGNORECASE | re.VERBOSE,
)


def without_quotation_marks(lines: list[Line]) -> list[Line]:
    """Remove the > that mail and Markdown put before every line, and drop blank lines."""
    if all(line.text.startswith(">") for line in lines):
        lines = [Line(number, re.sub("^> ?", "", text)) for number, text in lines]
    return [line for line in lines if line.text.strip(" ")]


def without_sizes(file: StartFile, lines: list[Line]) -> list[Line]:
    """Remove lines such as `torus 5x6` or `ring 10`, and note in `file` the size that they
    state.
    """
    others = []
    for line in lines:
        if match := _SIZE_LINE.fullmatch(line.text):
            sides = [int(side) for side in match.groups() if side]
            file.state_size((sides[0] if len(sides) == 2 else 1, sides[-1]), line.number)
        else:
            others.append(line)
    return others


def check_prose(
    file: StartFile,
    prose: Sequence[Line],
    data: Sequence[Line],
    resembles_data: Callable[[Line], bool] = lambda line: False,
) -> None:
    """Refuse a line of `prose` that may be a part of the start, or that stands within `data`."""
    for line in prose:
        is_inside = data[0].number < line.number < data[-1].number
        if resembles_data(line) or may_hold_robots(line.text):
            problem = "may hold robots, and does not fit the other lines"
        elif is_inside and not RULE.fullmatch(line.text):
            problem = "stands in the middle of the start, and a file holds one start"
        else:
            continue
        remedy = "Correct or remove it, or put # and a space before a comment."
        raise file.bad_line(line, f"{problem}. {remedy}")
