"""Printing: results go to standard output, progress and warnings to standard error."""

import json
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import zip_longest

import click
import msgspec

from torus_swarm.coordinator.world import World
from torus_swarm.model.torus import Node, Torus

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


def tell_user(text: str) -> None:
    # Not click.echo, which would bypass a live display's redirection of sys.stderr.
    print(printable(text), file=sys.stderr)


def counted(counts: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())


def counters(world: World) -> str:
    seconds = world.now - (world.first_look_at or world.now)
    return (
        f"{seconds:.1f} s   looks {world.looks:,}   moves {world.moves:,}"
        f"   stale {world.stale_moves:,}   nodes {len(world.heights):,}"
    )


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
