"""The bundled algorithms by name. A new one is a module with a `decide`, and a line here."""

import importlib
from collections.abc import Iterator, Mapping

from torus_swarm.model.view import Algorithm

DEFAULT_ALGORITHM = "paper"
_MODULE_OF = {
    "paper": "paper",
}


class _Registry(Mapping[str, Algorithm]):
    """Imports an algorithm when it is asked for, so a robot's process holds only its own."""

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
