"""Rule tables in files: our own in TOML, and RoASt's. Reading one runs no code."""

from pathlib import Path, PurePath

from torus_swarm.files.textfile import TextFile
from torus_swarm.model.algorithm import Algorithm

TABLE_SUFFIXES = ".toml", ".web-algo"


def is_a_table(path: str) -> bool:
    return PurePath(path).suffix.lower() in TABLE_SUFFIXES


def read_table(path: Path, text: str | None = None) -> Algorithm:
    """Its `table` has the rules. `text` is the file's, if that was read before."""
    # Most commands read none, and start sooner without these.
    from torus_swarm.files.tables.roast import algorithm_in_web_algo
    from torus_swarm.files.tables.toml import algorithm_in_toml

    read = algorithm_in_toml if path.suffix.lower() == ".toml" else algorithm_in_web_algo
    return read(TextFile(path, "rule table", text=text))
