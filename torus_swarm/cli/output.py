"""Printing: results go to standard output, progress and warnings to standard error."""

import json
import math
import shutil
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import zip_longest
from typing import Protocol

import click
import msgspec

from torus_swarm.cli.terminal import is_screen
from torus_swarm.coordinator.world import World
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Torus
from torus_swarm.runtime import clock

_MOST_NODES_LISTED = 10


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


def joining(world: World) -> str | None:
    """How far the start has come, until it is over."""
    robots = len(world.bodies)
    return f"{world.joined:,} of {robots:,} robots have joined" if world.joined < robots else None


def symbol(robots: int) -> str:
    """`.` is empty, `#` one robot, a digit a tower of so many, and `+` a higher one."""
    return ".#23456789+"[min(robots, 10)]


def picture(torus: Torus, robots: Iterable[Node], width: int | None = None) -> list[str]:
    """Lines that fit the width, which is by default the terminal's. A pipe has no limit.

    The spaces between nodes go first. Then a cell stands for a block of nodes, as a last line says.
    """
    if width is None:
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 2 * torus.cols
    gap = " " if 2 * torus.cols - 1 <= width else ""
    across = math.ceil(torus.cols / max(width, 1))
    down = min(across, torus.rows)
    heights = Counter((row // down, col // across) for row, col in robots)
    lines = [
        gap.join(symbol(heights[row, col]) for col in range(math.ceil(torus.cols / across)))
        for row in range(math.ceil(torus.rows / down))
    ]
    return lines if across == 1 else [*lines, f"each cell counts {down}x{across} nodes"]


def picture_of(start: Start) -> list[str]:
    """With lights, a node shows a letter for each of its robots."""
    torus = start.torus
    if not start.colours:
        return picture(torus, start.robots)
    stacks = start.stacks
    width = max(map(len, stacks.values()))
    return [
        " ".join(stacks.get((row, col), ".").ljust(width) for col in range(torus.cols))
        for row in range(torus.rows)
    ]


def listed_nodes(start: Start) -> str:
    """The robots' nodes in their order, or the first few of a large swarm."""
    nodes = [f"({row}, {col})" for row, col in start.robots]
    return " ".join(
        nodes if len(nodes) <= _MOST_NODES_LISTED else [*nodes[:_MOST_NODES_LISTED], "..."]
    )


def beside(left: list[str], right: list[str]) -> str:
    width = max(map(len, left)) + 4
    pairs = zip_longest(left, right, fillvalue="")
    return "\n".join(f"{one:<{width}}{other}".rstrip() for one, other in pairs)


class ShowStatus(Protocol):
    def __call__(self, text: str, seconds_between_plain_lines: float = ..., /) -> None: ...


@contextmanager
def status_line() -> Iterator[ShowStatus]:
    """A line that updates in place on a terminal. In a pipe, a new one comes now and then."""
    if is_screen(sys.stderr):
        from torus_swarm.cli.screen import Screen

        with Screen(sys.stderr) as screen:
            screen.show_line("starting")
            yield lambda text, *_: screen.show_line(printable(text))
        return
    last = clock.now()

    def now_and_then(text: str, seconds_between_plain_lines: float = 10) -> None:
        nonlocal last
        if clock.now() > last + seconds_between_plain_lines:
            last = clock.now()
            tell_user(text)

    yield now_and_then
