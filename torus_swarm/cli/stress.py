"""`torus-swarm stress`"""

from pathlib import Path
from typing import Any

import click

from torus_swarm.cli import options, output
from torus_swarm.cli.campaign_summary import print_summary
from torus_swarm.deploy.stress import stress
from torus_swarm.files.folders import command_line


@click.command("stress")
@click.argument("campaign", required=False, type=click.Path(path_type=Path))
@click.option(
    "--runs",
    type=int,
    metavar="N",
    help="Real swarms for each algorithm.  [default: 100, or all that fit in --budget]",
)
@click.option("--torus", "tori", metavar="LIST", multiple=True, help="[default: 5x6,5x9,6x7,7x10]")
@click.option("--ring", "rings", metavar="N|N-M", help="Rings of so many nodes.")
@click.option("--grid", "grids", metavar="LIST", multiple=True, help="Sizes of grids, or maps.")
@click.option("--line", "lines", metavar="N|N-M", help="Lines of so many nodes.")
@options.orientation
@click.option("--robots", metavar="N|N-M", help="[default: 3-12, and any number for scouts]")
@options.start
@click.option(
    "--family", "families", metavar="LIST", multiple=True, help="Of starts.  [default: all]"
)
@click.option("--adversary", "adversaries", metavar="LIST", multiple=True, help="[default: all]")
@click.option(
    "--fault",
    "faults",
    metavar="FAULTS",
    multiple=True,
    help="Each gives one choice for a run: none, a fault, or several with spaces between."
    "  [default: none, and each that the protocol must survive]",
)
@options.seed
@click.option(
    "--algorithm",
    multiple=True,
    metavar="NAME|FILE.py:FUNCTION",
    help="Repeat it to compare several on the same starts and seeds.  [default: paper]",
)
@click.option("--delay", metavar="SPEC", multiple=True, help="As for `run`. Repeat it to compare.")
@options.tolerate
@click.option("--timeout", type=options.seconds, metavar="SECONDS", help="For each run.")
@click.option("--budget", metavar="DURATION", help="End the runs after this long, as in 10m.")
@click.option("--fail-fast", is_flag=True, default=None, help="Stop at the first failure.")
@click.option(
    "--scouts/--no-scouts",
    default=None,
    help="Search for schedules that are worth a real run.  [default: on]",
)
@click.option(
    "--shrink", metavar="DURATION", help="Time to shrink the failures, or 0.  [default: 15s]"
)
@click.option(
    "--require-faults",
    is_flag=True,
    default=None,
    help="End with status 3 if a fault never struck.",
)
@click.option(
    "--junit",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Write the results as JUnit XML, with a test case for each run.",
)
@options.force
@options.robot_command
@options.hosts
@options.out
@options.workers
@options.cluster
@options.as_json
def command(as_json: bool, **arguments: Any) -> None:
    """Run many swarms, and audit every trace.

    CAMPAIGN is a TOML file that holds flags. Give the same --out again to resume.

    \b
    Examples:
      torus-swarm stress --runs 5
      torus-swarm stress --runs 4 --torus 5x6,6x8 --adversary stale --fault drop:rate=0.1
      torus-swarm stress --algorithm min --algorithm min-repaired --ring 10 --fail-fast  # exit 1
    """
    announced = False
    with output.status_line() as show:

        def on_progress(folder: Path, line: str) -> None:
            nonlocal announced
            if not announced:
                output.tell_user(
                    f"If interrupted, resume with: {command_line('stress --out', folder)}"
                )
                announced = True
            show(line)

        given = {key: value for key, value in arguments.items() if value != ()}
        result = stress(on_progress=on_progress, **given)
    output.conclude(result, as_json, print_summary)
