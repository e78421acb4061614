"""A start that is drawn against the walls of a grid or a line, as in `+++/+GW`."""

import re

from torus_swarm.files.startfile.source import Placed, StartFile
from torus_swarm.files.textfile import Line
from torus_swarm.model.patterns import shifts_of
from torus_swarm.model.picture import WALL, Picture, read_picture
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus

_ROWS = re.compile(r"(?:\s*(?:[.#+A-Z1-9/]|\([#A-Z]+\)))+\s*")
_SIGNED_NUMBER = re.compile(r"[\s+]*\d[\s+\d]*")


def read_walled_picture(file: StartFile, lines: list[Line]) -> Start | None:
    """Return the start, or None unless the lines are a picture with walls and nothing else.

    The picture lies as it is drawn, so its walls or its size have to fix its place.
    """
    texts = [line.text for line in lines if line.text.strip()]
    # A row of + alone may underline a title, and a list of nodes may have signs.
    rows = [text for text in texts if not _SIGNED_NUMBER.fullmatch(text)]
    has_walls = any(WALL in row and row.strip(f"{WALL} \t") for row in rows)
    if not (has_walls and all(map(_ROWS.fullmatch, texts))):
        return None
    first = lines[0].number
    with file.blaming(first):
        picture = read_picture("\n".join(texts))
    torus = _space_of(file, picture, first)
    downs, acrosses = shifts_of(picture, 0, torus)
    if not (downs and acrosses):
        raise file.error(f"it does not fit the walls of a {torus.name}. Give another size.", first)
    if len(downs) * len(acrosses) > 1:
        raise file.error(
            f"it fits a {torus.name} in several places. Draw a corner, as in +++/+##, or every"
            " node up to the next wall.",
            first,
        )
    file.state_size(torus)
    return file.place(
        [
            Placed(first, (row + downs[0], col + acrosses[0]), letter.strip("#"))
            for (row, col), letter in zip(picture.nodes, picture.letters, strict=True)
        ]
    )


def _space_of(file: StartFile, picture: Picture, line: int) -> Torus:
    """Return the space that was stated, or that the walls enclose, or else the algorithm's own."""
    if not file.has_walls:
        raise file.error(
            f"{WALL} is a wall, and a torus or a ring has none. Give --grid or --line.", line
        )
    if file.torus:
        return file.torus
    is_one_row = file.usual.has_one_row and picture.walls >= {(0, -1), (0, 1)}
    if not (is_one_row or len(picture.walls) == 4):
        return file.usual
    with file.blaming(line):
        return file.sized(*picture.sides)
