"""`torus-swarm rules`"""

from pathlib import Path
from typing import Any

import click

from torus_swarm.cli import options, output
from torus_swarm.reports import draw_rules


@click.command("rules")
@options.algorithm
@click.option(
    "--out",
    metavar="FILE",
    type=click.Path(path_type=Path),
    default="rules.svg",
    help="File to write: .svg or .tex (TikZ).  [default: rules.svg]",
)
@options.space
@click.option("--robots", metavar="N|N-M", help="Numbers of robots.  [default: 3-6, or its own]")
@options.as_json
def command(as_json: bool, **flags: Any) -> None:
    """Draw an algorithm's rules as small pictures.

    A table is drawn whole. A short-sighted function gets a picture for each view on which it acts,
    of those that a check of this size reaches.

    \b
    Example:
      torus-swarm rules --algorithm grid-patrol --out rules.tex
    """
    output.print_path(draw_rules(**flags), as_json)
