"""`make bench`: each figure beside its floor from the same run."""

import platform
from collections.abc import Callable, Iterable
from pathlib import Path

import click
import commands
import costs
import emulator
import live_page
import programs
import psutil
import scale
from figure import HEADING, Figure
from harness import HERE
from release import compile_source

Measure = Callable[[], Iterable[Figure]]

USUAL: tuple[Measure, ...] = (
    costs.throughput,
    scale.start_up,
    scale.gathering,
    scale.memory,
    scale.two_at_once,
    costs.checking,
    costs.hundred,
    costs.decisions,
    emulator.holds,
    emulator.orders,
    live_page.page_cost,
    costs.held,
    costs.length,
    commands.campaigns,
    commands.users_copy,
    programs.programs,
)
ON_REQUEST: tuple[Measure, ...] = (
    scale.five_thousand,
    scale.four_hosts,
    emulator.beside_the_release,
    live_page.page_memory,
)
MEASURES = {measure.__name__: measure for measure in (*USUAL, *ON_REQUEST)}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(MEASURES)))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep each measure's rows in this folder, and do not repeat those that are there.",
)
def main(names: tuple[str, ...], out: Path | None) -> None:
    """Take the named measures, or all but the four that take longest."""
    compile_source(HERE.parent)
    gib, python = psutil.virtual_memory().total >> 30, platform.python_version()
    print(f"{platform.machine()}, {psutil.cpu_count()} cores, {gib} GiB, Python {python}\n")
    print(HEADING, flush=True)
    for measure in [MEASURES[name] for name in names] or USUAL:
        kept = out and out / f"{measure.__name__}.md"
        rows = kept.read_text(encoding="utf-8") if kept and kept.exists() else _take(measure)
        print(rows, end="", flush=True)
        if kept:
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(rows, encoding="utf-8")


def _take(measure: Measure) -> str:
    psutil.cpu_times_percent()
    figures = list(measure())
    # A virtual machine is not idle while its host gives the cores to others.
    if (stolen := getattr(psutil.cpu_times_percent(), "steal", 0)) >= 1:
        figures = [each._replace(detail=f"{each.detail}; {stolen:.0f}% stolen") for each in figures]
    return "".join(f"{figure.row()}\n" for figure in figures)


if __name__ == "__main__":
    main()
