"""The bundled algorithms, and `ALGORITHMS`, which finds them by name.

Where to begin
    published/         Small algorithms from the literature, one to a file. The easiest to read.
    paper/             The protocol of "Asynchronous Gathering in a Torus", which is the default.
    universal/         A second algorithm in that model, also for square tori and symmetric starts.
    myopic-torus.toml  A rule table for robots with limited sight.
    conditions.py      The conditions on starts that the bundled tables cannot state themselves.

To add one, write a rule table or a module with `decide`, and add a line to `_SOURCE_OF`.
"""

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
"""The digest by which checkpoints of format 1 name an algorithm. Remove an entry when that
algorithm's orders change, so that such checkpoints are no longer resumed.
"""


@cache
def _bundled_table(name: str) -> Algorithm:
    """Read a bundled rule table. The comment on the file's first line becomes its summary."""
    path = Path(__file__).parent / _SOURCE_OF[name]
    text = path.read_text(encoding="utf-8")
    algorithm = read_table(path, text)
    algorithm.__doc__ = text.removeprefix("# ").partition("\n")[0]
    if algorithm.starts and name in CONDITIONS:
        algorithm.starts = replace(algorithm.starts, **CONDITIONS[name])
    return algorithm


class _Registry(Mapping[str, Algorithm]):
    """Maps names to algorithms. It imports each on first use, which keeps start-up short."""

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
"""The default algorithm as `torus_swarm.decide`, without its claims about spaces and starts. A
user's file that exports it as its own is therefore not limited to the paper's theorem.
"""
