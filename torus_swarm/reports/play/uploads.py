"""A file that the player has picked in the browser. Only its start and its events are used."""

import warnings
from pathlib import Path

from torus_swarm.coordinator.trace import CutTraceWarning
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.deploy.play import Game
from torus_swarm.deploy.play.session import GamePosition
from torus_swarm.errors import InputError
from torus_swarm.files.startfile import read_start
from torus_swarm.files.startfile.records import settings_in, stored_header
from torus_swarm.files.startfile.source import StartFile
from torus_swarm.files.starts import given_start
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus

MAX_UPLOAD_BYTES = 20_000_000


def is_trace(path: Path) -> bool:
    """Whether a file is a trace. A run's result looks like a header too, but has a verdict."""
    header = stored_header(path)
    return header is not None and "verdict" not in header


def recorded_position(trace: Path, game: Game) -> GamePosition:
    """Return the end of a trace. If it was cut short, the position says so for the page."""
    with warnings.catch_warnings(action="ignore", category=CutTraceWarning):
        synchrony = read_trace(trace).header.schedules_for(game.proxy.declaration)
        return GamePosition.at_end_of(trace)._replace(synchrony=synchrony)


def position_in(content: bytes, game: Game) -> GamePosition:
    """Return the position in an uploaded file: the end of a trace, or a new start."""
    path = game.new_folder() / "upload"
    path.write_bytes(content)
    try:
        if is_trace(path):
            return recorded_position(path, game)
        return game.now().begun_anew(_start_in(path, game))
    except InputError as error:
        raise InputError(str(error).replace(str(path), "The file")) from None


def _start_in(path: Path, game: Game) -> Start:
    """Read a start for the game's space. One of another size resizes a plain lattice."""
    colours = game.proxy.declaration.senses.colours
    if settings_in(StartFile(path, None, colours)) is not None:
        raise InputError("A scenario may name other files, so give it on the command line.")
    space = game.session.plan.start.space
    if not isinstance(space, Torus):
        return given_start(path, None, None, space, colours)
    try:
        start = read_start(path, space, colours)
    except InputError as misfit:
        start = _of_another_size(path, space, colours, misfit)
    return start.oriented(space.orientation)


def _of_another_size(path: Path, space: Torus, colours: str, misfit: InputError) -> Start:
    """Read a start that does not fit the game's space, or raise `misfit`, which says why not."""
    try:
        start = read_start(path, None, colours)
    except InputError:
        raise misfit from None
    if not start.space.is_plain:
        return start  # The file names a space of its own.
    if start.space.sides == space.sides:
        raise misfit
    if space.obstacles:
        rows, cols = start.space.sides
        raise InputError(
            f"The file shows {rows}x{cols} nodes, and the game is on a {space.name}. Load a start"
            " of that size, or resize the map under Edit."
        )
    return Start(space.resized(*start.space.sides), start.robots, start.colours)
