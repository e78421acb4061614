"""Adversaries that are given as Python's classes. The campaign's folder keeps each as a file."""

from pathlib import Path
from typing import Any

from torus_swarm.errors import InputError
from torus_swarm.scheduler.adversaries import capture_adversary, save_class
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.usercode.source import Source

Classes = dict[str, Source]
"""By the names that the campaign's settings give them."""


def name_adversaries(given: Any, folder: Path) -> tuple[Any, Classes]:
    """Puts a name in the place of each class. All else is left for the settings to check."""
    entries = list(given) if isinstance(given, list | tuple) else [given]
    classes = {}
    for place, entry in enumerate(entries):
        if isinstance(entry, type | Adversary):
            source = capture_adversary(entry)
            stem = source.target.strip("<>")
            name = entries[place] = f"{folder / 'adversaries' / stem}.py:{source.function}"
            if name in classes:
                raise InputError(f"Two adversaries are called {stem}. Rename one.")
            classes[name] = source
    return entries if classes else given, classes


def save_classes(classes: Classes) -> None:
    for name, source in classes.items():
        save_class(Path(name.rpartition(":")[0]), source)
