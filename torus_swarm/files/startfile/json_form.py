"""A start as JSON: `{"torus": [5, 6], "start": [[0, 0], …]}`, or the list alone."""

import json
import re
from typing import Any

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.startfile.coordinates import COLUMN_NAMES, ROW_NAMES, Placed, place
from torus_swarm.files.startfile.picture import read_picture
from torus_swarm.files.textfile import Line, TextFile
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus

_OPENING = re.compile(r'^[ \t]*(\{|\[\s*[\[{"\]\d])', re.MULTILINE)
_ENTRY = re.compile(r"\[[^\[\]{}]*\]|\{[^\[\]{}]*\}|\"[^\"]*\"")
_LIST_KEYS = ("start", "robots")
# The others are in a trace's first line, which is a start file too.
_OTHER_KEYS = ("torus", "title", "format", "seed", "algorithm", "adversary", "outside_theorem")
_EXAMPLE = 'Write {"torus": [5, 6], "start": [[0, 0], [0, 1], [1, 3]]}.'


def is_json(file: TextFile) -> bool:
    return bool(_OPENING.search(file.text))


def read_json(file: TextFile, torus: Torus | None) -> Start:
    opening = _OPENING.search(file.text)
    assert opening
    entries, offset = _parse(file, opening.start()), opening.end(1) - len(opening[1])
    if isinstance(entries, dict):
        key, torus = _read_object(file, entries, torus)
        found = re.compile(rf'"{key}"\s*:\s*', re.IGNORECASE).search(file.text, offset)
        entries, offset = entries[key], found.end() if found else offset
    if not isinstance(entries, list) or not entries:
        raise file.error(f"it lists no robots. {_EXAMPLE}", file.line_at(offset))
    numbered = list(zip(_entry_lines(file, offset + 1, len(entries)), entries, strict=True))
    if all(isinstance(entry, str) for entry in entries):
        return read_picture(file, [Line(*pair) for pair in numbered], torus)
    if all(isinstance(entry, list) and len(entry) > 2 for entry in entries):
        rows = [Line(line, ";".join(map(str, entry))) for line, entry in numbered]
        return read_picture(file, rows, torus)
    return place(file, [_placed(file, line, entry) for line, entry in numbered], torus)


def _parse(file: TextFile, offset: int) -> Any:
    def lower_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = {key.strip().lower(): value for key, value in pairs}
        if len(fields) < len(pairs):
            raise file.error("an object has the same key twice. Keep one.")
        return fields

    file.refuse_deep_nesting()
    # Blanking a title keeps the line numbers right.
    text = "\n" * (file.line_at(offset) - 1) + file.text[offset:]
    try:
        return json.loads(text, object_pairs_hook=lower_keys, parse_int=lambda n: int(n[:18]))
    except json.JSONDecodeError as error:
        raise file.error(f"{error.msg}. {_EXAMPLE}", error.lineno, error.colno) from None


def _read_object(
    file: TextFile, fields: dict[str, Any], torus: Torus | None
) -> tuple[str, Torus | None]:
    """The key that holds the robots, and the torus."""
    try:
        for key in fields.keys() - {*_LIST_KEYS, *_OTHER_KEYS}:
            raise unknown_name("key", key, (*_LIST_KEYS, "torus"))
        torus = Torus.parse(fields["torus"]) if "torus" in fields else torus
    except InputError as error:
        raise file.error(str(error)) from None
    keys = [key for key in _LIST_KEYS if key in fields]
    if len(keys) != 1:
        raise file.error(f'it needs either "start" or "robots". {_EXAMPLE}')
    return keys[0], torus


def _entry_lines(file: TextFile, offset: int, count: int) -> list[int]:
    """The line on which each entry of a list begins, which `json` does not tell."""
    lines, line = [], file.line_at(offset)
    for entry in _ENTRY.finditer(file.text, offset):
        line += file.text.count("\n", offset, entry.start())
        offset = entry.start()
        lines.append(line)
    return (lines + [line] * count)[:count]


def _placed(file: TextFile, line: int, entry: object) -> Placed:
    pair = entry
    if isinstance(entry, dict):
        pair = [entry[name] for names in (ROW_NAMES, COLUMN_NAMES) for name in names & entry.keys()]
    match pair:
        case [int() | float() as row, int() | float() as col] if all(
            not isinstance(number, bool) and number % 1 == 0 for number in (row, col)
        ):
            return Placed(line, (int(row), int(col)))
    raise file.error(f"{json.dumps(entry)[:40]} is not a node. Write [row, col].", line)
