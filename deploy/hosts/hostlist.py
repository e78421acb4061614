"""Reading `--hosts`: a list of SSH destinations, or a file of them with capacities."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from torus_swarm.errors import InputError
from torus_swarm.files.textfile import Line, TextFile, is_file

_HOST = re.compile(
    r"(?:(?P<user>\w[\w.@-]*)@)?(?:(?P<name>\w[\w.-]*)|\[(?P<ipv6>[0-9a-f:.]+(?:%\w+)?)\])"
    r"(?::(?P<port>\d{1,5}))?",
    re.ASCII | re.IGNORECASE,
)
_HOST_HEADINGS = {"host", "hosts", "hostname", "name", "address"}
_CAPACITY_HEADINGS = {"capacity", "robots", "slots"}
_FILE_SUFFIXES = (".txt", ".csv", ".tsv")
_FORM = "Write [user@]host[:port]"


@dataclass(frozen=True)
class SshHost:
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
    """One host on each line, with its capacity after it if it has one."""
    file = TextFile(path, "hosts file")
    rows = [(line, _cells(file, line)) for line in file.lines]
    rows = [(line, cells) for line, cells in rows if cells]
    heading = next((at for at, (_, cells) in enumerate(rows) if _is_heading(cells)), None)
    if heading is not None:
        if rows[heading][1][0].lower() in _CAPACITY_HEADINGS:
            rows = [(line, cells[::-1]) for line, cells in rows]
        if not any(_is_entry(cells) and len(cells) == 2 for _, cells in rows[:heading]):
            rows = rows[heading + 1 :]
    while len(rows) > 1 and _is_title(rows[0][1]):
        del rows[0]
    if not rows:
        raise file.error(f"it names no host. {_FORM} on each line.")
    if rows[-1][1][0].lower() == "total":
        raise file.error("a total is no host. Remove this line.", rows[-1][0].number)
    (first, cells), *others = rows
    if len(cells) == 1 and cells[0].isalpha() and others and all(len(c) > 1 for _, c in others):
        raise file.error(
            f"{cells[0]!r} may be a title or a host. Put # before a title, or give it a capacity.",
            first.number,
        )
    return [_host_on_line(file, line, cells) for line, cells in rows]


def _cells(file: TextFile, line: Line) -> list[str]:
    text = re.sub(r"(?i)\b(slots|capacity)\s*=\s*", "", line.text.partition("#")[0])
    cells = file.cells(Line(line.number, text))
    return [re.sub(r"^(\d+)[.,]0+$", r"\1", word) for cell in cells for word in cell.split()]


def _is_heading(cells: list[str]) -> bool:
    return {cell.lower() for cell in cells} <= _HOST_HEADINGS | _CAPACITY_HEADINGS


def _is_entry(cells: list[str]) -> bool:
    return bool(_HOST.fullmatch(cells[0])) and all(map(str.isdecimal, cells[1:]))


def _is_title(cells: list[str]) -> bool:
    """Words, as against a host with a slip in its capacity."""
    if re.search(r"[@.]\w|\d$", cells[0]) or _is_entry(cells):
        return False
    return len(cells) != 2 or not re.search(r"\d", cells[1])


def _host_on_line(file: TextFile, line: Line, cells: list[str]) -> SshHost:
    host = _parse_host(cells[0])
    if host is None or len(cells) > 2 or not re.fullmatch(r"\d{0,9}", "".join(cells[1:])):
        raise file.error(
            f"{line.text.strip()[:60]!r} is no host. {_FORM}, then a whole number of robots if it"
            " has a capacity.",
            line.number,
        )
    return replace(host, capacity=int(cells[1]) if cells[1:] else None)


def _listed_host(text: str) -> SshHost:
    if not text.lower().endswith(_FILE_SUFFIXES) and (host := _parse_host(text.strip())):
        return host
    raise InputError(f"{text!r} is neither a host nor a hosts file. {_FORM}, with commas between.")


def _parse_host(text: str) -> SshHost | None:
    """Only plain names pass, so that ssh can take none for an option or a command."""
    match = _HOST.fullmatch(text)
    if not match or text.isdigit() or len(text) > 255 or not 0 < int(match["port"] or 22) < 65536:
        return None
    name, port = (match["name"] or match["ipv6"]), match["port"] and int(match["port"])
    label = name.lower() + (f":{port}" if port else "")
    return SshHost(label, name, match["user"], port or None)
