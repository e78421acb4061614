"""Grids with obstacles: a plain picture, or a `.map` file of the MovingAI benchmarks.

Both are strict. What is not understood is refused with its line.
"""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from torus_swarm.errors import InputError
from torus_swarm.files.textfile import Line, TextFile, is_file
from torus_swarm.model.torus import FREE, OBSTACLE, Torus, parse_grid

_IN_A_PICTURE = {".": FREE, "#": OBSTACLE, "@": OBSTACLE}
_IN_A_MAP = {".": FREE, "G": FREE, "S": FREE, "@": OBSTACLE, "O": OBSTACLE, "T": OBSTACLE}
_HEADER = r"type\s+octile", r"height\s+(\d{1,9})", r"width\s+(\d{1,9})", "map"
_EXAMPLES = "type octile", "height 5", "width 6", "map"


def grid_in(given: object) -> object:
    """Return the grid in the file that `given` names. A size or a picture is returned as it is."""
    is_a_value = not isinstance(given, str) or re.fullmatch(r"[\d\sxX×]*|[.@]+(/[.@]+)+", given)
    if isinstance(given, PathLike) or (
        isinstance(given, str) and (is_file(given) or not is_a_value)
    ):
        return read_map(Path(given))
    return given


def read_map(path: Path) -> Torus:
    """Read a grid with obstacles. A `.map` suffix, or a first line `type …`, means MovingAI."""
    file = TextFile(path, "map")
    lines = [line for line in file.lines if line.text.strip()]
    if not lines:
        raise file.error("it is empty. Draw . for each free node and # for each obstacle.")
    is_movingai = path.suffix.lower() == ".map" or lines[0].text.lower().startswith("type")
    height, width = _size_in_header(file, lines) if is_movingai else (None, None)
    body = lines[len(_HEADER) :] if is_movingai else lines
    if is_movingai:
        rows = [_terrain(file, line, line.text.strip(), _IN_A_MAP) for line in body]
    else:
        drawn = file.picture(body, may_be_double_spaced=True)
        body = [line for line in body for _ in line.text.split("/")]
        rows = [
            _terrain(file, line, cells, _IN_A_PICTURE)
            for line, cells in zip(body, drawn, strict=True)
        ]
    for line, row in zip(body, rows, strict=True):
        if len(row) != (expected := width or len(rows[0])):
            raise file.error(f"this row has {len(row)} cells. Give it {expected}.", line.number)
    if height not in (None, len(rows)):
        raise file.error(f"it has {len(rows)} rows. Correct the height.", lines[1].number)
    try:
        return parse_grid("/".join(rows) if len(rows) > 1 else (len(rows), len("".join(rows))))
    except InputError as error:
        raise file.error(str(error)) from None


def _size_in_header(file: TextFile, lines: list[Line]) -> tuple[int, int]:
    """Check the four lines of a MovingAI header, and return its height and width."""
    numbers: list[str] = []
    for at, (pattern, example) in enumerate(zip(_HEADER, _EXAMPLES, strict=True)):
        line = lines[min(at, len(lines) - 1)]
        if not (match := re.fullmatch(pattern, line.text.strip().lower())):
            raise file.error(f"the header needs a line such as `{example}` here.", line.number)
        numbers += match.groups()
    return int(numbers[0]), int(numbers[1])


def _terrain(file: TextFile, line: Line, symbols: Sequence[str], meanings: dict[str, str]) -> str:
    """One row of a map, with FREE or OBSTACLE for each of its symbols."""
    for symbol in symbols:
        if symbol not in meanings:
            free = ", ".join(each for each in meanings if meanings[each] == FREE)
            blocked = ", ".join(each for each in meanings if meanings[each] == OBSTACLE)
            raise file.error(
                f"{symbol!r} is no terrain that robots know. Use {free} for a free node and"
                f" {blocked} for an obstacle.",
                line.number,
            )
    return "".join(meanings[symbol] for symbol in symbols)
