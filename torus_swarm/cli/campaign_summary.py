"""What `stress` prints at its end: the small examples, the failed runs, and what was covered."""

from collections.abc import Mapping
from pathlib import Path

import click

from torus_swarm.cli import output
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.deploy.stress.summary import Score, Scouts, StressResult
from torus_swarm.files.folders import command_line, short
from torus_swarm.files.logbook import Shrunk

_MOST_RUNS_LISTED = 10


def print_summary(result: StressResult) -> None:
    is_a_comparison = len(result.algorithms) > 1
    for example in result.shrunk:
        _echo(_example(example, is_a_comparison))
    for cause, commands in result.failures.items():
        more = ["... results.csv names the rest"] if len(commands) > _MOST_RUNS_LISTED else []
        _echo("\n  ".join([f"{len(commands)} x {cause}", *commands[:_MOST_RUNS_LISTED], *more]))
    if is_a_comparison:
        _echo(_side_by_side(result.algorithms))
    unfinished = f" of {result.planned:,}" if result.runs < result.planned else ""
    output.print_fields(
        {
            "algorithm": ", ".join(result.algorithms),
            "runs": f"{result.runs:,}{unfinished}",
            "verdicts": output.counted(result.verdicts),
            "algorithm failures": result.algorithm_failures,
            "time-outs": result.timeouts,
            "audit failures": result.audit_failures,
            "robots": _sizes(result.covered.sizes),
            "adversaries": ", ".join(result.covered.adversaries),
            "faults": ", ".join(result.covered.faults),
            "strikes": "\n".join(f"{n:,} of {faults}" for faults, n in result.strikes.items()),
            "never struck": ", ".join(result.never_struck),
            "never fired": "\n".join(_unfired(result.algorithms, is_a_comparison)),
            "scouts": _scouts(result.scouts),
            "moves / lower bound": output.counted(result.moves_over_lower_bound),
            "rounds": output.counted(result.rounds),
            "stale moves": f"{result.stale_moves:,} of {result.moves:,}",
            "look latency (ms)": output.counted(result.look_latency_ms),
            "seed": result.seed,
            "results": short(result.results),
            "report": command_line("report", result.folder),
        }
    )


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
    table = [["algorithm", "verdicts", "moves", "rounds"]]
    for name, score in scores.items():
        costs = output.counted(score.moves), output.counted(score.rounds)
        table.append([name, output.counted(score.verdicts), *costs])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["   ".join(map(str.ljust, cells, widths)).rstrip() for cells in table]
    runs = next(iter(scores.values())).compared_runs
    note = f"Moves and rounds are of the runs in which all met their goal: {runs:,}."
    return "\n".join([*lines, note])


def _unfired(scores: Mapping[str, Score], is_a_comparison: bool) -> list[str]:
    lines = []
    for name, score in scores.items():
        whose = f"{name}: " if is_a_comparison else ""
        scouted = score.rules_only_scouted
        if nowhere := [rule for rule in score.rules_never_fired if rule not in scouted]:
            lines.append(whose + ", ".join(nowhere))
        if scouted:
            lines.append(f"{whose}{', '.join(scouted)} (fired for scouts only)")
    return lines


def _scouts(scouts: Scouts) -> str:
    lines = []
    if scouts.schedules:
        lines += [
            f"{scouts.schedules:,} schedules, {scouts.states:,} states, {scouts.seconds:.1f} s"
        ]
        lines += [f"robots: {_sizes(scouts.sizes)}"]
    if scouts.exhausted:
        lines += [f"every schedule: {_sizes(scouts.exhausted)}"]
    lines += [f"recalled: {reason}" for reason in scouts.recalled]
    return "\n".join(lines) or "none went out"


def _sizes(sizes: Mapping[str, str]) -> str:
    return "; ".join(f"{counts} on a {space}" for space, counts in sizes.items())
