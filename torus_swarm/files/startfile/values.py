"""A start as a value: a list of nodes, a grid, or an object that holds one of those."""

import json
from typing import Any

from torus_swarm.errors import unknown_name
from torus_swarm.files.events import TRACE_FORMAT
from torus_swarm.files.startfile.cells import CellRow, whole_number
from torus_swarm.files.startfile.coordinates import read_flat_list
from torus_swarm.files.startfile.heading import Role, role_of
from torus_swarm.files.startfile.literal import EXAMPLE, Value, parse, plain
from torus_swarm.files.startfile.nodes import check_convention, check_roles, robots_of
from torus_swarm.files.startfile.picture import start_from_rows
from torus_swarm.files.startfile.prose import COMMENT_MARK, check_prose
from torus_swarm.files.startfile.source import Placed, StartFile
from torus_swarm.files.startfile.symbols import picture_row
from torus_swarm.files.textfile import Line
from torus_swarm.model.kinds import KINDS, parse_space
from torus_swarm.model.start import Start
from torus_swarm.model.torus import MIN_SIDE, as_lattice

_KEYS = "start", "robots", "torus", "ring", "grid", "line", "colours", "colors"
_REMARK_KEYS = "title", "name", "comment", "seed", "algorithm", "adversary", "outside_theorem"
# What we write has one of these, and any number of keys that are not about the start.
_KEYS_OF_OURS = {"format", "verdict", "rigid", "gatherable"}


def read_literal(file: StartFile, lines: list[Line], opening: int) -> Start:
    """Read a start from the bracketed value that begins at `lines[opening]`."""
    values, below = parse(file, lines[opening:])
    words, data = lines[:opening] + below, lines[opening : len(lines) - len(below)]
    check_prose(file, [line for line in words if not COMMENT_MARK.match(line.text)], data)
    first, *others = values
    if isinstance(first.content, dict) and first.content.keys() & {"start", "robots", "torus"}:
        others = [o for o in others if not (isinstance(o.content, dict) and "event" in o.content)]
    elif others and all(map(_is_flat, values)):
        first, others = Value(first.line, values), []
    if others:
        raise file.error("a second value begins here. Keep one start in a file.", others[0].line)
    if isinstance(first.content, dict):
        return read_object(file, first.content)
    if isinstance(first.content, list) and not _is_grid(first.content):
        check_convention(file, words + [line for line in data if "#" in line.text])
    return _read_list(file, first, None)


def read_object(file: StartFile, fields: dict[str, Value], is_ours: bool = False) -> Start:
    """Read a start from an object's keys. Unknown keys are refused, unless we wrote the object."""
    fields = {key: value for key, value in fields.items() if value.content is not None}
    if not is_ours and not fields.keys() & _KEYS_OF_OURS:
        for key in sorted(fields.keys() - {*_KEYS, *_REMARK_KEYS}):
            with file.blaming(fields[key].line):
                raise unknown_name("key", key, _KEYS[:-1])
    if "format" in fields and fields["format"].content not in range(1, TRACE_FORMAT + 1):
        raise file.error("its format needs a later torus-swarm. Upgrade it.")
    scope = fields["scope"].content if "scope" in fields else None
    state_sizes(file, scope if isinstance(scope, dict) else fields)
    if "robots" in fields and type(fields["robots"].content) is int:
        file.robots = fields.pop("robots").content
    lists = [fields[key] for key in ("start", "robots") if key in fields]
    if len(lists) != 1:
        raise file.error(f'it needs either "start" or "robots", with their nodes. {EXAMPLE}')
    return _read_list(file, lists[0], fields.get("colours") or fields.get("colors"))


def state_sizes(file: StartFile, fields: dict[str, Value]) -> None:
    """Note in `file` each space that an object's keys state."""
    for key in "space", "grid", "line":
        if value := fields.get(key):
            with file.blaming(value.line):
                space = (
                    parse_space(str(value.content))
                    if key == "space"
                    else KINDS[key].parse(plain(value))
                )
                lattice = as_lattice(space, "Coordinates")
            file.state_size(lattice, value.line)
    for key in "torus", "ring":
        if value := fields.get(key):
            size: Any = plain(value) if key == "torus" else [1, plain(value)]
            if isinstance(size, list):
                size = [whole_number(str(side)) or side for side in size]
            file.state_size(size, value.line)


def _read_list(file: StartFile, value: Value, colours: Value | None) -> Start:
    entries = value.content
    if not isinstance(entries, list) or not entries:
        raise file.error(f"it lists no robots. {EXAMPLE}", value.line)
    if _is_grid(entries):
        start = start_from_rows(file, [_picture_row(file, entry) for entry in entries])
    elif _is_flat(value):
        start = read_flat_list(file, _row(value))
    else:
        start = file.place([each for entry in entries for each in _robots(file, entry)])
    return _coloured(file, start, colours) if colours and colours.content else start


def _coloured(file: StartFile, start: Start, colours: Value) -> Start:
    letters = plain(colours)
    is_text = isinstance(letters, str | list) and all(isinstance(each, str) for each in letters)
    if not is_text or len(letters) != len(start.robots) or start.colours:
        raise file.error(
            f"the colours do not fit {len(start.robots)} robots. Give one letter for each, in one"
            ' place, as in "colours": "GWW".',
            colours.line,
        )
    pairs = zip(start.robots, letters, strict=True)
    return file.place([Placed(colours.line, node, letter.upper()) for node, letter in pairs])


def _is_flat(value: Value) -> bool:
    """Whether a value could be one node or one row: an unnested list, or an object with no
    start.
    """
    if isinstance(value.content, dict):
        return "start" not in value.content
    return isinstance(value.content, list) and not any(
        isinstance(item.content, list | dict) for item in value.content
    )


def _is_grid(entries: list[Value]) -> bool:
    """Whether the entries are the rows of a picture. A coloured node, as in [0, 1, "G"], is
    none.
    """
    rows = [plain(entry) for entry in entries]
    if all(isinstance(row, str) for row in rows):
        return all(len(row) >= MIN_SIDE for row in rows)
    return all(
        isinstance(row, list)
        and len(row) >= MIN_SIDE
        and [isinstance(cell, str) for cell in row] != [False, False, True]
        for row in rows
    )


def _picture_row(file: StartFile, entry: Value) -> CellRow:
    if isinstance(entry.content, str):
        return picture_row(file, Line(entry.line, entry.content))
    return _row(entry)


def _row(value: Value) -> CellRow:
    content = plain(value)
    items = content.values() if isinstance(content, dict) else content
    return CellRow(Line(value.line, json.dumps(content)), [str(item).strip() for item in items])


def _robots(file: StartFile, entry: Value) -> list[Placed]:
    match plain(entry):
        case dict() as fields:
            roles = [role_of(key) for key in fields]
            check_roles(file, list(fields), roles, entry.line)
        case [list(), str()]:
            roles = [Role.NODE, Role.COLOUR]
        case [_, str() as colour] if colour.isalpha():
            roles = [Role.NODE, Role.COLOUR]
        case [_, _, str()]:
            roles = [Role.ROW, Role.COL, Role.COLOUR]
        case [_, _, *_]:
            roles = [Role.ROW, Role.COL]
        case other:
            entry, roles = Value(entry.line, [Value(entry.line, str(other))]), [Role.NODE]
    return robots_of(file, _row(entry), roles)
