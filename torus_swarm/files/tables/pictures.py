"""A rule as text: a picture of the robot's view, and an arrow to the action.

With limited sight, the picture is a diamond or one row, with the robot in its middle. With full
sight, it is the whole space, and `<#>` may mark the robot. A `Rule` stores the cells as a `View`
does: the robot's comes first, and those above and to its left wrap round to the end.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.tables.notation import CELL, cell_text, check_colours, read_cell
from torus_swarm.files.textfile import Line, TextFile
from torus_swarm.model.senses import Senses
from torus_swarm.model.tables.cells import ROBOTS, WALL, Cell
from torus_swarm.model.tables.rule import Rule
from torus_swarm.model.view import Move

_ARROW = re.compile(r"(?:\bas\s+([A-Z]+)\s*)?(?:->|→)(.*)")
_MOVES = {move.name.lower(): move for move in Move}

Rows = list[tuple[Line, list[str]]]
"""Each line of a picture, with its cells."""


@contextmanager
def blaming(file: TextFile, line: int | None, subject: str = "") -> Iterator[None]:
    """Put the place before an InputError's message."""
    try:
        yield
    except InputError as error:
        raise file.error(f"{subject}{str(error).removesuffix('.')}.", line) from None


def read_rule(file: TextFile, name: str, lines: Sequence[Line], senses: Senses) -> Rule:
    """Read one rule from its lines: a picture, and somewhere `-> ACTION` or `as COLOURS ->
    ACTION`.
    """
    subject = f"in rule {name}, "
    arrows = [(line, arrow) for line in lines if (arrow := _ARROW.search(line.text))]
    rows = [(line, cells) for line in lines if (cells := CELL.findall(_ARROW.sub("", line.text)))]
    if len(arrows) != 1 or not rows:
        raise file.error(
            f"rule {name} needs one picture and one action. Write them as in: . # # -> right",
            arrows[-1][0].number if arrows else lines[0].number,
        )
    # Check the symbols first, or an unknown one would be reported as a row of the wrong length.
    for line, cells in rows:
        with blaming(file, line.number, subject):
            for text in cells:
                read_cell(_unmarked(text), senses, is_own=True)
    if senses.sight is None:
        rows = _whole_view(file, subject, rows)
    else:
        rows = window(file, subject, rows, senses.sight, may_be_one_row=True)
    read: list[Cell] = []
    for line, cells in rows:
        with blaming(file, line.number, subject):
            for text in cells:
                read.append(_placed_cell(text, senses, is_own=not read))
    line, arrow = arrows[0]
    with blaming(file, line.number, subject):
        move, colour = _read_action(arrow[2], senses, has_one_row=len(rows) == 1)
        check_colours(arrow[1] or "", senses)
    return Rule(name, (len(rows), len(rows[0][1])), tuple(read), move, colour, arrow[1] or "")


def window(file: TextFile, subject: str, rows: Rows, sight: int, may_be_one_row: bool) -> Rows:
    """Check the shape of a diamond or a single row, and lay it out as a `View` does.

    The corners that a diamond lacks are filled with *.
    """
    reach = 0 if may_be_one_row and len(rows) == 1 else sight
    widths = [2 * (sight - abs(down)) + 1 for down in range(-reach, reach + 1)]
    remedy = f"With sight {sight}, draw rows of {', '.join(map(str, widths))} cells."
    if len(rows) != len(widths):
        raise file.error(f"{subject}the picture has {len(rows)} rows. {remedy}", rows[0][0].number)
    filled = []
    for (line, cells), width in zip(rows, widths, strict=True):
        if len(cells) != width:
            problem = f"{subject}this row has {len(cells)} cells instead of {width}. {remedy}"
            raise file.error(problem, line.number)
        corner = ["*"] * (sight - width // 2)
        filled.append((line, corner + cells + corner))
    return _from_the_robot(filled, reach, sight)


def rule_text(rule: Rule, senses: Senses) -> str:
    """Write a rule in the form that `read_rule` reads."""
    own = f"as {rule.own_colours} " if rule.own_colours else ""
    return picture_text(rule, senses, f"{own}-> {action_text(rule.move, rule.colour)}")


def action_text(move: Move, colour: str | None) -> str:
    return ", ".join(filter(None, [move.name.lower(), colour]))


def picture_text(rule: Rule, senses: Senses, caption: str) -> str:
    """Draw a rule's picture, with a caption after the robot's row.

    With full sight, a grid or a line is drawn within its walls. Otherwise the robot is centred.
    """
    height, width = rule.shape
    texts = [cell_text(cell, senses) for cell in rule.cells]
    if senses.sight is None:
        texts[0] = f"<{texts[0]}>"
    rows = [texts[at : at + width] for at in range(0, len(texts), width)]
    downs, acrosses = _drawn_order(rows), _drawn_order(list(zip(*rows, strict=True)))
    is_framed = len(acrosses) > width and (height == 1 or len(downs) > height)
    if senses.sight is not None or not is_framed:
        downs, acrosses = _centred(height), _centred(width)
    widths = [max(len(row[across]) for row in rows) for across in range(width)]
    lines = []
    for down in downs:
        reach = width if senses.sight is None else senses.sight - abs(down)
        cells = (
            (rows[down][across] if abs(across) <= reach else "").center(widths[across])
            for across in acrosses
        )
        lines.append(" ".join(cells))
    lines[downs.index(0)] += f"  {caption}"
    return "\n".join(line.rstrip() for line in lines)


def _centred(length: int) -> list[int]:
    return list(range(-(length // 2), length - length // 2))


def _drawn_order(rows: Sequence[Sequence[str]]) -> list[int]:
    """Return the rows' indices in the order of drawing: from wall to wall, or else centred."""
    wall = next((at for at, row in enumerate(rows) if set(row) == {WALL}), None)
    return _centred(len(rows)) if wall is None else list(range(wall - len(rows), wall + 1))


def _whole_view(file: TextFile, subject: str, rows: Rows) -> Rows:
    """Find the robot in a picture of the whole space, and lay the picture out as a `View` does."""
    width = len(rows[0][1])
    for line, cells in rows:
        if len(cells) != width:
            raise file.error(
                f"{subject}this row has {len(cells)} cells, and the first has {width}. With full"
                " sight, draw the whole space. For a diamond, declare a sight, as in sight = 1.",
                line.number,
            )
    marked = [
        (row, col)
        for row, (_, cells) in enumerate(rows)
        for col, text in enumerate(cells)
        if text.startswith("<")
    ]
    if not marked and len(rows) % 2 and width % 2:
        marked = [(len(rows) // 2, width // 2)]
    if len(marked) != 1:
        problem = f"{subject}it is not clear which cell is the robot's. Mark one, as in <#>."
        raise file.error(problem, rows[0][0].number)
    ((row, col),) = marked
    # In a view, the walls on opposite sides are the same cells.
    if len(rows) > 2 and set(rows[0][1] + rows[-1][1]) == {WALL}:
        rows, row = rows[1:], row - 1
    if width > 2 and all(cells[0] == cells[-1] == WALL for _, cells in rows):
        rows, col = [(line, cells[1:]) for line, cells in rows], col - 1
    return _from_the_robot(rows, row, col)


def _from_the_robot(rows: Rows, row: int, col: int) -> Rows:
    """Shift a picture cyclically, so that the robot's cell at (row, col) comes first."""
    return [(line, cells[col:] + cells[:col]) for line, cells in rows[row:] + rows[:row]]


def _unmarked(text: str) -> str:
    return text[1:-1].strip() if len(text) > 1 and text.startswith("<") else text


def _placed_cell(text: str, senses: Senses, is_own: bool) -> Cell:
    if text.startswith("<") and not is_own:
        raise InputError(f"{text} marks the robot, which must be in the middle. Move it there.")
    cell = read_cell(_unmarked(text), senses, is_own)
    may_be_robots = cell.is_negated or any(each.kind == ROBOTS for each in cell.contents)
    if is_own and not may_be_robots:
        raise InputError(f"the robot's own cell is {text}. Draw the robot there.")
    return cell


def _read_action(text: str, senses: Senses, has_one_row: bool) -> tuple[Move, str | None]:
    step, *colours = text.replace(",", " ").split() or [""]
    if step.lower() not in _MOVES:
        raise InputError(f"the action must begin with a step. {unknown_name('step', step, _MOVES)}")
    if len(colours) > 1 or not all(re.fullmatch("[A-Z]", colour) for colour in colours):
        raise InputError(f"{text.strip()!r} is no action. Write a step and a colour: -> left, R")
    check_colours("".join(colours), senses)
    move = _MOVES[step.lower()]
    if has_one_row and move.value[0]:
        raise InputError(f"a picture of one row has no step {step}. Write left, right or stay.")
    return move, colours[0] if colours else None
