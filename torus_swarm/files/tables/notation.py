"""One cell of a rule's picture as text: `.`, `R`, `(2RW)`, `[.+]` and so on."""

import re

from torus_swarm.errors import InputError
from torus_swarm.model.senses import Senses
from torus_swarm.model.tables.cells import (
    ANYTHING,
    EMPTY,
    OBSTACLE,
    ROBOTS,
    WALL,
    Cell,
    Content,
    can_count,
)

_CONTENT = r"\([^()]*\)|\S"
CELL = re.compile(rf"<[^<>]*>|\[[^\[\]]*\]|{_CONTENT}")
_ROBOTS = re.compile(r"([1-9]\d{0,4})?([A-Z]*)(\*?)")


def read_cell(text: str, senses: Senses, is_own: bool) -> Cell:
    """Read a cell: `*`, one content, or a set of them. `is_own` says that it is the robot's."""
    if text == "*":
        return ANYTHING
    if not (text.startswith("[") and text.endswith("]")):
        return Cell.of(_read_content(text, senses, is_own))
    members = re.findall(_CONTENT, text[1:-1].removeprefix("^").replace(",", " "))
    if not members:
        raise InputError(f"the set {text} is empty. For anything, write *.")
    contents = frozenset(_read_content(each, senses, is_own) for each in members)
    return Cell(contents, is_negated=text.startswith("[^"))


def cell_text(cell: Cell, senses: Senses) -> str:
    if cell == ANYTHING:
        return "*"
    members = "".join(_content_text(each, senses) for each in sorted(cell.contents))
    if cell.is_negated:
        return f"[^{members}]"
    return members if len(cell.contents) == 1 else f"[{members}]"


def check_colours(letters: str, senses: Senses) -> None:
    for letter in sorted(set(letters) - set(senses.colours)):
        raise InputError(
            f"the colour {letter} is not declared. Write"
            f' colours = "{senses.colours}{letter}" above the first [section], or correct it.'
        )


def _read_content(text: str, senses: Senses, is_own: bool) -> Content:
    """Read one thing that a node may hold, and refuse it if the robots could not sense it."""
    if text in (EMPTY, WALL, OBSTACLE):
        return Content(text)
    if text == ROBOTS and senses.colours:
        raise InputError(
            "# is a robot without lights. Write + for a wall, or (*) for robots of any colour."
        )
    if text in (ROBOTS, "(*)"):
        return Content(ROBOTS)
    inside = re.sub(r"[\s,]", "", text[1:-1]) if len(text) > 1 and text[0] == "(" else text
    if text == "*" or not inside or not (robots := _ROBOTS.fullmatch(inside)):
        raise InputError(
            f"{text!r} is no cell. Write . for an empty node, + for a wall, @ for an obstacle, # or"
            " a colour for a robot, * for anything, (RW) for a tower, or [RW] for one of several."
        )
    count, letters = int(robots[1] or 0), "".join(sorted(robots[2]))
    check_colours(letters, senses)
    if len(set(letters)) < len(letters) and not senses.count_colours:
        raise InputError(
            f"{text} counts a colour, and robots see sets. Name it once, or write"
            " count_colours = true."
        )
    if count and not (can_count(senses, is_own) and (count <= 2 or senses.multiplicity.is_strong)):
        raise InputError(
            f"with {senses.multiplicity} multiplicity, a robot cannot count {count} on this cell."
            " Leave the number out, or declare a stronger multiplicity."
        )
    return Content(ROBOTS, count, letters, bool(robots[3]))


def _content_text(content: Content, senses: Senses) -> str:
    if content.kind != ROBOTS:
        return content.kind
    if not (content.robots or content.colours):
        return "(*)" if senses.colours else ROBOTS
    text = f"{content.robots or ''}{content.colours}{'*' * content.or_more}"
    return text if len(text) == 1 else f"({text})"
