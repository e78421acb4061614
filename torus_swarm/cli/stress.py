"""`torus-swarm stress`"""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from torus_swarm.cli import options, output
from torus_swarm.deploy.stress import stress
from torus_swarm.deploy.stress.summary import StressResult
from torus_swarm.files.folders import command_line, short


@click.command("stress")
@click.argument("campaign", required=False, type=click.Path(path_type=Path))
@click.option("--runs", type=int, metavar="N", help="Number of swarms.  [default: 100]")
@click.option("--torus", "tori", metavar="LIST", multiple=True, help="[default: 5x6,5x9,6x7,7x10]")
@click.option("--robots", metavar="N|N-M", help="Numbers of robots.  [default: 3-12]")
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
@options.algorithm
@click.option("--delay", metavar="SPEC", help="As for `run`.")
@click.option("--timeout", type=float, metavar="SECONDS", help="For each run.")
@click.option("--budget", metavar="DURATION", help="Start no run after this long, as in 10m.")
@options.force
@options.out
@options.workers
@options.cluster
@options.as_json
def command(as_json: bool, **arguments: Any) -> None:
    """Run many swarms, and audit every trace.

    CAMPAIGN is a TOML file that holds flags. Give the same --out again to resume.

    \b
    Examples:
      torus-swarm stress --runs 10
      torus-swarm stress --runs 4 --torus 5x6,6x8 --adversary stale --fault drop:rate=0.1
    """
    announced = False
    with output.status_line() as show:

        def on_progress(folder: Path, verdicts: Mapping[str, int], planned: int) -> None:
            nonlocal announced
            if not announced:
                output.tell_user(
                    f"If interrupted, resume with: {command_line('stress --out', folder)}"
                )
                announced = True
            show(f"{sum(verdicts.values()):,} of {planned:,} runs: {output.counted(verdicts)}")

        given = {key: value for key, value in arguments.items() if value != ()}
        result = stress(on_progress=on_progress, **given)
    if as_json:
        output.print_json(result)
    else:
        _print(result)
    sys.exit(result.exit_status)


def _print(result: StressResult) -> None:
    for cause, commands in result.failures.items():
        click.echo(
            output.printable(f"{len(commands)} x {cause}\n  " + "\n  ".join(commands) + "\n")
        )
    unfinished = f" of {result.planned:,} (the budget is spent)" * (result.runs < result.planned)
    output.print_fields(
        {
            "runs": f"{result.runs:,}{unfinished}",
            "verdicts": output.counted(result.verdicts),
            "algorithm failures": result.algorithm_failures,
            "time-outs": result.timeouts,
            "audit failures": result.audit_failures,
            "moves / lower bound": output.counted(result.moves_over_lower_bound),
            "rounds": output.counted(result.rounds),
            "stale moves": f"{result.stale_moves:,} of {result.moves:,}",
            "look latency (ms)": output.counted(result.look_latency_ms),
            "seed": result.seed,
            "results": short(result.results),
        }
    )
