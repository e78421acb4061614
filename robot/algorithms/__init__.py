"""The bundled algorithms by name. A new one is a module with a `decide`, and a line here."""

import importlib
from collections.abc import Iterator, Mapping
from dataclasses import replace

import msgspec

from torus_swarm.model.algorithm import Algorithm

DEFAULT_ALGORITHM = "paper"
_MODULE_OF = {
    "paper": "paper",
    "universal": "universal",
    "min": "published.min",
    "min-repaired": "published.min_repaired",
    "ring-three": "published.ring_three",
    "myopic-ring": "published.myopic_ring",
    "ring-patrol": "published.ring_patrol",
    "ring-explore": "published.ring_explore",
    "ring-rendezvous": "published.ring_rendezvous",
}

FIRST_RELEASE_VERSIONS = {
    "paper": "7b7c27f41795de6896ad0ae242f3622c018868ab4dae90be88b710d3c14d09d6",
}
"""How checkpoints of format 1 name an algorithm. Remove one when its orders change."""


class _Registry(Mapping[str, Algorithm]):
    """Imports an algorithm when it is first asked for, which keeps start-up short."""

    def __getitem__(self, name: str) -> Algorithm:
        algorithm: Algorithm = importlib.import_module(f"{__name__}.{_MODULE_OF[name]}").decide
        return algorithm

    def __contains__(self, name: object) -> bool:
        return name in _MODULE_OF

    def __iter__(self) -> Iterator[str]:
        return iter(_MODULE_OF)

    def __len__(self) -> int:
        return len(_MODULE_OF)

    def __repr__(self) -> str:
        return f"<bundled algorithms: {', '.join(self)}>"


ALGORITHMS: Mapping[str, Algorithm] = _Registry()

decide = replace(
    ALGORITHMS[DEFAULT_ALGORITHM],
    declaration=msgspec.structs.replace(ALGORITHMS[DEFAULT_ALGORITHM].declaration, space=None),
    starts=None,
)
"""`torus_swarm.decide`. A file that passes it on as its own is bound by no theorem."""
