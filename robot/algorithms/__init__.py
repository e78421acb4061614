"""The bundled algorithms by name. A new one is a table or a module with `decide`, and a line."""

import importlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import msgspec

from torus_swarm.files.tables import is_a_table, read_table
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.robot.algorithms.conditions import CONDITIONS

DEFAULT_ALGORITHM = "paper"
_SOURCE_OF = {
    "paper": "paper",
    "universal": "universal",
    "myopic-torus": "myopic-torus.toml",
    "min": "published.min",
    "min-repaired": "published.min_repaired",
    "ring-three": "published.ring_three",
    "myopic-ring": "published/myopic-ring.toml",
    "ring-patrol": "published/ring-patrol.toml",
    "ring-explore": "published/ring-explore.toml",
    "ring-rendezvous": "published.ring_rendezvous",
    "grid-patrol": "published/grid-patrol.toml",
    "line-standup": "published/line-standup.toml",
    "tree-gather": "published.tree_gather",
}

FIRST_RELEASE_VERSIONS = {
    "paper": "7b7c27f41795de6896ad0ae242f3622c018868ab4dae90be88b710d3c14d09d6",
}
"""How checkpoints of format 1 name an algorithm. Remove one when its orders change."""


@cache
def _bundled_table(name: str) -> Algorithm:
    """Its first line is its summary."""
    path = Path(__file__).parent / _SOURCE_OF[name]
    text = path.read_text(encoding="utf-8")
    algorithm = read_table(path, text)
    algorithm.__doc__ = text.removeprefix("# ").partition("\n")[0]
    if algorithm.starts and name in CONDITIONS:
        algorithm.starts = replace(algorithm.starts, **CONDITIONS[name])
    return algorithm


class _Registry(Mapping[str, Algorithm]):
    """Imports an algorithm when it is first asked for, which keeps start-up short."""

    def __getitem__(self, name: str) -> Algorithm:
        if is_a_table(_SOURCE_OF[name]):
            return _bundled_table(name)
        algorithm: Algorithm = importlib.import_module(f"{__name__}.{_SOURCE_OF[name]}").decide
        return algorithm

    def __contains__(self, name: object) -> bool:
        return name in _SOURCE_OF

    def __iter__(self) -> Iterator[str]:
        return iter(_SOURCE_OF)

    def __len__(self) -> int:
        return len(_SOURCE_OF)

    def __repr__(self) -> str:
        return f"<bundled algorithms: {', '.join(self)}>"


ALGORITHMS: Mapping[str, Algorithm] = _Registry()

decide = replace(
    ALGORITHMS[DEFAULT_ALGORITHM],
    declaration=msgspec.structs.replace(ALGORITHMS[DEFAULT_ALGORITHM].declaration, space=None),
    starts=None,
)
"""`torus_swarm.decide`. A file that passes it on as its own is bound by no theorem."""
