"""A start as a table with one node on each line, or as bare numbers on a ring."""

import re
from itertools import pairwise

from torus_swarm.files.startfile.cells import CellRow, are_labels, split, whole_number
from torus_swarm.files.startfile.heading import Role, role_of
from torus_swarm.files.startfile.nodes import check_convention, check_roles, robots_of
from torus_swarm.files.startfile.picture import start_from_rows
from torus_swarm.files.startfile.prose import COMMENT_MARK, check_prose
from torus_swarm.files.startfile.source import Placed, StartFile
from torus_swarm.files.startfile.table import NodeTable
from torus_swarm.model.start import Start

_COUNTING_NAMES = {"n", "num", "number"}
_NEW_LIST = re.compile(r"\b(start|end|final|after|second|step|round|case|config\w*)\b", re.I)
_SMALLEST_SWARM = 3


def read_coordinates(file: StartFile, table: NodeTable) -> Start:
    """Read a list of nodes. Its heading says what the columns mean, or else their content does."""
    heading, rows = table.heading, table.rows
    if not rows:
        raise file.error("it lists no robots. Write one node on each line, as in 2,4.")
    data = [row.line for row in ([heading, *rows] if heading else rows)]
    prose = [line for line in table.others if not COMMENT_MARK.match(line.text)]
    bare = table.bare_numbers
    if bare and (len(bare.cells) > 2 or file.ring_length):
        check_prose(file, prose, data, lambda line: table.resembles_entry(split(file, line)))
        return read_flat_list(file, bare)
    roles = _named_roles(file, heading, rows) if heading else _plain_roles(file, rows)
    are_axes_named = heading is not None and Role.NODE not in roles
    check_convention(file, [*table.others, *table.remarks], are_axes_named)
    check_prose(file, prose, data, lambda line: table.resembles_entry(split(file, line)))
    _check_robots_differ(file, rows, roles)
    _check_it_is_one_list(file, table)
    return file.place([each for row in rows for each in robots_of(file, row, roles)])


def read_flat_list(file: StartFile, row: CellRow) -> Start:
    """Read one row of numbers as the robots' places on a ring, or as the robots on each node.

    It is refused if both readings fit, or neither does.
    """
    numbers = [number for cell in row.cells if (number := whole_number(cell)) is not None]
    if len(numbers) < len(row.cells) or (file.torus is None and max(numbers) <= 1):
        return start_from_rows(file, [row])
    if file.torus is None or not file.torus.has_one_row:
        raise file.error(
            "bare numbers are places or towers on a ring. Give --ring, or write each node of a"
            " torus as row,col on a line of its own.",
            row.line.number,
        )
    # Counts for each node, with one missing or extra, must not pass for a list of places.
    is_rising = numbers == sorted(numbers) and 2 * numbers.count(0) <= len(numbers)
    may_be_places = len(set(numbers)) == len(numbers) or (is_rising and max(numbers) > 1)
    may_be_heights = len(numbers) == file.torus.cols
    may_be_one_node = len(numbers) == 2 and numbers[0] == 0
    if may_be_places == may_be_heights or may_be_one_node:
        raise file.error(
            f"these {len(numbers)} numbers have no single reading on a {file.torus.name}. Draw"
            " every node with . and #, or list the places under the heading col.",
            row.line.number,
        )
    if may_be_heights:
        return start_from_rows(file, [row])
    return file.place([Placed(row.line.number, (0, number)) for number in numbers])


def _named_roles(file: StartFile, heading: CellRow, rows: list[CellRow]) -> list[Role]:
    names = heading.cells
    if heading.filled == ["0", "1"]:
        names = [{"0": "row", "1": "col"}.get(name, name) for name in names]
    roles = [_role(name, _column(rows, at)) for at, name in enumerate(names)]
    check_roles(file, names, roles, heading.line.number)
    if _has_printed_index(heading, rows):
        return [Role.ROBOT, *roles]
    return roles


def _role(name: str, cells: list[str]) -> Role:
    """Return a column's role. One of unknown name is a note if it only names or numbers the
    rows.
    """
    role = role_of(name)
    if role is not Role.UNKNOWN:
        return role
    are_names = len(set(cells)) == len(cells) > 2 and all(
        len(cell) > 1 and cell[0].isalpha() and not cell.isupper() for cell in cells
    )
    is_numbering = name.lower() in _COUNTING_NAMES and len(cells) > 2 and are_labels(cells)
    return Role.NOTE if are_names or is_numbering else role


def _column(rows: list[CellRow], at: int) -> list[str]:
    return [row.cells[at] if at < len(row.cells) else "" for row in rows]


def _has_printed_index(heading: CellRow, rows: list[CellRow]) -> bool:
    """Whether each row has an index to the left of where the heading begins, as pandas prints
    it.
    """
    indent = len(heading.line.text) - len(heading.line.text.lstrip())
    return all(
        len(row.cells) == len(heading.cells) + 1
        and row.line.text.find(row.cells[0]) + len(row.cells[0]) <= indent
        for row in rows
    )


def _plain_roles(file: StartFile, rows: list[CellRow]) -> list[Role]:
    """Infer the columns of a list with no heading: perhaps a label, the node, perhaps a colour."""
    first = _column(rows, 0)
    margin = next(at for at, cell in enumerate(rows[0].cells) if cell)
    roles = [Role.NOTE] * margin if not any(first) else []
    is_pair = [cell.startswith(("(", "[")) for cell in rows[0].cells]
    is_number = whole_number(first[0]) is not None and not first[0].endswith(".")
    if all(first) and are_labels(first) and len(is_pair) > 1 and (not is_number or is_pair[1]):
        roles.append(Role.ROBOT)
    cells = [cell for cell in rows[0].cells[len(roles) :] if cell]
    is_one_cell = len(cells) < 2 or whole_number(cells[1]) is None
    roles += [Role.NODE] if is_one_cell else [Role.ROW, Role.COL]
    if all(re.fullmatch("[A-Z]*", cell) for cell in _column(rows, len(roles))):
        roles.append(Role.COLOUR)
    nodes = [row.cells for row in rows]
    if nodes[0] == ["0", "1"] and nodes[0] in nodes[2:] and nodes[1] != nodes[0]:
        raise file.error(
            "0,1 may be a node or the heading that pandas writes. Head the list row,col.",
            rows[0].line.number,
        )
    return roles


def _check_robots_differ(file: StartFile, rows: list[CellRow], roles: list[Role]) -> None:
    """Refuse a robot that is listed twice: the file is a history, or the column means a count."""
    for at in (at for at, role in enumerate(roles) if role is Role.ROBOT):
        first_lines: dict[str, int] = {}
        for row, name in zip(rows, _column(rows, at), strict=True):
            if name and first_lines.setdefault(name, row.line.number) != row.line.number:
                raise file.error(
                    f"robot {name[:20]!r} is listed twice. Give each robot one line, or head this"
                    " column count if it counts robots.",
                    row.line.number,
                )


def _check_it_is_one_list(file: StartFile, table: NodeTable) -> None:
    """Refuse a list that blank lines, or a comment such as `# end`, may part into two swarms."""
    numbers = [row.line.number for row in table.rows]
    others = {line.number: line.text for line in table.others}
    usual = min((below - above for above, below in pairwise(numbers)), default=1)
    breaks = []
    for at, (above, below) in enumerate(pairwise(numbers), start=1):
        between = [others[number] for number in range(above, below) if number in others]
        if below - above > usual * (1 + len(between)) or any(map(_NEW_LIST.search, between)):
            breaks.append(at)
    sizes = [end - begin for begin, end in pairwise([0, *breaks, len(numbers)])]
    if breaks and min(sizes) >= _SMALLEST_SWARM:
        raise file.error(
            "a second list may begin here. Keep one start in a file, and close the gap in it.",
            numbers[breaks[0]],
        )
