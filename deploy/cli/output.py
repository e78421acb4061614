"""Printing: results go to standard output, progress and warnings to standard error."""

import json
import shlex
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path

import click
import msgspec

from torus_swarm.torus import Node, Torus

_SECONDS_BETWEEN_PLAIN_LINES = 10


def print_json(result: object) -> None:
    click.echo(json.dumps(msgspec.to_builtins(result, enc_hook=str)))


def print_fields(fields: Mapping[str, object]) -> None:
    """One aligned line for each field that has something to say."""
    width = max(map(len, fields)) + 2
    for name, value in fields.items():
        if value is not None and value != "":
            text = f"{value:,}" if isinstance(value, int) and name != "seed" else str(value)
            click.echo(f"{name:<{width}}" + printable(text).replace("\n", "\n" + " " * width))


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(char if char.isprintable() or char in "\n\t" else "?" for char in text)


def counted(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())


def short(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def command_line(subcommand: str, path: Path) -> str:
    name = short(path)
    return shlex.join(["torus-swarm", subcommand, f"./{name}" if name.startswith("-") else name])


def symbol(robots: int) -> str:
    """`.` is empty, `#` one robot, a digit a tower of so many, and `+` a higher one."""
    return ".#23456789+"[min(robots, 10)]


def picture(torus: Torus, robots: Iterable[Node]) -> list[str]:
    heights = Counter(robots)
    return [
        " ".join(symbol(heights[row, col]) for col in range(torus.cols))
        for row in range(torus.rows)
    ]


def beside(left: list[str], right: list[str]) -> str:
    width = max(map(len, left)) + 4
    pairs = zip_longest(left, right, fillvalue="")
    return "\n".join(f"{one:<{width}}{other}".rstrip() for one, other in pairs)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line that updates in place on a terminal. In a pipe, a new one comes now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("starting") as status:
            yield lambda text: status.update(Text(text))
        return
    last = time.monotonic()

    def now_and_then(text: str) -> None:
        nonlocal last
        if time.monotonic() > last + _SECONDS_BETWEEN_PLAIN_LINES:
            last = time.monotonic()
            click.echo(text, err=True)

    yield now_and_then
