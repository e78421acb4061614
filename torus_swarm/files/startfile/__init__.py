"""Start files: a picture, a spreadsheet's grid, a list of coordinates, or JSON."""

from pathlib import Path

from torus_swarm.files.startfile.coordinates import is_coordinate_list, read_coordinates
from torus_swarm.files.startfile.json_form import is_json, read_json
from torus_swarm.files.startfile.picture import read_picture
from torus_swarm.files.textfile import TextFile
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus


def read_start(path: Path, torus: Torus | None = None) -> Start:
    """The content decides the form, not the suffix. A `torus` must agree with the file's own."""
    file = TextFile(path, "start file")
    if is_json(file):
        start = read_json(file, torus)
    elif is_coordinate_list(file):
        start = read_coordinates(file, torus)
    else:
        start = read_picture(file, file.lines, torus)
    if torus is not None and start.torus != torus:
        raise file.error(
            f"it shows a {start.torus} torus, not {torus}. Leave --torus out, or correct the file."
        )
    return start
