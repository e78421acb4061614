"""Files of measured delays, which a delay names as `file:PATH`.

A run must not depend on the user's file once it is planned: it may be carried out on another
machine, or repeated next year. So `capture` reads each file, and rewrites the delay to name a
copy inside the run's folder. Whoever reads a delay from that folder calls `anchored` first.
"""

import hashlib
import re
from functools import lru_cache
from pathlib import Path
from urllib.parse import quote, unquote

from torus_swarm.errors import InputError
from torus_swarm.files.textfile import Line, TextFile
from torus_swarm.files.units import parse_seconds

SAVED_DELAYS = "saved-delays"
"""The folder of the copies, inside that of a run or a campaign."""

_FILE_TERM = re.compile(r"(?<![^\s=+,])file\s*:([^,+]*)", re.IGNORECASE)
_CHARACTERS_TO_ESCAPE = re.compile(r"[\s,+%]")
# A reply of `ping` on any system and in any language, as in `time=1.2 ms` or `Zeit<1ms`. Its
# closing statistics have spaces around the sign, or no sign.
_PING_REPLY = re.compile(r"[^\W\d_][=<](\d+(?:[.,]\d+)?) ?ms\b")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?!\d{3}(?!\d))(?=\d)|(?<=^0),")


def path_of(term: str) -> Path:
    """The path after `file:`. Signs that would end it are escaped there as in a URL."""
    return Path(unquote(term.strip())).expanduser()


def anchored(text: str, folder: Path) -> str:
    """Return a delay or a fault in which each `file:` path is absolute, counted from `folder`."""

    def absolute(term: re.Match[str]) -> str:
        path = str(folder.absolute() / path_of(term[1]))
        return "file:" + _CHARACTERS_TO_ESCAPE.sub(lambda sign: quote(sign[0], safe=""), path)

    return _FILE_TERM.sub(absolute, text)


def capture(text: str, copies: dict[str, bytes]) -> str:
    """Return a delay or a fault that names copies of its files, and add those to `copies`.

    A copy is named after its content, so capturing it again gives the same name.
    """

    def copy(term: re.Match[str]) -> str:
        path = path_of(term[1])
        content = "".join(f"{1000 * value:.9g}ms\n" for value in read_measurements(path)).encode()
        digest = hashlib.sha256(content).hexdigest()[:8]
        stem = re.sub(r"[^A-Za-z0-9_-]", "_", path.stem.removesuffix(f"-{digest}"))[:40]
        name = f"{SAVED_DELAYS}/{stem}-{digest}.txt"
        copies[name] = content
        return f"file:{name}"

    return _FILE_TERM.sub(copy, text)


def read_measurements(path: Path) -> tuple[float, ...]:
    """Read the output of `ping`, or one duration on each line. The values are in seconds."""
    return _values_in(path, TextFile(path, "file of delays").text)


@lru_cache(8)  # A campaign plans thousands of runs with the same file.
def _values_in(path: Path, text: str) -> tuple[float, ...]:
    file = TextFile(path, "file of delays", text=text)
    lines = [Line(number, line.partition("#")[0]) for number, line in file.lines]
    replies = [reply[1] for line in lines if (reply := _PING_REPLY.search(line.text))]
    if replies:
        return tuple(float(reply.replace(",", ".")) / 1000 for reply in replies)
    values: list[float] = []
    for number, line in lines:
        cell = line.strip(" \t,;").strip("\"' ")
        is_heading = not values and not re.match(r"[-+.,]?\d", cell)
        if cell and not is_heading:
            values.append(_duration_in(cell, file, number))
    if not values:
        raise file.error(
            "it holds no delay. Write one on each line, such as 12.5ms, or save the output of a"
            " ping that was answered."
        )
    return tuple(values)


def _duration_in(cell: str, file: TextFile, line: int) -> float:
    try:
        seconds = parse_seconds(_DECIMAL_COMMA.sub(".", cell))
    except InputError:
        raise file.error(
            f"{cell[:40]!r} is no delay. Write one on each line, such as 12.5ms, and put # before"
            " a remark.",
            line,
        ) from None
    if seconds and not cell[-1].isalpha():
        raise file.error(f"{cell!r} has no unit. Write {cell}ms or {cell}s.", line)
    return seconds
