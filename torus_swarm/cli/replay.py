"""`torus-swarm replay`"""

import sys
from pathlib import Path

import click

from torus_swarm.cli import options
from torus_swarm.cli.launching import launch_and_print
from torus_swarm.deploy.replay import plan_replay


@click.command("replay")
@click.argument("path", type=click.Path(path_type=Path))
@options.algorithm
@click.option(
    "--timeout", type=options.seconds, metavar="SECONDS", help="[default: 60 or more, by length]"
)
@options.out
@options.as_json
def command(
    path: Path, algorithm: str | None, timeout: float | None, out: Path | None, as_json: bool
) -> None:
    """Make real robots repeat a run or a counterexample.

    This runs the algorithm that the trace names, so replay only traces that you trust.

    \b
    Example:
      torus-swarm run --seed 1 --out runs/first
      torus-swarm replay runs/first
    """
    sys.exit(launch_and_print(plan_replay(path, algorithm, timeout, out), as_json).exit_status)
