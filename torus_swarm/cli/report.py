"""`torus-swarm report`."""

from pathlib import Path
from typing import Literal

import click

from torus_swarm.cli import options, output
from torus_swarm.reports import report


def _moment(text: str) -> int | Literal["end"]:
    try:
        return "end" if text.lower() == "end" else int(text)
    except ValueError:
        raise ValueError(f"{text!r} is no moment. Give a number of moves, or `end`.") from None


@click.command("report")
@click.argument("path", type=click.Path(path_type=Path))
@click.option(
    "--out",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="File to write: .html, .gif, .svg or .tex (TikZ).  [default: report.html in PATH]",
)
@click.option(
    "--at",
    metavar="N|end",
    type=_moment,
    help="For .svg and .tex: draw the configuration after N moves.  [default: the start]",
)
@options.torus
@options.algorithm
@options.as_json
def command(
    path: Path,
    out: Path | None,
    at: int | Literal["end"] | None,
    torus: str | None,
    algorithm: str | None,
    as_json: bool,
) -> None:
    """Write a web page, a figure or an animation.

    PATH is the folder of a run or a campaign, or a counterexample. For a figure it may also be a
    start file, which --torus and --algorithm help to read. A page is one file that needs no
    network.

    \b
    Examples:
      torus-swarm run --torus 5x6 --robots 8 --out runs/demo
      torus-swarm report runs/demo
      torus-swarm report runs/demo --out demo.gif
      torus-swarm report runs/demo --out third.svg --at 3
    """
    written = report(path, out=out, at=at, torus=torus, algorithm=algorithm)
    if as_json:
        output.print_json({"path": written})
    else:
        click.echo(output.printable(str(written)))
