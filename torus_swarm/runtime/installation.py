"""Where torus-swarm's own source lies."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_TOP_LEVEL = "coordinator", "deploy", "robot", "scheduler"

OWN_FOLDERS = (
    _PACKAGE,
    *(_PACKAGE.parent / name for name in _TOP_LEVEL if not (_PACKAGE / name).is_dir()),
)
"""The package's folder. In a clone without symbolic links, four packages lie beside it instead."""
SOURCE_SUFFIXES = ".py", ".toml", ".txt"
"""The suffixes of the files that a version's digest covers: code, and the bundled tables."""


def is_own_file(path: str | Path) -> bool:
    return any(map(Path(path).is_relative_to, OWN_FOLDERS))
