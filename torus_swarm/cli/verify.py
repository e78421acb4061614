"""`torus-swarm verify`"""

import sys
from typing import Any

import click

from torus_swarm.checker.check import VerifyProgress, VerifyResult
from torus_swarm.checker.verify import verify
from torus_swarm.cli import options, output
from torus_swarm.cli.counterexample import tell
from torus_swarm.files.folders import command_line, short


@click.command("verify")
@options.torus
@click.option("--robots", metavar="N|N-M", help="Numbers of robots.  [default: 3-6]")
@options.start
@click.option("--sample", type=int, metavar="N", help="Check N seeded starts, mostly awkward ones.")
@options.seed
@options.algorithm
@click.option("--model", default="async", metavar="MODEL", help="async (default), ssync or fsync.")
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    metavar="N",
    help="Stop when one batch of starts has more.  [default: what memory holds]",
)
@click.option("--timeout", type=float, metavar="SECONDS", help="Stop after this long.")
@options.force
@options.out
@options.workers
@options.cluster
@options.as_json
def command(as_json: bool, force: bool | None, **arguments: Any) -> None:
    """Check an algorithm against every schedule.

    Repeat a command with the same --out to resume it.

    \b
    Examples:
      torus-swarm verify --torus 5x6 --robots 3-6
      torus-swarm verify --torus 7x10 --sample 100 --seed 1
    """
    with output.status_line() as show:

        def on_progress(progress: VerifyProgress) -> None:
            text = f"{progress.batch}: {progress.starts:,} starts, {progress.states:,} states"
            if progress.finished:
                output.tell_user(f"{text}, {progress.finished.seconds:.1f} s")
            else:
                show(text)

        result = verify(force=bool(force), on_progress=on_progress, **arguments)
    if result.warning:
        output.tell_user(f"Warning: {result.warning}")
    if as_json:
        output.print_json(result)
    else:
        _print(result)
    sys.exit(result.exit_status)


def _print(result: VerifyResult) -> None:
    path = result.counterexample
    for paragraph in tell(path) if path else ():
        click.echo(paragraph + "\n")
    worst = f"{result.worst_case_moves} moves"
    if result.worst_case_moves is None:
        worst = "unbounded, by starving a robot" if result.verdict == "holds" else ""
    output.print_fields(
        {
            "verdict": result.verdict + (f" ({result.failure})" if result.failure else ""),
            "reason": result.reason,
            "outside theorem": result.outside_theorem,
            "starts": result.starts,
            "families": output.counted(result.families),
            "states": result.states,
            "worst case": worst,
            "rules fired": "\n".join(f"{rule:<26}{n:>12,}" for rule, n in result.rules.items()),
            "seconds": f"{result.seconds:.1f}",
            "folder": short(result.folder),
            "replay": path and command_line("replay", path),
        }
    )
