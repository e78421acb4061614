"""The kinds of space. Their flags, keywords and keys in files all come from the table here."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from torus_swarm.errors import InputError
from torus_swarm.model.graph.space import parse_graph
from torus_swarm.model.space import Space
from torus_swarm.model.torus import Torus, count_in, parse_grid

_PLUGINS = "torus_swarm.spaces"


class Kind(NamedTuple):
    """One kind of space, and how a user names a space of that kind."""

    plural: str
    """The key in a campaign."""
    parse: Callable[[Any], Space]
    """Makes a space of the flag's value. It reads no file: `files/spaces.py` does that."""
    metavar: str
    help: str
    example: str
    """Of several spaces in one flag."""

    @property
    def is_a_length(self) -> bool:
        """Whether the value is a number of nodes."""
        return self.metavar == "N"


KINDS = {
    "torus": Kind(
        "tori",
        lambda size: _parse_torus_or_other(size),
        "ROWSxCOLS",
        "Size of the torus, as in 5x6.",
        "5x6,6x8",
    ),
    "ring": Kind(
        "rings",
        lambda size: Torus.ring(count_in(size, "ring")),
        "N",
        "A ring of so many nodes instead.",
        "6-20",
    ),
    "grid": Kind(
        "grids",
        parse_grid,
        "ROWSxCOLS|FILE",
        "A grid with walls instead, or a map with obstacles.",
        "4x5,room.txt",
    ),
    "line": Kind(
        "lines",
        lambda size: Torus(1, count_in(size, "line"), wraps=False),
        "N",
        "A line of so many nodes instead.",
        "7,9",
    ),
    "graph": Kind(
        "graphs",
        parse_graph,
        "NAME|FILE",
        "A graph instead: an edge list, a GraphML or GML file, hypercube:3, complete:5,"
        " bipartite:3x4, cycle:9 or petersen.",
        "petersen,tree.txt",
    ),
}
PLURALS = {name: kind.plural for name, kind in KINDS.items()}


def space_of_kind(kind: str, given: object) -> Space:
    """Parse the value of one flag or keyword. A space that is already parsed passes as it is."""
    return given if isinstance(given, Space) else KINDS[kind].parse(given)


def space_in(given: Mapping[str, Any]) -> Space | None:
    """Return the space that these keywords name, if they name one."""
    return space_of_kind(kind, given[kind]) if (kind := kind_in(given)) else None


def kind_in(given: Mapping[str, Any]) -> str | None:
    """Return which of the keywords for spaces is given. Raise InputError if several are."""
    kinds = [kind for kind in KINDS if given.get(kind) is not None]
    if len(kinds) > 1:
        raise InputError(f"Two spaces are named. Give --{kinds[0]} or --{kinds[1]}, not both.")
    return kinds[0] if kinds else None


def keyword_for(space: Space) -> dict[str, str | int]:
    """Return the keyword and the value with which a file names this space, but not its orientation.

    A kind from another package has no keyword, so its whole text stands under `torus`.
    """
    return {space.kind: space.argument} if space.kind in KINDS else {"torus": str(space)}


def parse_space(text: str) -> Space:
    """Read a space as `str` writes it, such as `5x6` or `grid 5x6 with compass`."""
    shape, _, orientation = text.partition(" with ")
    kind, _, size = shape.partition(" ")
    space = KINDS[kind].parse(size) if kind in KINDS else _parse_torus_or_other(shape)
    return space.oriented(orientation or None)


def _parse_torus_or_other(text: Any) -> Space:
    """Read the size of a torus, or the text of a kind of space that another package provides."""
    kind, _, size = str(text).partition(" ")
    parse = _installed_kind(kind) if kind[:1].isalpha() and size else None
    return parse(size) if parse else Torus.parse(text)


@cache
def _installed_kind(kind: str) -> Callable[[str], Space] | None:
    """Find a kind among the entry points, so that no trace can make us run code of its choosing."""
    from importlib.metadata import entry_points  # It is slow to load, and seldom needed.

    return next((entry.load() for entry in entry_points(group=_PLUGINS, name=kind)), None)
