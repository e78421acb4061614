"""What `stress` prints at its end: the verdict, what to do next, the failures and a few figures."""

from collections.abc import Mapping
from pathlib import Path

import click

from torus_swarm.cli import output
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.deploy.stress.summary import Score, Scouts, StressResult
from torus_swarm.files.folders import command_line, short
from torus_swarm.files.logbook import Shrunk

_MOST_RUNS_LISTED = 3


def print_summary(result: StressResult) -> None:
    """Print a campaign's result. What it covered is left to the report and to `--json`."""
    is_a_comparison = len(result.algorithms) > 1
    _echo(f"{result.headline}\n{_next_step(result)}")
    for example in result.shrunk:
        _echo(_example(example, is_a_comparison))
    for cause, commands in result.failures.items():
        more = ["... results.csv names the rest"] if len(commands) > _MOST_RUNS_LISTED else []
        _echo("\n  ".join([f"{len(commands)} x {cause}", *commands[:_MOST_RUNS_LISTED], *more]))
    if is_a_comparison:
        _echo(_side_by_side(result.algorithms))
    planned = f" of {result.planned:,}" if result.runs < result.planned else ""
    cut_short = f"{result.unfinished:,} cut short by the budget, and not judged"
    output.print_fields(
        {
            "algorithm": ", ".join(result.algorithms),
            "runs": f"{result.runs:,}{planned}",
            "verdicts": output.counted(result.verdicts),
            "unfinished": cut_short if result.unfinished else None,
            "audit failures": result.audit_failures or None,
            "never struck": ", ".join(result.never_struck),
            "scouts": _scouts(result.scouts),
            "seed": result.seed,
            "results": short(result.results),
            "report": command_line("report", result.folder),
        }
    )


def _next_step(result: StressResult) -> str:
    resume = command_line("stress --out", result.folder)
    if result.shrunk:
        example = Path(result.shrunk[0].counterexample)
        return f"Next, look at the smallest example: {command_line('report', example)}"
    if result.failures:
        return f"Next, repeat one of those runs: {next(iter(result.failures.values()))[0]}"
    if not result.runs:
        return f"Next, give it more time: {resume}"
    if result.untested_faults:
        return "Next, give those faults earlier triggers or higher rates, or raise --runs."
    return f"Next, see what was covered: {command_line('report', result.folder)}"


def _echo(paragraph: str) -> None:
    click.echo(output.printable(paragraph) + "\n")


def _example(example: Shrunk, is_a_comparison: bool) -> str:
    path, whose = Path(example.counterexample), f"{example.algorithm}: " if is_a_comparison else ""
    heading = (
        f"{whose}{example.cause}, shrunk to {example.robots} robots and {example.moves:,} moves on"
        f" a {example.space_name}"
    )
    picture = output.picture_of(read_trace(path).start) if path.exists() else []
    return "\n  ".join([heading, *picture, command_line("report", path)])


def _side_by_side(scores: Mapping[str, Score]) -> str:
    """Return a table that compares the algorithms."""
    table = [["algorithm", "verdicts", "moves", "rounds"]]
    for name, score in scores.items():
        costs = output.counted(score.moves), output.counted(score.rounds)
        table.append([name, output.counted(score.verdicts), *costs])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["   ".join(map(str.ljust, cells, widths)).rstrip() for cells in table]
    runs = next(iter(scores.values())).compared_runs
    note = f"Moves and rounds are of the runs in which all met their goal: {runs:,}."
    return "\n".join([*lines, note])


def _scouts(scouts: Scouts) -> str:
    lines = (
        [f"{scouts.schedules:,} schedules, {scouts.states:,} states"] if scouts.schedules else []
    )
    lines += [f"recalled: {reason}" for reason in scouts.recalled]
    return "\n".join(lines) or "none went out"
