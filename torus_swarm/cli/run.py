"""`torus-swarm run`"""

import sys
from pathlib import Path
from typing import Any

import click

from torus_swarm.cli import options, output
from torus_swarm.cli.launching import launch_and_print
from torus_swarm.deploy.agent.handle import LocalAgent
from torus_swarm.deploy.run import Presenter, run
from torus_swarm.deploy.run.plan import NeverBegan, RunPlan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.deploy.run.scenario import Scenario
from torus_swarm.errors import InputError
from torus_swarm.model.verdict import Verdict


@click.command("run")
@click.argument("file", metavar="[SCENARIO]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--scenario", metavar="FILE", type=click.Path(path_type=Path), help="The same as SCENARIO."
)
@options.flags_of(Scenario)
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
    presenter = _TerminalPresenter(as_json)
    try:
        result = run(file or scenario, _presenter=presenter, **options.given(flags))
    except NeverBegan as error:
        if presenter.as_json:
            output.print_json({"verdict": Verdict.TIMEOUT, "reason": str(error)})
        raise
    sys.exit(result.exit_status)


class _TerminalPresenter(Presenter):
    """Draws the swarm while it runs, and prints the result."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json

    def note_scenario(self, scenario: Scenario) -> None:
        self.as_json |= scenario.json
        self.is_attended = sys.stdout.isatty() and not self.as_json

    def announce_page(self, address: str) -> None:
        output.print_address(address, self.as_json, "Watch at {}")

    def carry_out(self, plan: RunPlan, agent: LocalAgent | None) -> RunResult:
        return launch_and_print(plan, self.as_json, agent)
