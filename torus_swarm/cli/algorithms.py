"""`torus-swarm algorithms`"""

import click

from torus_swarm.cli import options, output
from torus_swarm.robot.algorithms import ALGORITHMS


@click.command("algorithms")
@options.as_json
def command(as_json: bool) -> None:
    """List the bundled algorithms, which --algorithm takes by name.

    \b
    Example:
      torus-swarm algorithms
    """
    described = {
        name: {
            "summary": algorithm.summary,
            "space": algorithm.declaration.torus.kind,
            "model": str(algorithm.declaration.synchrony),
            "senses": str(algorithm.declaration.senses),
            "goal": algorithm.declaration.aim,
            "tolerates": " and ".join(algorithm.declaration.tolerates) or "no fault",
        }
        for name, algorithm in ALGORITHMS.items()
    }
    if as_json:
        output.print_json(described)
        return
    layout = "{summary}\n{space}, {model}, {senses}; goal: {goal}; tolerates {tolerates}"
    output.print_fields({name: layout.format_map(each) for name, each in described.items()})
