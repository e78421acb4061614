"""Launching a planned run in front of the user, for `run` and `replay`."""

import shutil
import sys

import click

from torus_swarm.cli import output
from torus_swarm.cli.terminal import is_screen
from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.coordinator.world import World
from torus_swarm.deploy.agent.handle import LocalAgent
from torus_swarm.deploy.run.launcher import run_plan
from torus_swarm.deploy.run.plan import RunPlan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.files.events import Header
from torus_swarm.files.folders import command_line, short
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.start import Start

_ROBOTS_OF_A_SLOW_START = 200
_SECONDS_BETWEEN_JOIN_COUNTS = 2


def launch_and_print(plan: RunPlan, as_json: bool, agent: LocalAgent | None = None) -> RunResult:
    """Carry out the run, showing its progress, and print its result."""
    is_live = is_screen(sys.stdout) and not as_json
    result = _launch_live(plan, agent) if is_live else _launch_plain(plan, agent, is_quiet=as_json)
    if as_json and result.exit_status == 3:
        output.tell_user(f"{result.verdict}: {result.reason}")
    (output.print_json if as_json else _print)(result)
    return result


def _launch_live(plan: RunPlan, agent: LocalAgent | None) -> RunResult:
    from torus_swarm.cli.live import LiveView
    from torus_swarm.cli.screen import Screen

    with Screen(sys.stdout) as screen:
        return run_plan(plan, LiveView(screen, plan.folder / TRACE_NAME, plan.header).show, agent)


def _launch_plain(plan: RunPlan, agent: LocalAgent | None, is_quiet: bool) -> RunResult:
    """Run with a status line in place of the live picture.

    A large run shows it even if `is_quiet`, because its slow start would look like a hang.
    """
    robots = len(plan.start.robots)
    is_large = robots >= _ROBOTS_OF_A_SLOW_START
    if is_large:
        output.tell_user(f"Starting {robots:,} robots")
    elif is_quiet:
        return run_plan(plan, agent=agent)
    with output.status_line() as show:

        def watch(header: Header, world: World) -> None:
            if is_large and (joined := output.joining(world)):
                show(joined, _SECONDS_BETWEEN_JOIN_COUNTS)
            else:
                show(output.counters(world))

        return run_plan(plan, watch, agent)


def _start_and_end(result: RunResult) -> str:
    """Draw the first and the last configuration, side by side if they fit."""
    torus, width = parse_space(result.space), shutil.get_terminal_size().columns
    start = ["start", *output.picture_of(Start(torus, result.start, result.colours))]
    end = [
        "end",
        *output.picture_of(Start(torus, result.end, result.end_colours), is_a_start=False),
    ]
    pair = output.beside(start, end)
    return pair if max(map(len, pair.splitlines())) <= width else "\n".join([*start, "", *end])


def _print(result: RunResult) -> None:
    """Print a run's result for people: two pictures, the table of hosts, and the figures."""
    click.echo(_start_and_end(result))
    if result.by_host:
        output.print_hosts(result.by_host)
    click.echo()
    broken = ", ".join(result.assumptions_broken)
    output.print_fields(
        {
            "verdict": result.verdict,
            "reason": result.reason,
            "warning": result.warning,
            "outside theorem": result.outside_theorem,
            "tolerates": " ".join(result.tolerates),
            "assumptions broken": broken,
            "survivors met": broken and ("yes" if result.survivors_met else "no"),
            "seed": result.seed,
            "looks": result.looks,
            "moves": result.moves,
            "stale moves": result.stale_moves,
            "faults": output.counted(result.faults),
            "never struck": ", ".join(result.never_struck),
            "claim unspent": output.counted(result.unspent),
            "refused": output.counted(result.refused),
            "restarts": result.restarts or None,
            "seconds": f"{result.seconds:.2f}",
            "folder": short(result.run_dir),
            "report": command_line("report", result.run_dir),
        }
    )
