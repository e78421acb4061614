"""Launching a planned run in front of the user, for `run` and `replay`."""

import sys
from typing import NoReturn

import click

from torus_swarm.cli import output
from torus_swarm.deploy.run.launcher import launch
from torus_swarm.deploy.run.plan import Plan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.files.folders import short
from torus_swarm.model.torus import Torus

_WIDEST_PAIR = 24


def launch_and_report(plan: Plan, as_json: bool) -> NoReturn:
    if as_json:
        result = launch(plan)
        output.print_json(result)
        if result.exit_status == 3:
            output.tell_user(f"{result.verdict}: {result.reason}")
    else:
        result = _launch_live(plan) if sys.stdout.isatty() else _launch_plain(plan)
        _print(result)
    sys.exit(result.exit_status)


def _launch_live(plan: Plan) -> RunResult:
    from torus_swarm.cli.live import LiveView

    view = LiveView()
    with view.display:
        return launch(plan, view.show)


def _launch_plain(plan: Plan) -> RunResult:
    with output.status_line() as show:
        return launch(plan, lambda header, world: show(output.counters(world)))


def _print(result: RunResult) -> None:
    torus = Torus(*result.torus)
    start = ["start", *output.picture(torus, result.start)]
    end = ["end", *output.picture(torus, result.end)]
    click.echo(
        output.beside(start, end) if torus.cols <= _WIDEST_PAIR else "\n".join([*start, "", *end])
    )
    click.echo()
    broken = ", ".join(result.assumptions_broken)
    output.print_fields(
        {
            "verdict": result.verdict,
            "reason": result.reason,
            "outside theorem": result.outside_theorem,
            "assumptions broken": broken,
            "survivors met": broken and ("yes" if result.survivors_met else "no"),
            "seed": result.seed,
            "looks": result.looks,
            "moves": result.moves,
            "stale moves": result.stale_moves,
            "faults": output.counted(result.faults),
            "refused": output.counted(result.refused),
            "restarts": result.restarts or None,
            "seconds": f"{result.seconds:.2f}",
            "folder": short(result.run_dir),
        }
    )
