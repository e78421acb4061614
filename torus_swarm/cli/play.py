"""`torus-swarm play`"""

import secrets
from pathlib import Path
from typing import Any

import click

from torus_swarm.cli import options, output
from torus_swarm.coordinator.trace import find_trace
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.deploy.play import Game
from torus_swarm.deploy.play.session import GamePosition
from torus_swarm.deploy.replay import recorded_algorithm
from torus_swarm.errors import InputError
from torus_swarm.files.spaces import space_named
from torus_swarm.model.senses import Synchrony
from torus_swarm.reports.play.server import serve
from torus_swarm.reports.play.uploads import is_trace, recorded_position
from torus_swarm.runtime.browser import open_in_browser, will_open_browser


@click.command("play")
@click.argument("path", required=False, type=click.Path(path_type=Path))
@options.start
@options.space
@options.orientation
@options.robots
@options.seed
@options.algorithm
@click.option(
    "--adversary",
    metavar="FILE.py:CLASS",
    help="One more to hand over to: your own, or a bundled one with settings.",
)
@click.option(
    "--model",
    type=click.Choice([str(each) for each in Synchrony], case_sensitive=False),
    help="The schedules that you may play.  [default: the algorithm's, or async]",
)
@options.tolerate
@options.port
@options.no_browser
@options.as_json
def command(
    path: Path | None,
    start: Path | None,
    orientation: str | None,
    robots: int | None,
    seed: int | None,
    algorithm: str | None,
    adversary: str | None,
    model: str | None,
    tolerate: tuple[str, ...],
    port: int | None,
    no_browser: bool | None,
    as_json: bool,
    **sizes: Any,
) -> None:
    """Be the scheduler of a real swarm, in a browser.

    PATH is a start file, or a run or a counterexample to go on from. That runs the algorithm which
    the trace names, so open only traces that you trust. Ctrl-C ends the game.

    \b
    Examples:
      torus-swarm play
      torus-swarm play examples/starts/gap.txt --algorithm examples/algorithms/hasty.py
      torus-swarm play examples/starts/ring.txt --algorithm min
    """
    if path and start:
        raise InputError("Two starts are named. Give PATH or --start, not both.")
    trace = path and find_trace(path.expanduser())
    record, space = trace if trace and is_trace(trace) else None, space_named(sizes)
    if record:
        if tolerate or any(flag is not None for flag in (space, orientation, robots, seed, model)):
            raise InputError(
                f"{path} is a recorded run, which sets the start, seed, model and claim. Leave"
                " those flags out, or give it as --start."
            )
        algorithm = algorithm or _algorithm_of(record)

    def announce(address: str) -> None:
        output.print_address(address, as_json, "Play at {}\nCtrl-C ends the game.")
        if will_open_browser(bool(no_browser)):
            open_in_browser(address)

    with Game(algorithm, adversary) as game:
        seed = secrets.randbelow(10**6) if seed is None else seed
        if record:
            game.go_to(recorded_position(record, game))
        else:
            chosen = game.proxy.choose_start(space, robots, path or start, seed, orientation)
            synchrony = Synchrony(model or game.proxy.declaration.synchrony)
            game.go_to(GamePosition(chosen, seed, synchrony, tolerate=tolerate))
        serve(game, port or 0, announce)


def _algorithm_of(trace: Path) -> str:
    """Return where to load the algorithm of a recorded run."""
    reference = read_trace(trace).header.algorithm
    if reference.startswith("$ "):
        raise InputError(f"{trace} was run by another program's robots. Name an --algorithm.")
    return recorded_algorithm(reference, trace.parent)
