"""`torus-swarm shrink`"""

from pathlib import Path
from typing import Any

import click

from torus_swarm.checker.shrinking.shrinker import Size
from torus_swarm.cli import options, output
from torus_swarm.cli.counterexample import step_by_step
from torus_swarm.deploy.shrink import ShrinkResult, shrink
from torus_swarm.files.folders import command_line, short
from torus_swarm.model.kinds import parse_space

_MOST_MOVES_DRAWN = 30


@click.command("shrink")
@click.argument("path", type=click.Path(path_type=Path))
@options.algorithm
@click.option(
    "--timeout", type=options.seconds, metavar="SECONDS", help="Of the search.  [default: 30]"
)
@options.out
@options.workers
@options.as_json
def command(path: Path, as_json: bool, **arguments: Any) -> None:
    """Cut a failed run or a counterexample down to a small example.

    PATH may also be a campaign, for its first failure. Ctrl-C keeps the best so far.
    This runs the algorithm that the trace names, so shrink only traces that you trust.

    \b
    Example:
      torus-swarm verify --algorithm ring-explore --ring 9 --model ssync --out runs/big  # exit 1
      torus-swarm shrink runs/big  # exit 1: ring of 4 nodes
    """
    with output.status_line() as show:

        def on_progress(size: Size) -> None:
            show(f"best so far: {size.robots} robots, {size.nodes} nodes, {size.moves:,} moves", 0)

        result = shrink(path, on_progress=on_progress, **arguments)
    output.conclude(result, as_json, _print)


def _print(result: ShrinkResult) -> None:
    path, before = result.counterexample, result.before
    if result.moves <= _MOST_MOVES_DRAWN:
        click.echo("\n\n".join(step_by_step(path)) + "\n")
    output.print_fields(
        {
            "robots": f"{result.robots:,} (were {before['robots']:,})",
            "space": f"{parse_space(result.space).name} (had {before['nodes']:,} nodes)",
            "moves": f"{result.moves:,} (were {before['moves']:,})",
            "search": None if result.finished else "The time is up. Raise --timeout to go on.",
            "folder": short(result.folder),
            "replay": command_line("replay", path),
            "report": command_line("report", path),
            "real processes": "fail in the same way" if result.confirmed else result.replayed,
            "failure": result.failure if result.confirmed else f"{result.failure}, not confirmed",
            "reason": result.reason,
        }
    )
