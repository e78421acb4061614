"""Rules as papers print them: what the robot sees, and an arrow to where it goes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from torus_swarm.errors import InputError
from torus_swarm.files.tables.notation import cell_text
from torus_swarm.model.senses import Senses
from torus_swarm.model.tables.cells import ANYTHING, EMPTY, OBSTACLE, ROBOTS, WALL, Cell
from torus_swarm.model.tables.rule import Rule, offset_of
from torus_swarm.model.view import Move
from torus_swarm.reports.drawing import arrow_shapes, stack_shapes
from torus_swarm.reports.layout import box
from torus_swarm.reports.palette import lamps_for
from torus_swarm.reports.picture import Entry
from torus_swarm.reports.shapes import Circle, Drawing, Ink, Label, Point, Segment, Shape
from torus_swarm.reports.sheet import MOST_PANELS, Panel, Sheet

_HOP = 1.2
_RADIUS = 0.33
_WORDS = {EMPTY: "empty", WALL: "wall", ROBOTS: "robot", "*": "robot"}


def rule_figure(rules: Sequence[Rule], senses: Senses, is_ordered: bool = False) -> Sheet:
    """Draw each rule. Those that differ only in their move share a picture, unless order counts."""
    groups: dict[object, list[Rule]] = {}
    for place, rule in enumerate(rules):
        groups.setdefault(place if is_ordered else replace(rule, move=Move.STAY), []).append(rule)
    if not groups:
        raise InputError("No robot ever acts, so there is no rule to draw. Try other starts.")
    if len(groups) > MOST_PANELS:
        raise InputError(f"{len(groups):,} rules are too many for one figure. Draw fewer.")
    panels = []
    for rank, group in enumerate(groups.values(), start=1):
        rule, moves = group[0], [each.move for each in group]
        caption = f"{rank}. " * is_ordered + _caption(rule, moves, senses)
        panels.append(Panel(_drawn(rule, moves, senses), caption))
    order = Entry("text", Ink.TEXT, "Only the first rule that matches counts.")
    return Sheet(panels, [order] if is_ordered else [])


def _caption(rule: Rule, moves: list[Move], senses: Senses) -> str:
    """Return a rule's name, with what its picture cannot show: colours, and the choice to stay."""
    before = _own_colours(rule, senses)
    may_change = rule.colour and before != {rule.colour}
    may_stay = Move.STAY in moves and (len(moves) > 1 or not may_change)
    verb = "ends\N{NO-BREAK SPACE}as" if rule.colour in before else "turns"
    notes = [
        rule.own_colours and f"as\N{NO-BREAK SPACE}{rule.own_colours}",
        f"{verb}\N{NO-BREAK SPACE}{rule.colour}" if may_change else "",
        ("or stays" if len(moves) > 1 else "stays") if may_stay else "",
    ]
    return ": ".join(filter(None, [rule.name, ", ".join(filter(None, notes))]))


def _own_colours(rule: Rule, senses: Senses) -> set[str]:
    """Return the colours that a robot may have when the rule matches."""
    own_node, possible = rule.cells[0], set(rule.own_colours or senses.colours)
    stacks = [each for each in own_node.contents if each.kind == ROBOTS]
    if own_node.is_negated or any(each.or_more or not each.colours for each in stacks):
        return possible
    return possible & {colour for each in stacks for colour in each.colours}


def _drawn(rule: Rule, moves: list[Move], senses: Senses) -> Drawing:
    """Draw the cells of a rule that are in sight, around the robot, and an arrow for each move."""
    cells = {offset_of(place, rule.shape): cell for place, cell in enumerate(rule.cells)}
    cells = {
        (down, across): cell
        for (down, across), cell in cells.items()
        if senses.sight is None or abs(down) + abs(across) <= senses.sight
    }
    at = {(down, across): (across * _HOP, down * _HOP) for down, across in cells}
    shapes: list[Shape] = [
        Segment(at[down, across], at[beside], 0.03, Ink.GRID)
        for down, across in cells
        for beside in [(down + 1, across), (down, across + 1)]
        if beside in cells
    ]
    for move in moves:
        if move is not Move.STAY:
            shapes += arrow_shapes((0, 0), move.value[::-1], Ink.HELD, length=_HOP - 0.4)
    shapes.append(Circle((0, 0), _RADIUS + 0.07, Ink.HELD))
    for offset, cell in cells.items():
        shapes += _cell(at[offset], cell, senses, is_own=offset == (0, 0))
    (left, right), (top, bottom) = (
        (min(each), max(each)) for each in zip(*at.values(), strict=True)
    )
    return Drawing((left - 0.5, top - 0.5), right - left + 1, bottom - top + 1, shapes)


def _cell(centre: Point, cell: Cell, senses: Senses, is_own: bool) -> Iterator[Shape]:
    """Draw what a rule asks of one node. Several admitted contents are listed in a box."""
    (x, y), half = centre, _RADIUS
    only = next(iter(cell.contents)) if len(cell.contents) == 1 and not cell.is_negated else None
    if only and only.kind == EMPTY:
        yield Circle(centre, 0.12, Ink.PAPER)
        yield Circle(centre, 0.12, Ink.MUTED, outline=0.03)
    elif only and only.kind in (WALL, OBSTACLE):
        yield box(x - half, y - half, x + half, y + half, Ink.WALL)
        yield from [Label(centre, OBSTACLE, 0.36, Ink.PAPER)] * (only.kind == OBSTACLE)
    elif only and only.kind == ROBOTS:
        text = cell_text(cell, senses).strip("()#")
        stack, lamps = only.colours or "#", lamps_for(senses.colours)
        yield from stack_shapes(centre, stack, lamps, _RADIUS, text, scale=1.15)
    elif cell == ANYTHING:
        yield Circle(centre, _RADIUS if is_own else 0.22, Ink.PAPER)
        yield Label(centre, "?", 0.38, Ink.TEXT)
    else:
        members = [cell_text(Cell.of(each), senses).strip("()") for each in sorted(cell.contents)]
        lines = ["not"] * cell.is_negated + [_WORDS.get(text, text) for text in members]
        size = min(0.26, 0.78 / len(lines))
        yield box(x - 0.4, y - 0.42, x + 0.4, y + 0.42, Ink.SIGHT)
        for at, text in enumerate(lines):
            place = x, y + (at - (len(lines) - 1) / 2) * size
            yield Label(place, text, min(size, 1.3 / len(text)), Ink.TEXT)
