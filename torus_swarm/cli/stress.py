"""`torus-swarm stress`"""

from pathlib import Path
from typing import Any

import click

from torus_swarm.cli import options, output
from torus_swarm.cli.campaign_summary import print_summary
from torus_swarm.deploy.stress import stress
from torus_swarm.deploy.stress.campaign import Campaign
from torus_swarm.files.folders import command_line


@click.command("stress")
@click.argument("campaign", required=False, type=click.Path(path_type=Path))
@options.flags_of(Campaign)
@options.as_json
def command(as_json: bool, **arguments: Any) -> None:
    """Run many swarms, and audit every trace.

    CAMPAIGN is a TOML file that holds flags. Give the same --out again to resume.

    \b
    Examples:
      torus-swarm stress --runs 5
      torus-swarm stress --runs 4 --torus 5x6,6x8 --adversary stale --fault drop:rate=0.1
      torus-swarm stress --algorithm min --algorithm min-repaired --ring 10 --fail-fast  # exit 1
    """
    announced = False
    with output.status_line() as show:

        def on_progress(folder: Path, line: str) -> None:
            nonlocal announced
            if not announced:
                output.tell_user(
                    f"If interrupted, resume with: {command_line('stress --out', folder)}"
                )
                announced = True
            show(line)

        result = stress(on_progress=on_progress, **options.given(arguments))
    output.conclude(result, as_json, print_summary)
