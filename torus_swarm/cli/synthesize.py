"""`torus-swarm synthesize`"""

import gc
from pathlib import Path
from typing import Any

import click

from torus_swarm.checker.synthesis.synthesize import SynthesisResult, synthesize
from torus_swarm.cli import options, output
from torus_swarm.files.folders import short
from torus_swarm.model.kinds import parse_space


@click.command("synthesize")
@click.argument("problem", type=click.Path(path_type=Path))
@options.spaces
@click.option("--fewest-colours", is_flag=True, help="Use as few of its colours as will do.")
@click.option("--some-start", is_flag=True, help="One start of each size that works is enough.")
@options.timeout
@options.out
@options.as_json
def command(problem: Path, as_json: bool, **flags: Any) -> None:
    """Find an algorithm, or show that none exists.

    PROBLEM is a rule table with no rules, or with some that must be kept.

    \b
    Examples:
      torus-swarm synthesize examples/problems/three-on-a-ring.toml --ring 5-10
      torus-swarm synthesize examples/problems/four-on-a-ring.toml  # exit 1: impossible
    """
    # Collecting the search's graph, at once or at exit, would take seconds beyond --timeout.
    gc.disable()
    with output.status_line() as show:
        result = synthesize(problem, on_progress=show, **options.given(flags))
    gc.freeze()
    output.conclude(result, as_json, print_synthesis)


def print_synthesis(result: SynthesisResult) -> None:
    """Print a synthesis's result for people: any starts that it names, and then the figures."""
    for start in result.unservable + result.chosen_starts:
        name = parse_space(start["space"]).name
        click.echo(output.beside(start["picture"].split("/"), [f"on a {name}"]) + "\n")
    is_unsure = result.is_smallest is False
    output.print_fields(
        {
            **result.scope,
            "classes": result.starts or None,
            "candidates": result.candidates,
            "ruled out": "\n".join(result.ruled_out),
            "seconds": f"{result.seconds:.1f}",
            "algorithm": result.algorithm and short(result.algorithm),
            "formula": result.formula and short(result.formula),
            "folder": result.folder and short(result.folder),
            "rules": result.rules,
            "verdict": result.verdict,
            "reason": result.reason + " Fewer starts may do." * is_unsure,
        }
    )
