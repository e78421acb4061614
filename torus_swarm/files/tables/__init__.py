"""Rule tables in files: our own in TOML, and those of the tool RoASt. Reading runs no code.

A rule is a picture of a view, and an action. In `. # # -> right`, the robot is in the middle, and
steps right if it has a robot on that side and none on the other. This package turns such text into
the classes of `model/tables/`, which do the matching, and turns those back into text.

Where to begin
    toml.py          A whole table in our format.
    pictures.py      One rule: its picture and its action.
    notation.py      One cell of a picture.

The others
    roast.py         RoASt's `.web-algo` format.
    disagreement.py  The warning about two rules that match one view.
"""

from pathlib import Path, PurePath

from torus_swarm.files.textfile import TextFile
from torus_swarm.model.algorithm import Algorithm

TABLE_SUFFIXES = ".toml", ".web-algo"


def is_a_table(path: str) -> bool:
    return PurePath(path).suffix.lower() in TABLE_SUFFIXES


def read_table(path: Path, text: str | None = None) -> Algorithm:
    """Return the algorithm in a table's file. `text` is the file's, if that was read before."""
    # Imported here, because most commands read no table and start sooner without them.
    from torus_swarm.files.tables.roast import algorithm_in_web_algo
    from torus_swarm.files.tables.toml import algorithm_in_toml

    read = algorithm_in_toml if path.suffix.lower() == ".toml" else algorithm_in_web_algo
    return read(TextFile(path, "rule table", text=text))
