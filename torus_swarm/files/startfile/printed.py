"""What programs print around a start: our own commands, and pandas."""

import re
from itertools import takewhile

from torus_swarm.files.startfile.source import StartFile
from torus_swarm.files.textfile import Line

_FIRST_FIELD = re.compile(r"(verdict|torus|ring|space|algorithm) {2,}\S")
_FIELD = re.compile(r"(\S+ )* +\S")
_SIZE_FIELD = re.compile(
    r"(?:torus|ring|space) {2,}(?:(\d+x\d+)(?: torus| grid)?|(?:ring|line) of (\d+) nodes)"
    r"(?: with \d+ obstacles?)?(?: \([a-z ]+\))?\s*"
)
_ROBOTS_FIELD = re.compile(r"robots {2,}(\d{1,9})\s*")
_PROMPT = re.compile(r"\S*\$ +\S*torus-swarm |(>>>|In \[\d+\]:) [\w.()]+$")
_SIMPLIFIED = re.compile(r"each cell counts \d+x\d+ nodes|colours are left out")
_HOST_TABLE = re.compile(r"host +robots +looks +moves ")
_PANDAS_SHAPE = re.compile(r"\[\d+ rows x \d+ columns\]")


def without_printed_extras(file: StartFile, lines: list[Line]) -> list[Line]:
    """Remove prompts and the other output that was copied along with a start."""
    for line in lines:
        if legend := _SIMPLIFIED.search(line.text):
            raise file.error(
                f"this picture was made to fit a window: {legend[0]}. Name the run's folder, or"
                " send the command's output to a file.",
                line.number,
            )
    lines = [
        line for line in lines if not (_PROMPT.match(line.text) or _PANDAS_SHAPE.match(line.text))
    ]
    if any(_FIRST_FIELD.match(line.text) for line in lines[1:]):
        # `verify` writes this word beside the first row.
        lines[0] = Line(lines[0].number, re.sub(r"(?<=\S) {4,}start$", "", lines[0].text))
    return _without_end(_without_host_table(_without_fields(file, lines)))


def _without_host_table(lines: list[Line]) -> list[Line]:
    """Remove the figures for each host, which `run` prints below its pictures."""
    for first, line in enumerate(lines):
        if _HOST_TABLE.match(line.text):
            return lines[:first] + lines[first + len(_paragraph(lines, first)) :]
    return lines


def _without_fields(file: StartFile, lines: list[Line]) -> list[Line]:
    """Remove the aligned `name value` lines that follow a picture.

    A size among them is kept as a line such as `5x6`, and a number of robots is noted in `file`.
    """
    first = next((at for at, line in enumerate(lines) if _FIRST_FIELD.match(line.text)), 0)
    if first == 0:
        return lines
    fields = list(takewhile(lambda line: _FIELD.match(line.text), _paragraph(lines, first)))
    for line in fields:
        if robots := _ROBOTS_FIELD.fullmatch(line.text):
            file.robots = int(robots[1])
    sizes = [
        Line(line.number, size[1] or f"1x{size[2]}")
        for line in fields
        if (size := _SIZE_FIELD.fullmatch(line.text))
    ]
    return lines[:first] + sizes + lines[first + len(fields) :]


def _without_end(lines: list[Line]) -> list[Line]:
    """Remove the picture of the end, which `run` draws beside the start or below a wide one."""
    words = [line.text.lower().split() for line in lines]
    if ["start", "end"] in words:
        first = words.index(["start", "end"]) + 1
        pictures = _paragraph(lines, first)
        column = lines[first - 1].text.lower().index("end")
        halves = [_halves(line.text, column) for line in pictures]
        if all(len(pair) == 2 for pair in halves):
            left = [Line(line.number, pair[0]) for line, pair in zip(pictures, halves, strict=True)]
            return lines[:first] + left + lines[first + len(left) :]
    elif ["start"] in words and ["end"] in words[words.index(["start"]) :]:
        first = words.index(["end"])
        return lines[:first] + lines[first + len(_paragraph(lines, first)) :]
    return lines


def _halves(text: str, column: int) -> list[str]:
    """Split a row at the column where the end's picture begins, or else at each wide gap."""
    if text[:column].endswith("   ") and text[column : column + 1].strip():
        return [text[:column].strip(), text[column:]]
    return re.split(r"\s{3,}", text.strip())


def _paragraph(lines: list[Line], first: int) -> list[Line]:
    """The lines from this one to the next blank one."""
    return [
        line for at, line in enumerate(lines[first:]) if line.number == lines[first].number + at
    ]
