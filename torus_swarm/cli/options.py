"""Options that several subcommands share."""

from pathlib import Path

import click

from torus_swarm.errors import InputError


def _only_algorithm(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> str | None:
    """click would keep the last, and the verdict would seem to be about all."""
    if len(given) > 1:
        raise InputError(
            f"--algorithm is given {len(given)} times, and this command takes one. Run it once for"
            " each, or compare them with `stress`."
        )
    return given[0] if given else None


torus = click.option("--torus", metavar="ROWSxCOLS", help="Size of the torus, as in 5x6.")
ring = click.option("--ring", type=int, metavar="N", help="A ring of so many nodes instead.")
robots = click.option("--robots", type=int, metavar="N", help="Number of robots.  [default: 8]")
start = click.option(
    "--start", metavar="FILE", type=click.Path(path_type=Path), help="Read the start from a file."
)
seed = click.option("--seed", type=int, help="Seed of every random choice.")
algorithm = click.option(
    "--algorithm",
    multiple=True,
    callback=_only_algorithm,
    metavar="NAME|FILE.py:FUNCTION",
    help="A bundled algorithm, or your own (also as MODULE:FUNCTION).  [default: paper]",
)
out = click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Folder for what is written.  [default: a new one under runs/]",
)
force = click.option(
    "--force", is_flag=True, default=None, help="Go on with what the algorithm does not claim."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
cluster = click.option(
    "--cluster", metavar="ADDRESS", help="Use the Dask scheduler there instead of local cores."
)
workers = click.option(
    "--workers", type=click.IntRange(1, 1024), help="Jobs at a time.  [default: one for each core]"
)
