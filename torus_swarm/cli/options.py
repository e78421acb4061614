"""Options that several subcommands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from torus_swarm.files.units import parse_seconds

Command = TypeVar("Command", bound=Callable[..., Any])


def seconds(text: str) -> float:
    """The type of an option that takes a number of seconds, or a duration such as 10s."""
    try:
        return float(text)
    except ValueError:
        return parse_seconds(text)


torus = click.option("--torus", metavar="ROWSxCOLS", help="Size of the torus, as in 5x6.")
ring = click.option("--ring", type=int, metavar="N", help="A ring of so many nodes instead.")
grid = click.option(
    "--grid", metavar="ROWSxCOLS|FILE", help="A grid with walls instead, or a map with obstacles."
)
line = click.option("--line", type=int, metavar="N", help="A line of so many nodes instead.")
orientation = click.option(
    "--orientation",
    metavar="NAME",
    help="What robots agree on: none, chirality or compass.  [default: the algorithm's, or none]",
)
robots = click.option("--robots", type=int, metavar="N", help="Number of robots.  [default: 8]")
start = click.option(
    "--start", metavar="FILE", type=click.Path(path_type=Path), help="Read the start from a file."
)
seed = click.option("--seed", type=int, help="Seed of every random choice.")
algorithm = click.option(
    "--algorithm",
    metavar="NAME|FILE",
    help="A bundled algorithm, or your own: FILE.toml, FILE.web-algo, FILE.py:FUNCTION,"
    " MODULE:FUNCTION, or exec:COMMAND for a program in any language.  [default: paper]",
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
port = click.option(
    "--port", type=click.IntRange(0, 65535), help="The page's port.  [default: a free one]"
)
no_browser = click.option(
    "--no-browser", is_flag=True, default=None, help="Only print the page's address."
)
cluster = click.option(
    "--cluster", metavar="ADDRESS", help="Use the Dask scheduler there instead of local cores."
)
workers = click.option(
    "--workers", type=click.IntRange(1, 1024), help="Jobs at a time.  [default: one for each core]"
)
tolerate = click.option(
    "--tolerate",
    multiple=True,
    metavar="SPEC",
    help="Claim to survive a fault, as in crash:most=2, or none. Repeatable.  [default: its own]",
)
robot_command = click.option(
    "--robot-command", metavar="COMMAND", help="Run this program as each robot."
)
_HOST_OPTIONS = (
    click.option(
        "--hosts", metavar="LIST|FILE", help="Spread the robots over [user@]host[:port],…"
    ),
    click.option("--agents", type=int, metavar="N", help="Wait for N agents to dial in."),
    click.option(
        "--listen", metavar="HOST[:PORT]", help="This machine's address, for others to dial."
    ),
    click.option(
        "--lease",
        type=seconds,
        metavar="SECONDS",
        help="How long a lost host has to return.  [default: 20]",
    ),
    click.option(
        "--on-host-loss",
        metavar="fail|respawn|crash",
        help="After the lease: end the run, move the host's robots, or count them as crashed."
        "  [default: fail]",
    ),
    click.option("--remote-command", metavar="PATH", help="Where torus-swarm is on the hosts."),
    click.option("--ssh-config", metavar="FILE", help="Use this file in place of ~/.ssh/config."),
)


def hosts(command: Command) -> Command:
    """Add the options that spread robots over several hosts."""
    for option in reversed(_HOST_OPTIONS):
        command = option(command)
    return command
