"""`torus-swarm repeat`"""

from pathlib import Path
from typing import Any

import click

from torus_swarm.checker.synthesis.record import SynthesisResult
from torus_swarm.checker.verifying.repeat import RepeatResult, repeat
from torus_swarm.cli import options, output
from torus_swarm.cli.synthesize import print_synthesis
from torus_swarm.cli.verify import print_result, showing_progress


@click.command("repeat")
@click.argument("path", type=click.Path(path_type=Path))
@options.timeout
@options.out
@options.workers
@options.as_json
def command(path: Path, as_json: bool, **flags: Any) -> None:
    """Repeat a result from nothing, and say whether it agrees.

    PATH is a folder that `verify` or `synthesize` wrote, and an algorithm that is saved there is
    run. The exit status is the verdict's if both answers agree, and 3 if not.

    \b
    Example:
      torus-swarm verify --algorithm myopic-ring --ring 7-9 --out runs/result
      torus-swarm repeat runs/result
    """
    with showing_progress() as on_progress:
        result = repeat(path, on_progress=on_progress, **flags)
    output.conclude(result, as_json, _print)


def _print(result: RepeatResult) -> None:
    """Print the new result, and whether it agrees with the stored one."""
    if isinstance(result.check, SynthesisResult):
        print_synthesis(result.check)
    else:
        print_result(result.check)
    agreement = "agrees" if result.agrees else "does not agree"
    stored = f"the result that {f'torus-swarm {result.stored_version}'.strip()} stored"
    lines = ["", f"This {agreement} with {stored}.", *result.differences]
    click.echo(output.printable("\n".join(lines)))
