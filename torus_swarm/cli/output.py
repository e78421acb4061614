"""Printing: results go to standard output, progress and warnings to standard error."""

import json
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import NoReturn, Protocol, TypeVar

import click
import msgspec

from torus_swarm.cli.pictures import draw_within
from torus_swarm.cli.terminal import is_screen
from torus_swarm.coordinator.world import World
from torus_swarm.model.start import Start
from torus_swarm.runtime import clock


def print_json(result: object) -> None:
    click.echo(json.dumps(msgspec.to_builtins(result, enc_hook=str)))


def print_path(written: Path, as_json: bool) -> None:
    if as_json:
        print_json({"path": written})
    else:
        click.echo(printable(str(written)))


class _Concluded(Protocol):
    @property
    def exit_status(self) -> int: ...


Result = TypeVar("Result", bound=_Concluded)


def conclude(result: Result, as_json: bool, print_for_people: Callable[[Result], None]) -> NoReturn:
    (print_json if as_json else print_for_people)(result)
    sys.exit(result.exit_status)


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


def picture_of(start: Start, is_a_start: bool = True) -> list[str]:
    """Lines that fit the window. A pipe may lead to a start file, so there nothing is left out."""
    width = shutil.get_terminal_size().columns
    return draw_within(start, width, sys.stdout.isatty(), is_a_start)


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
