"""`torus-swarm run`"""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

from torus_swarm.cli import options, output
from torus_swarm.cli.launching import launch_and_print
from torus_swarm.deploy.run.launcher import agent_in_advance
from torus_swarm.deploy.run.live_page import serving_page
from torus_swarm.deploy.run.plan import NeverBegan, make_plan
from torus_swarm.deploy.run.scenario import combine
from torus_swarm.errors import InputError
from torus_swarm.faults import FAULTS
from torus_swarm.model.verdict import Verdict
from torus_swarm.scheduler.adversaries import ADVERSARIES


@click.command("run")
@click.argument("file", metavar="[SCENARIO]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--scenario", metavar="FILE", type=click.Path(path_type=Path), help="The same as SCENARIO."
)
@options.torus
@options.ring
@options.grid
@options.line
@options.orientation
@options.robots
@options.start
@options.seed
@options.algorithm
@click.option(
    "--adversary",
    metavar="NAME",
    help=f"{', '.join(ADVERSARIES)} or FILE.py:CLASS.  [default: random]",
)
@click.option(
    "--delay",
    metavar="SPEC",
    help="How long each message is held: 5ms, uniform:1ms-9ms, exp:5ms, pareto:5ms, file:PATH,"
    " a sum such as 40ms+exp:5ms, or by phase, as in 1ms,move=5ms.",
)
@click.option(
    "--change-delay",
    metavar="TIME=SPEC",
    multiple=True,
    help="Replace the delay at that time, as in 2s=100ms. Repeatable.",
)
@click.option(
    "--fault",
    "faults",
    metavar="NAME:KEY=VALUE,…",
    multiple=True,
    help=f"Repeatable: {', '.join(FAULTS)}.",
)
@options.tolerate
@click.option(
    "--duration",
    type=options.seconds,
    metavar="SECONDS",
    help="Do not end with success before this time, such as 60s or 5m.",
)
@click.option(
    "--timeout", type=options.seconds, metavar="SECONDS", help="[default: 60 or more, by size]"
)
@options.force
@options.robot_command
@options.hosts
@click.option(
    "--watch", is_flag=True, default=None, help="Open a live page, on which you can inject faults."
)
@options.port
@options.no_browser
@options.out
@options.as_json
def command(
    file: Path | None,
    scenario: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Launch a swarm and watch it gather.

    SCENARIO is a TOML file that holds flags. Those given here override it.

    \b
    Examples:
      torus-swarm run --torus 7x10 --robots 20 --seed 1
      torus-swarm run --adversary stale --fault drop:rate=0.2 --fault restart:after=5
    """
    if file and scenario:
        raise InputError("Two scenarios are named. Give SCENARIO or --scenario, not both.")
    given = {name: value for name, value in flags.items() if value != ()}
    chosen = combine(file or scenario, given)
    as_json = as_json or chosen.json
    with agent_in_advance(chosen) as agent:
        try:
            plan = make_plan(chosen)
        except NeverBegan as error:
            if as_json:
                output.print_json({"verdict": Verdict.TIMEOUT, "reason": str(error)})
            raise
        announce = partial(output.print_address, as_json=as_json, sentence="Watch at {}")
        is_attended = sys.stdout.isatty() and not as_json
        with serving_page(chosen, plan, announce, is_attended):
            result = launch_and_print(plan, as_json, agent)
    sys.exit(result.exit_status)
