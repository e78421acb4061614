"""Starts on a space whose nodes have names, such as a graph.

A file lists a name for each robot, with spaces, commas or line ends between. A repeated name is a
tower, `a:G` gives the robot a colour, and `#` begins a comment. A name that has such signs in it
stands in quotes. A run's folder, trace or result also serves as a start.
"""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from torus_swarm.errors import InputError
from torus_swarm.files.startfile import records
from torus_swarm.files.textfile import TextFile
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.space import Space, name_for
from torus_swarm.model.start import Start

_WORD = re.compile(r"""(?:"(?:[^"\\]|\\.)*"|'[^']*')[^\s,;\]]*|#.*|[^\s,;\[\]]+""")
_COLOURED = re.compile(r"(.+):([A-Z])")


def start_by_names(given: Any, space: Space, colours: str) -> Start:
    """Read a file of names, or take a list of them. `colours` are those that are declared."""
    if not isinstance(given, str | PathLike):
        if not isinstance(given, Iterable):
            raise InputError(f"A start on a {space.kind} is a file's path, or a list of nodes.")
        return Start(space, tuple(map(name_for, given)))
    path = Path(given)
    path = records.record_in(path) if path.expanduser().is_dir() else path
    file = TextFile(path, "start file")
    robots = [robot for line in file.lines for robot in _robots(file, *line, space, colours)]
    if not robots:
        raise file.error("it names no node. Write the node of each robot, with spaces between.")
    if path.name == records.FAILING_STARTS and len(file.lines) > 1:
        raise file.error("each line is a start of its own. Copy one to a new file.", 2)
    nodes, letters = zip(*robots, strict=True)
    return Start(space, nodes, "".join(c or colours[0] for c in letters) if any(letters) else "")


def recorded_start(path: Path) -> Start | None:
    """Return the start in a trace or a result, if its nodes have names."""
    with suppress(InputError, OSError, ValueError, KeyError, TypeError, RecursionError):
        path = path.expanduser()
        path = records.record_in(path) if path.is_dir() else path
        if not path.is_file():  # A pipe could not be read again.
            return None
        with path.open("rb") as file:
            is_a_trace = path.suffix == ".jsonl"
            fields = json.loads(file.readline(1 << 21) if is_a_trace else file.read(1 << 22))
        if fields["space"] and all(isinstance(node, str) for node in fields["start"]):
            space = parse_space(fields["space"])
            return Start(space, tuple(fields["start"]), fields.get("colours") or "")
    return None


def _robots(
    file: TextFile, number: int, text: str, space: Space, colours: str
) -> Iterator[tuple[str, str]]:
    """Yield the node of each robot on a line, and its colour if it has one."""
    for word in _WORD.findall(text):
        name, colour = _unquoted(word), ""
        if word.startswith("#") and word not in space:
            return
        coloured = _COLOURED.fullmatch(word)
        if coloured and (name not in space or (colours and _unquoted(coloured[1]) in space)):
            name, colour = _unquoted(coloured[1]), coloured[2]
        if name not in space:
            raise file.error(space.why_no_node(name[:40]), number)
        if colour not in colours:
            declared = f"Use one of {', '.join(colours)}" if colours else "It has no lights"
            raise file.error(f"{colour!r} is not a colour of the algorithm. {declared}.", number)
        yield name, colour


def _unquoted(word: str) -> str:
    if word[0] == word[-1] == '"':
        with suppress(ValueError):
            return str(json.loads(word))
    return word[1:-1] if len(word) > 2 and word[0] == word[-1] == "'" else word
