"""`torus-swarm verify`"""

import textwrap
from typing import Any

import click

from torus_swarm.checker.verifying.checkpoint import FAILING_NAME
from torus_swarm.checker.verifying.result import VerifyProgress, VerifyResult
from torus_swarm.checker.verifying.verify import verify
from torus_swarm.cli import options, output
from torus_swarm.cli.counterexample import tell
from torus_swarm.files.folders import command_line, short
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.start import Start

_WIDTH = 80


@click.command("verify")
@options.torus
@options.ring
@options.grid
@options.line
@options.orientation
@click.option("--robots", metavar="N|N-M", help="Numbers of robots.  [default: 3-6, or its own]")
@click.option(
    "--classes",
    metavar="NAME",
    help="Of starts: rigid, symmetric, all (those two), impossible or any."
    "  [default: the algorithm's own, or rigid]",
)
@options.start
@click.option("--sample", type=int, metavar="N", help="Check N seeded starts, mostly awkward ones.")
@options.seed
@options.algorithm
@click.option(
    "--model",
    metavar="MODEL",
    help="async, ssync, fsync or sequential.  [default: its own, or async]",
)
@options.tolerate
@click.option("--keep-going", is_flag=True, help="Go on after a failure, and count failing starts.")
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
      torus-swarm verify --algorithm min-repaired --ring 10
    """
    with output.status_line() as show:

        def on_progress(progress: VerifyProgress) -> None:
            text = f"{progress.batch}: {progress.starts:,} starts, {progress.states:,} states"
            if progress.finished:
                earlier = " in an earlier check" if progress.is_resumed else ""
                output.tell_user(f"{text}, {progress.finished.seconds:.1f} s{earlier}")
            else:
                show(text)

        result = verify(force=bool(force), on_progress=on_progress, **arguments)
    if result.warning:
        output.tell_user(f"Warning: {result.warning}")
    output.conclude(result, as_json, _print)


def _print(result: VerifyResult) -> None:
    """The verdict comes last, where the eye rests when the command ends."""
    path, scope = result.counterexample, result.scope
    if scope is None:
        output.print_fields({"verdict": result.verdict, "reason": result.reason})
        return
    torus = parse_space(scope.space)
    if path:
        click.echo("\n\n".join(tell(path)) + "\n")
    elif result.start:
        start = Start(torus, result.start, result.colours)
        click.echo(output.beside(output.picture_of(start), ["start"]) + "\n")
    failing = result.folder / FAILING_NAME
    output.print_fields(
        {
            "algorithm": scope.algorithm,
            "space": torus.name,
            "model": f"{scope.model.upper()}, {scope.senses}",
            "goal": scope.goal,
            "faults": f"every way to spend {' and '.join(scope.faults)}" if scope.faults else None,
            "scope": scope.starts,
            "outside theorem": result.outside_theorem,
            "starts": result.starts,
            "families": textwrap.fill(output.counted(result.families), _WIDTH),
            "states": result.states,
            "worst case": _worst_case(result),
            "rules fired": _rules(result),
            "seconds": f"{result.seconds:.1f}",
            "resumed": _resumed(result),
            "folder": short(result.folder),
            "replay": path and command_line("replay", path),
            "failing": f"{result.failing:,} starts, in {short(failing)}"
            if failing.exists()
            else None,
            "verdict": result.verdict + (f" ({result.failure})" if result.failure else ""),
            "reason": result.reason,
        }
    )


def _resumed(result: VerifyResult) -> str | None:
    if not result.resumed:
        return None
    if result.resumed < len(result.parts) or result.verdict == "incomplete":
        return f"{result.resumed} of {len(result.parts)} parts are from the folder's checkpoint"
    return "nothing was checked again: the verdict and the time are the stored ones"


def _worst_case(result: VerifyResult) -> str | None:
    if result.worst_case_moves is not None:
        return f"{result.worst_case_moves} moves"
    return "unbounded: there is a cycle, but none that fails" if result.verdict == "holds" else None


def _rules(result: VerifyResult) -> str:
    """How many states each applied in."""
    counts = ", ".join(f"{rule}\N{NO-BREAK SPACE}({n:,})" for rule, n in result.rules.items())
    lines = textwrap.wrap(counts, _WIDTH, break_on_hyphens=False)
    if result.rules_never_fired and result.verdict == "holds":
        lines.append(f"and {len(result.rules_never_fired)} never, which --json lists")
    return "\n".join(lines).replace("\N{NO-BREAK SPACE}", " ")
