"""Reads `--hosts`: a list of SSH destinations, or a file of them with capacities.

A file may come from a spreadsheet or a scheduler, with a title and column headings. Nearly any word
can also be a host's name, so most of this module tells those apart. A first line that could be
either is refused.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile
from pathlib import Path

from torus_swarm.errors import InputError
from torus_swarm.files.textfile import Line, TextFile, is_file
from torus_swarm.files.titles import RULE

_HOST = re.compile(
    r"(?:(?P<user>\w[\w.@-]*)@)?(?:(?P<name>\w[\w.-]*)|\[(?P<ipv6>[0-9a-f:.]+(?:%\w+)?)\])"
    r"(?::(?P<port>\d{1,5}))?",
    re.ASCII | re.IGNORECASE,
)
_HOST_HEADINGS = {"host", "hosts", "hostname", "name", "address", "machine", "server"}
_CAPACITY_HEADINGS = {"capacity", "robots", "slots", "max"}
_SMALL_WORDS = {"the", "of", "for", "in", "on", "at", "to", "and", "my", "our", "de", "du", "für"}
_TITLE_WORDS = {
    *_SMALL_WORDS,
    *("host", "hosts", "machines", "servers", "nodes", "computers", "workers", "cluster", "lab"),
    *("list", "file", "report", "export", "exported", "available", "ssh", "swarm", "test"),
}
_FILE_SUFFIXES = (".txt", ".csv", ".tsv")
_FORM = "Write [user@]host[:port]"


@dataclass(frozen=True)
class SshHost:
    """One SSH destination. `capacity` is the most robots that it takes, or None for any number."""

    label: str
    """Its name in traces, logs and messages."""
    name: str
    user: str | None
    port: int | None
    capacity: int | None = None


def read_hosts(hosts: str | Sequence[str]) -> list[SshHost]:
    if isinstance(hosts, str) and is_file(hosts):
        return _read_file(Path(hosts))
    return [_listed_host(text) for text in (hosts.split(",") if isinstance(hosts, str) else hosts)]


def _read_file(path: Path) -> list[SshHost]:
    """Read a file that has one host on each line, and perhaps its capacity beside it."""
    file = TextFile(path, "hosts file")
    rows = [(line, _cells(file, line)) for line in file.lines if not RULE.fullmatch(line.text)]
    rows = [(line, cells) for line, cells in rows if cells]
    heading = next((at for at, (_, cells) in enumerate(rows) if _is_heading(cells)), None)
    if heading is not None and all(
        _is_title(line, is_above_heading=True) for line, _ in rows[:heading]
    ):
        is_capacity_first = rows[heading][1][0].lower() in _CAPACITY_HEADINGS
        rows = [(line, cells[::-1] if is_capacity_first else cells) for line, cells in rows]
        rows = rows[heading + 1 :]
    else:
        rows = list(dropwhile(lambda row: _is_title(row[0]), rows))
        _refuse_unclear_first_line(file, rows)
    if not rows:
        raise file.error(f"it names no host. {_FORM} on each line.")
    if rows[-1][1][0].lower() == "total":
        raise file.error("a total is no host. Remove this line.", rows[-1][0].number)
    return [_host_on_line(file, line, cells) for line, cells in rows]


def _cells(file: TextFile, line: Line) -> list[str]:
    """Split a line into words, without its comment and without keys such as `slots=`."""
    if re.fullmatch(r"(?i)\W*host(name)?\W+port\W*", line.text):
        raise file.error(f"a second column is a capacity, never a port. {_FORM}.", line.number)
    # In `node#2` the sign begins no comment, and the name is refused.
    text = re.sub(r"""(^|(?<=[\s,;"])|(?<=[\s,;=]\d))#.*""", "", line.text)
    text = re.sub(r"(?i)\b(slots|capacity)\s*=\s*", "", text).replace("|", " ")
    cells = file.cells(Line(line.number, text))
    # A spreadsheet's 8.0 or 8,00 becomes 8. Three zeros stay, because 1.000 may be a thousand.
    return [re.sub(r"^(\d+)[.,]00?$", r"\1", word) for cell in cells for word in cell.split()]


def _is_heading(cells: list[str]) -> bool:
    names = {cell.lower() for cell in cells}
    return names <= _HOST_HEADINGS | _CAPACITY_HEADINGS and bool(names & _HOST_HEADINGS)


def _is_title(line: Line, is_above_heading: bool = False) -> bool:
    """Whether a line is clearly a title. In doubt it is not, since nearly any word can be a
    host.
    """
    words = [word.strip("\"'().:").lower() for word in re.findall(r"[^\s,;]+", line.text)]
    if any(re.search(r"[a-z][\w-]*(\d|[@.]\w)|^\d+(\.\d+){3}|^\[", word) for word in words):
        return False
    if len(words) == 1:
        is_marked = is_above_heading or line.text.rstrip(" \t,;").endswith(":")
        return not words[0].isascii() or (is_marked and words[0] in _TITLE_WORDS)
    if len(words) == 2 and re.fullmatch(r"\d{1,3}", words[1]):
        return False
    is_capitalised = line.text.lstrip('" ')[:1].isupper()
    if is_above_heading and is_capitalised:
        return True
    if re.search(r"[:,;\t]\s*\w", line.text):
        return False
    others = [word for word in words if word not in _TITLE_WORDS and _parse_host(word)]
    is_sentence = is_capitalised and words[0] in _TITLE_WORDS and bool(_SMALL_WORDS & set(words))
    is_named_list = is_capitalised and len(words) == 2 and words[1] in _TITLE_WORDS
    return not others or is_sentence or is_named_list


def _refuse_unclear_first_line(file: TextFile, rows: list[tuple[Line, list[str]]]) -> None:
    """Raise InputError if the first line is one word that could be a title as well as a host."""
    if len(rows) < 2 or len(rows[0][1]) > 1:
        return
    (first, (word,)), *others = rows
    stands_out = word.isalpha() and all(len(cells) > 1 for _, cells in others)
    if stands_out or (word.istitle() and word.lower() in _TITLE_WORDS):
        raise file.error(
            f"{word!r} may be a title or a host. Put # before a title, or give it a capacity.",
            first.number,
        )


def _host_on_line(file: TextFile, line: Line, cells: list[str]) -> SshHost:
    host = _parse_host(cells[0])
    if len(cells) > 1 and _is_heading(cells):
        raise file.error(
            "a heading must stand above every host. Move it, or put # before a title.", line.number
        )
    if host is None or len(cells) > 2 or not re.fullmatch(r"\d{0,9}", "".join(cells[1:])):
        raise file.error(
            f"{line.text.strip()[:60]!r} is no host. {_FORM}, then a whole number of robots if it"
            " has a capacity. Put # before a title.",
            line.number,
        )
    return replace(host, capacity=int(cells[1]) if cells[1:] else None)


def _listed_host(text: str) -> SshHost:
    if not text.lower().endswith(_FILE_SUFFIXES) and (host := _parse_host(text.strip())):
        return host
    raise InputError(f"{text!r} is neither a host nor a hosts file. {_FORM}, with commas between.")


def _parse_host(text: str) -> SshHost | None:
    """Parse `[user@]host[:port]`, or return None.

    Only plain names pass, so that ssh can take none for an option or a command.
    """
    match = _HOST.fullmatch(text)
    if not match or text.isdigit() or len(text) > 255 or not 0 < int(match["port"] or 22) < 65536:
        return None
    name, port = (match["name"] or match["ipv6"]), match["port"] and int(match["port"])
    label = name.lower() + (f":{port}" if port else "")
    return SshHost(label, name, match["user"], port or None)
