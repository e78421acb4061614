"""Loading the two libraries of the extra `graphs`, with a clear message if one is missing."""

import importlib
from importlib.util import find_spec
from typing import Any

from torus_swarm.errors import InputError, MachineError

_REMEDY = "In the folder of torus-swarm, run pip install '.[graphs]'."


def check_installed() -> None:
    """Refuse a graph before any process starts, unless both libraries are there."""
    if not (find_spec("igraph") and find_spec("networkx")):
        raise InputError(f"Graphs need igraph and networkx. {_REMEDY}")


def library(name: str) -> Any:
    """Import igraph or networkx. If a host lacks it, that is no fault of the algorithm."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise MachineError(f"Graphs need {name}, on every host. {_REMEDY}") from None
