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
from torus_swarm.deploy.figures import HostFigures
from torus_swarm.model.start import Start
from torus_swarm.runtime import clock


def print_json(result: object) -> None:
    click.echo(json.dumps(msgspec.to_builtins(result, enc_hook=str)))


def print_path(written: Path, as_json: bool) -> None:
    if as_json:
        print_json({"path": written})
    else:
        click.echo(printable(str(written)))


def print_address(address: str, as_json: bool, sentence: str) -> None:
    """Print a page's address. In the `sentence` for people, `{}` stands for it."""
    if as_json:
        print_json({"address": address})
    else:
        click.echo(sentence.format(address))


class _Concluded(Protocol):
    """Any result that has an exit status."""

    @property
    def exit_status(self) -> int: ...


Result = TypeVar("Result", bound=_Concluded)


def conclude(result: Result, as_json: bool, print_for_people: Callable[[Result], None]) -> NoReturn:
    """Print a command's result, and exit with its status."""
    (print_json if as_json else print_for_people)(result)
    sys.exit(result.exit_status)


def print_fields(fields: Mapping[str, object]) -> None:
    """Print an aligned line for each field, except those that are None or empty."""
    width = max(map(len, fields)) + 2
    for name, value in fields.items():
        if value is not None and value != "":
            text = f"{value:,}" if isinstance(value, int) and name != "seed" else str(value)
            click.echo(f"{name:<{width}}" + printable(text).replace("\n", "\n" + " " * width))


def print_hosts(by_host: Mapping[str, HostFigures]) -> None:
    """Print a table with a row for each host, after an empty line."""

    def milliseconds(value: float | None) -> str:
        return "-" if value is None else f"{value:,.1f}"

    rows = [
        ["host", "robots", "looks", "moves", "look ms", "p99", "held", "network", "compute", ""]
    ]
    for name, host in by_host.items():
        counts = host.robots, host.looks, host.moves
        waits = host.look_p50_ms, host.look_p99_ms, host.held_p50_ms, host.network_p50_ms
        times = map(milliseconds, (*waits, host.compute_p50_ms))
        outages = f"{host.outages} outage{'s' * (host.outages > 1)}" if host.outages else ""
        remark = outages if host.state == "present" else host.state
        rows.append([printable(name), *(f"{count:,}" for count in counts), *times, remark])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    click.echo()
    for name, *figures, remark in rows:
        cells = (figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=False))
        click.echo("  ".join([name.ljust(widths[0]), *cells, remark]).rstrip())


def printable(text: str) -> str:
    """Replace unprintable characters, so that users' text cannot steer the terminal."""
    return "".join(char if char.isprintable() or char in "\n\t" else "?" for char in text)


def tell_user(text: str) -> None:
    """Print to standard error."""
    # Not click.echo, which would bypass a live display's redirection of sys.stderr.
    print(printable(text), file=sys.stderr)


def counted(counts: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())


def counters(world: World) -> str:
    seconds = world.clock.elapsed(world.now)
    return (
        f"{seconds:.1f} s   looks {world.looks:,}   moves {world.moves:,}"
        f"   stale {world.stale_moves:,}   nodes {len(world.heights):,}"
    )


def joining(world: World) -> str | None:
    """Say how many robots have joined, or return None once all have."""
    robots = len(world.bodies)
    return f"{world.joined:,} of {robots:,} robots have joined" if world.joined < robots else None


def picture_of(start: Start, is_a_start: bool = True) -> list[str]:
    """Draw a configuration in lines that fit the window.

    Output to a pipe may become a start file, so there nothing is left out.
    """
    width = shutil.get_terminal_size().columns
    return draw_within(start, width, sys.stdout.isatty(), is_a_start)


def beside(left: list[str], right: list[str]) -> str:
    """Join two blocks of lines side by side."""
    width = max(map(len, left)) + 4
    pairs = zip_longest(left, right, fillvalue="")
    return "\n".join(f"{one:<{width}}{other}".rstrip() for one, other in pairs)


class ShowStatus(Protocol):
    """Shows a line of progress. In a pipe, it skips lines that follow the last one too soon."""

    def __call__(self, text: str, seconds_between_plain_lines: float = ..., /) -> None: ...


@contextmanager
def status_line() -> Iterator[ShowStatus]:
    """Yield a function that shows progress: in place on a terminal, and now and then in a pipe."""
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
