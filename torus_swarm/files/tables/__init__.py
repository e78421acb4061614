"""Rule tables in files: our own in TOML, and RoASt's. Reading one runs no code."""

from pathlib import Path, PurePath

from torus_swarm.files.tables.toml import algorithm_in_toml
from torus_swarm.files.textfile import TextFile
from torus_swarm.model.algorithm import Algorithm

_READERS = {".toml": algorithm_in_toml}
TABLE_SUFFIXES = tuple(_READERS)


def is_a_table(path: str) -> bool:
    return PurePath(path).suffix.lower() in _READERS


def read_table(path: Path, text: str | None = None) -> Algorithm:
    """Its `table` has the rules. `text` is the file's, if that was read before."""
    return _READERS[path.suffix.lower()](TextFile(path, "rule table", text=text))
