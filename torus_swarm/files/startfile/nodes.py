"""From the cells of one entry in a list, each with its role, to robots."""

import re
from collections.abc import Sequence

from torus_swarm.files.startfile.cells import CellRow, whole_number
from torus_swarm.files.startfile.heading import COUNTED_FROM_ONE, OTHER_FORMAT, OTHER_ORDER, Role
from torus_swarm.files.startfile.source import Placed, StartFile
from torus_swarm.files.textfile import Line
from torus_swarm.model.torus import Node

_PLACES = ({Role.ROW, Role.COL}, {Role.NODE}, {Role.COL})
_SUMMARIES = {"total", "totals", "sum", "mean", "average", "all"}
_ONCE_ONLY = Role.ROW, Role.COL, Role.NODE, Role.COUNT, Role.COLOUR


def check_roles(file: StartFile, names: Sequence[str], roles: Sequence[Role], line: int) -> None:
    """Refuse a heading unless each column is understood, and they give the node in one way."""
    unclear = [name for name, role in zip(names, roles, strict=True) if role is Role.EITHER_AXIS]
    if unclear and not {Role.ROW, Role.COL} <= set(roles):
        raise file.error(
            f"{' and '.join(unclear)} may each be the row. Call the columns row and col.", line
        )
    for name, role in zip(names, roles, strict=True):
        if role is Role.UNKNOWN or (role in _ONCE_ONLY and roles.count(role) > 1):
            raise file.error(
                f"it is not clear what {name[:20]!r} holds. Name one row and one col, and if you"
                " like count, colour, robot and note.",
                line,
            )
    if set(roles) & {Role.ROW, Role.COL, Role.NODE} not in _PLACES:
        raise file.error("this does not say where robots are. Name one row and one col.", line)


def check_convention(file: StartFile, words: Sequence[Line], are_axes_named: bool = False) -> None:
    """Refuse a list whose title or comments suggest that it counts from 1 or puts columns first."""
    for line in words:
        if COUNTED_FROM_ONE.search(line.text):
            problem = "says that nodes count from 1. Count both from 0, and remove this line"
        elif OTHER_ORDER.search(line.text) and not are_axes_named:
            problem = "may mean that the column comes first. Head the list row,col or col,row"
        elif OTHER_FORMAT.search(line.text) and not are_axes_named:
            problem = (
                "names a format whose pairs are not (row, col) from 0. Head the list row,col or"
                " col,row, and count both from 0"
            )
        else:
            continue
        raise file.bad_line(line, f"{problem}.")


def robots_of(file: StartFile, row: CellRow, roles: Sequence[Role]) -> list[Placed]:
    """Return the robots that one entry places, given the role of each of its cells."""
    if any(cell.lower().rstrip(":") in _SUMMARIES for cell in row.cells):
        raise file.bad_line(row.line, "sums up, and is no robot. Remove it.")
    cells = dict(zip(roles, row.cells, strict=False))
    node = _node(file, cells) if not any(row.cells[len(roles) :]) else None
    if node is None:
        example = "a whole number, or 0 and one" if file.ring_length else "two whole numbers"
        remedy = f"Write {example}, as in 0,4. More columns need a heading, such as row,col,count."
        raise file.bad_line(row.line, f"is not a node. {remedy}")
    count = whole_number(cells.get(Role.COUNT, "")) if Role.COUNT in roles else 1
    if count is None or count < 0:
        raise file.bad_line(row.line, "has no count. Write a whole number.")
    letters = cells.get(Role.COLOUR, "")
    # GW is two robots, and `red` is no colour at all.
    is_several = letters.isupper() and set(letters) <= set(file.colours) and count == 1
    colours = list(letters) if is_several else [letters.upper() if len(letters) == 1 else letters]
    return [Placed(row.line.number, node, colour, count) for colour in colours]


def _node(file: StartFile, cells: dict[Role, str]) -> Node | None:
    if Role.NODE in cells:
        parts = re.split(r"[\s,;]+", cells[Role.NODE].strip("()[] "))
    else:
        parts = [cells[role] for role in (Role.ROW, Role.COL) if role in cells]
    numbers = [whole_number(part) for part in parts]
    is_place = Role.ROW not in cells and (file.torus is None or file.ring_length)
    match numbers:
        case [int(row), int(col)]:
            return row, col
        case [int(col)] if is_place:
            return 0, col
    return None
