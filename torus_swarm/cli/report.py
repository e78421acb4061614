"""`torus-swarm report`."""

from pathlib import Path
from typing import Any

import click

from torus_swarm.cli import options, output
from torus_swarm.reports import report
from torus_swarm.reports.strip import is_a_strip


def _moment(text: str) -> int | str:
    """Parse the value of `--at`."""
    try:
        return text.lower() if text.lower() == "end" or is_a_strip(text.lower()) else int(text)
    except ValueError:
        raise ValueError(
            f"{text!r} is no moment. Give a number of moves, `end`, steps such as 0-3, or `all`."
        ) from None


@click.command("report")
@click.argument("path", type=click.Path(path_type=Path))
@click.option(
    "--out",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="File to write: .html, .gif, .svg, .tex, .csv, or .json for Perfetto."
    "  [default: report.html in PATH]",
)
@click.option(
    "--at",
    metavar="N|end|N-M|all",
    type=_moment,
    help="For .svg and .tex: the configuration after N moves, or a strip of steps."
    "  [default: the start]",
)
@click.option("--crop", is_flag=True, help="For .svg and .tex: only the nodes around the robots.")
@options.space
@options.algorithm
@options.as_json
def command(
    path: Path,
    out: Path | None,
    at: int | str | None,
    crop: bool,
    algorithm: str | None,
    as_json: bool,
    **space: Any,
) -> None:
    """Write a web page, a table, a figure or an animation.

    PATH is the folder of a run, a campaign or a check, or a counterexample. For a figure it may
    also be a start file, which a flag for its space and --algorithm help to read. A page is one
    file that needs no network.

    \b
    Examples:
      torus-swarm run --torus 5x6 --robots 8 --out runs/demo
      torus-swarm report runs/demo
      torus-swarm report runs/demo --out demo.gif
      torus-swarm report runs/demo --out third.svg --at 3
      torus-swarm report runs/demo --out strip.tex --at 0-3 --crop
      torus-swarm report runs/demo --out events.csv
    """
    written = report(path, out=out, at=at, crop=crop, algorithm=algorithm, **space)
    output.print_path(written, as_json)
