"""Finding the control groups of this process, of version 1 or 2. Only Linux has them."""

from collections.abc import Iterator
from pathlib import Path, PurePath

PROC = Path("/proc/self")
_UNIFIED = ""
"""Version 2 has one tree for all controllers, and lists it under no name."""


def groups_of(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, whose limits bind it too."""
    for membership in _lines("cgroup"):
        _, controllers, group = membership.split(":", 2)
        if controllers == _UNIFIED or controller in controllers.split(","):
            for root, folder in _mounts(controllers and controller):
                # A container is shown only its own part of the tree.
                if PurePath(group).is_relative_to(root):
                    own = PurePath(group).relative_to(root)
                    yield from (folder / each for each in (own, *own.parents))


def _mounts(controller: str) -> Iterator[tuple[str, Path]]:
    """Which part of the controller's tree is mounted, and where."""
    for line in _lines("mountinfo"):
        place, _, source = line.partition(" - ")
        kind, *_, options = source.split()
        is_named = kind == "cgroup" and controller in options.split(",")
        if is_named or (kind == "cgroup2" and controller == _UNIFIED):
            root, folder = place.split()[3:5]
            yield root, Path(folder)


def _lines(name: str) -> list[str]:
    try:
        return (PROC / name).read_text(errors="surrogateescape").splitlines()
    except OSError:
        return []
