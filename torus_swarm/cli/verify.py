"""`torus-swarm verify`"""

import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from torus_swarm.checker.verifying.checkpoint import FAILING_NAME
from torus_swarm.checker.verifying.result import Cause, VerifyProgress, VerifyResult
from torus_swarm.checker.verifying.table import table_of
from torus_swarm.checker.verifying.verify import verify
from torus_swarm.cli import options, output
from torus_swarm.cli.counterexample import step_by_step
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.files.folders import command_line, short
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.start import Start

_WIDTH = 80


@click.command("verify")
@options.spaces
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
    multiple=True,
    metavar="MODEL",
    help="async, ssync, fsync or sequential.  [default: its own, or async]",
)
@options.tolerate
@click.option("--keep-going", is_flag=True, help="Go on after a failure, and count failing starts.")
@click.option(
    "--worst-case",
    is_flag=True,
    help="Count rounds however long it takes, and save the schedules that take longest.",
)
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    metavar="N",
    help="Stop when one batch of starts has more.  [default: what memory holds]",
)
@options.timeout
@options.force
@options.out
@options.workers
@options.cluster
@options.as_json
def command(as_json: bool, force: bool | None, **arguments: Any) -> None:
    """Check an algorithm against every schedule.

    Several sizes or models give a table. Repeat a command with the same --out to resume it.

    \b
    Examples:
      torus-swarm verify --torus 5x6 --robots 3-6
      torus-swarm verify --torus 7x10 --sample 20 --seed 1
      torus-swarm verify --algorithm min-repaired --ring 10
      torus-swarm verify --algorithm myopic-ring --ring 7-9 --model async,fsync
    """
    arguments = {name: None if value == () else value for name, value in arguments.items()}
    with showing_progress() as on_progress:
        result = verify(force=bool(force), on_progress=on_progress, **arguments)
    if result.warning:
        output.tell_user(f"Warning: {result.warning}")
    output.conclude(result, as_json, print_result)


@contextmanager
def showing_progress() -> Iterator[Callable[[VerifyProgress], None]]:
    """Yield a callback that shows a check's progress, and prints a line for each finished batch."""
    with output.status_line() as show:

        def on_progress(progress: VerifyProgress) -> None:
            text = f"{progress.batch}: {progress.starts:,} starts, {progress.states:,} states"
            if progress.finished:
                earlier = " in an earlier check" if progress.is_resumed else ""
                output.tell_user(f"{text}, {progress.finished.seconds:.1f} s{earlier}")
            else:
                show(text)

        yield on_progress


def print_result(result: VerifyResult) -> None:
    """Print a check's result. The verdict comes at the end, where the eye rests."""
    (_print_sweep if len(result.by_size) > 1 else _print_check)(result)


def _print_sweep(result: VerifyResult) -> None:
    """Print the table of a check of several sizes or models."""
    table, path = table_of(result.by_size), result.counterexample
    click.echo(output.printable(table.as_text()) + "\n")
    output.print_fields(
        {
            **table.facts,
            "seconds": f"{result.seconds:.1f}",
            "resumed": _resumed(result),
            "folder": short(result.folder),
            "report": command_line("report", result.folder),
            "replay": path and command_line("replay", path),
            "verdict": result.verdict + (f" ({result.failure})" if result.failure else ""),
            "reason": result.reason,
        }
    )


def _print_check(result: VerifyResult) -> None:
    """Print the check of one size: any counterexample, and then the scope and the figures."""
    path, scope = result.counterexample, result.scope
    if scope is None:
        output.print_fields({"verdict": result.verdict, "reason": result.reason})
        return
    torus = parse_space(scope.space)
    if path:
        from torus_swarm.cli.culprits import views_that_matter  # It is slow to import.

        click.echo("\n\n".join([*step_by_step(path), *views_that_matter(path)]) + "\n")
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
            **{
                f"most {measure}": command_line("replay", trace)
                for measure, trace in result.worst_schedules.items()
            },
            "rules fired": _rules(result),
            "seconds": f"{result.seconds:.1f}",
            "resumed": _resumed(result),
            "folder": short(result.folder),
            "replay": path and command_line("replay", path),
            "failing": f"{result.failing:,} starts, in {short(failing)}"
            if failing.exists()
            else None,
            "causes": "\n".join(map(_cause, result.causes)),
            "verdict": result.verdict + (f" ({result.failure})" if result.failure else ""),
            "reason": result.reason,
            "also holds": f"on every larger {torus.kind}, for the same numbers of robots"
            if result.covers_larger_sizes
            else None,
        }
    )


def _cause(cause: Cause) -> str:
    text = f"{cause.cause}: {cause.starts:,} starts"
    if not cause.example.exists():
        return text
    start = read_trace(cause.example).start.in_one_line()
    such_as = f", such as {start}" if len(start) <= 2 * _WIDTH else ""
    return f"{text}{such_as}\n  {command_line('replay', cause.example)}"


def _resumed(result: VerifyResult) -> str | None:
    if not result.resumed:
        return None
    if result.resumed < len(result.parts) or result.verdict == "incomplete":
        return f"{result.resumed} of {len(result.parts)} parts are from the folder's checkpoint"
    return "nothing was checked again: the verdict and the time are the stored ones"


def _worst_case(result: VerifyResult) -> str | None:
    if result.worst_case_moves is not None:
        rounds = result.worst_case_rounds
        counted = "" if rounds is None else f", {rounds} rounds"
        return f"{result.worst_case_moves} moves{counted}"
    return "unbounded: there is a cycle, but none that fails" if result.verdict == "holds" else None


def _rules(result: VerifyResult) -> str:
    """List the rules that fired, each with the number of states in which it applied."""
    counts = ", ".join(f"{rule}\N{NO-BREAK SPACE}({n:,})" for rule, n in result.rules.items())
    lines = textwrap.wrap(counts, _WIDTH, break_on_hyphens=False)
    if result.rules_never_fired and result.verdict == "holds":
        lines.append(f"and {len(result.rules_never_fired)} never, which --json lists")
    return "\n".join(lines).replace("\N{NO-BREAK SPACE}", " ")
