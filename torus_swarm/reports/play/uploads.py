"""A file that the player has picked in the browser. Only its start and its events are used."""

from contextlib import suppress
from pathlib import Path

from torus_swarm.deploy.play import Game
from torus_swarm.deploy.play.session import Position
from torus_swarm.errors import InputError
from torus_swarm.files.startfile import read_start
from torus_swarm.files.startfile.records import settings_in, stored_header
from torus_swarm.files.startfile.source import StartFile
from torus_swarm.model.start import Start
from torus_swarm.model.torus import as_lattice

MAX_UPLOAD_BYTES = 20_000_000


def is_trace(path: Path) -> bool:
    """A run's result also has a `format` and a `start`."""
    header = stored_header(path)
    return header is not None and "verdict" not in header


def position_in(content: bytes, game: Game) -> Position:
    path = game.new_folder() / "upload"
    path.write_bytes(content)
    try:
        if is_trace(path):
            return Position.at_end_of(path)
        return game.now().begun_anew(_start_in(path, game))
    except InputError as error:
        raise InputError(str(error).replace(str(path), "The file")) from None


def _start_in(path: Path, game: Game) -> Start:
    """A list of nodes that gives no size is put in the present space."""
    colours = game.proxy.declaration.senses.colours
    if settings_in(StartFile(path, None, colours)) is not None:
        raise InputError("A scenario may name other files, so give it on the command line.")
    with suppress(InputError):
        return read_start(path, as_lattice(game.session.plan.start.space), colours)
    return read_start(path, None, colours)
