"""Telling a user's own files from those of Python, of torus-swarm and of other packages."""

import os
from importlib.util import find_spec
from pathlib import Path

from torus_swarm.runtime.installation import OWN_FOLDERS

_PYTHON = Path(os.__file__).parent
_OURS = *OWN_FOLDERS, Path(getattr(find_spec("numpy"), "origin", "")).parent


def is_installed(path: str) -> bool:
    return _is_among_packages(path) or comes_with_us(path)


def comes_with_us(path: str) -> bool:
    """Whether it belongs to Python, to numpy or to torus-swarm."""
    parents = {Path(path), *Path(path).parents}
    return bool(parents.intersection(_OURS)) or (
        _PYTHON in parents and not _is_among_packages(path)
    )


def _is_among_packages(path: str) -> bool:
    return bool({"site-packages", "dist-packages"}.intersection(Path(path).parts))
