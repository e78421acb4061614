"""A graph as a space, and the ways to make one that need no file."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, product
from os import PathLike
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable
from urllib.parse import quote, unquote

from torus_swarm.errors import InputError
from torus_swarm.model.graph.extra import library
from torus_swarm.model.space import Space, Symmetries, hops_from, name_for

if TYPE_CHECKING:
    from torus_swarm.model.senses import Model, Senses

MAX_NODES = 200
_LONGEST_NAME = 100
_INLINE = "inline:"
_EXAMPLES = "hypercube:3, complete:5, bipartite:3x4, cycle:9 or petersen"

Point = tuple[float, float]
Edges = Iterable[tuple[int, int]]


@runtime_checkable
class NetworkxGraph(Protocol):
    """Stands in for `networkx.Graph` in annotations, so that networkx need not be loaded."""

    def is_directed(self) -> bool: ...


GraphLike = Space | str | PathLike[str] | NetworkxGraph


class Graph(Space):
    """A connected, undirected graph of 2 to 200 named nodes.

    It holds plain tuples and not a networkx graph, so that it can be hashed, and so that processes
    which only read a trace need not load networkx.
    """

    kind = "graph"

    def __init__(
        self,
        names: Sequence[str],
        edges: Edges,
        positions: Sequence[Point] | None = None,
        family: str = "",
    ) -> None:
        """Edges are pairs of indices into `names`. `family` is a name such as `cycle:9`."""
        _check_names(names)
        self.names = tuple(names)
        self.index = {name: index for index, name in enumerate(names)}
        self.edges = tuple(sorted({(min(edge), max(edge)) for edge in edges}))
        self.positions = dict(zip(names, positions, strict=True)) if positions else None
        """Where its source draws each node, with y upwards. None if it gives no coordinates."""
        self.family = family
        beside: dict[str, list[str]] = {name: [] for name in names}
        for one, other in self.edges:
            if one == other:
                raise InputError(f"Node {names[one]} has an edge to itself. Remove that loop.")
            beside[names[one]].append(names[other])
            beside[names[other]].append(names[one])
        self._neighbours = {name: tuple(beside[name]) for name in names}
        self._text = family or self._inline_text()
        reached = hops_from(self, names[0])
        for apart in (name for name in names if name not in reached):
            raise InputError(
                f"The graph is not connected: no path leads from {names[0]} to {apart}. Add an"
                " edge, or keep one component."
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __reduce__(self) -> tuple[Any, ...]:
        return parse_graph, (self._text,)

    def __repr__(self) -> str:
        return f"<{self.name}>"

    @property
    def argument(self) -> str:
        return self._text

    @property
    def name(self) -> str:
        if self.family:
            return f"{self.family} graph"
        if len(self.edges) < self.size:
            return f"tree of {self.size} nodes"
        return f"graph of {self.size} nodes and {len(self.edges)} edges"

    @property
    def size(self) -> int:
        return len(self.names)

    def nodes(self) -> list[str]:
        return list(self.names)

    def __contains__(self, node: object) -> bool:
        return isinstance(node, str) and node in self.index

    def neighbours(self, node: str) -> tuple[str, ...]:
        return self._neighbours[node]

    def model(self, senses: Senses) -> Model:
        from torus_swarm.model.graph.model import GraphModel  # These two import this module.

        return GraphModel(self, senses)

    def symmetries(self) -> Symmetries:
        from torus_swarm.model.graph.symmetries import symmetries_of_graph

        return symmetries_of_graph(self)

    @property
    def graph(self) -> Any:
        """A new `networkx.Graph` with the same names and edges."""
        graph = library("networkx").Graph()
        graph.add_nodes_from(self.names)
        graph.add_edges_from((self.names[one], self.names[other]) for one, other in self.edges)
        return graph

    def _inline_text(self) -> str:
        """Write the graph with no space or comma in it, as in `inline:a/b:0/c:0+1`.

        Each node has its name, then any coordinates as `@x@y`, and then the indices of the
        earlier nodes that are its neighbours.
        """
        earlier: list[list[str]] = [[] for _ in self.names]
        for one, other in self.edges:
            earlier[other].append(str(one))
        entries = []
        for name, indices in zip(self.names, earlier, strict=True):
            place = "".join(f"@{value!r}" for value in (self.positions or {}).get(name, ()))
            entries.append(quote(name, safe="") + place + ":" * bool(indices) + "+".join(indices))
        return _INLINE + "/".join(entries)


def _check_names(names: Sequence[str]) -> None:
    _check_size(len(names))
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two nodes of the graph are called {twice}. Rename one.")
    for name in names:
        if not (name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
            raise InputError(
                f"{name[:40]!r} cannot name a node. Use 1 to {_LONGEST_NAME} printable characters."
            )


def _check_size(nodes: int) -> None:
    if not 2 <= nodes <= MAX_NODES:
        problem = "too large" if nodes > MAX_NODES else "too small"
        raise InputError(f"A graph of {nodes:,} nodes is {problem}. Give it 2 to {MAX_NODES}.")


def _hypercube(dimensions: int) -> tuple[int, Edges]:
    nodes = 2 ** min(dimensions, 64)
    return nodes, ((n, n ^ 1 << bit) for n in range(nodes) for bit in range(dimensions))


def _cycle(nodes: int) -> tuple[int, Edges]:
    if nodes < 3:
        raise InputError(f"A cycle of {nodes} nodes is too small. Give it 3 to {MAX_NODES}.")
    return nodes, ((node, (node + 1) % nodes) for node in range(nodes))


def _complete(nodes: int) -> tuple[int, Edges]:
    _check_size(nodes)
    return nodes, combinations(range(nodes), 2)


def _bipartite(left: int, right: int) -> tuple[int, Edges]:
    _check_size(left + right)
    return left + right, product(range(left), range(left, left + right))


def _petersen() -> tuple[int, Edges]:
    outer = [(node, (node + 1) % 5) for node in range(5)]
    spokes = [(node, node + 5) for node in range(5)]
    inner = [(node + 5, (node + 2) % 5 + 5) for node in range(5)]
    return 10, outer + spokes + inner


_FAMILIES: dict[str, Callable[..., tuple[int, Edges]]] = {
    r"hypercube:(\d{1,9})": _hypercube,
    r"complete:(\d{1,9})": _complete,
    r"bipartite:(\d{1,9})x(\d{1,9})": _bipartite,
    r"cycle:(\d{1,9})": _cycle,
    "petersen": _petersen,
}


def is_graph_text(text: str) -> bool:
    """Whether the text is meant as a graph itself, and not as the path of a file."""
    return bool(re.match(r"\s*([a-z]{3,}\s*:(?!//)|petersen\s*$)", text, re.IGNORECASE))


def parse_graph(given: Any) -> Graph:
    """Make a graph of a family's name, of inline text, or of a networkx graph."""
    if hasattr(given, "is_directed"):
        return from_networkx(given)
    if not (isinstance(given, str) and is_graph_text(given)):
        raise InputError(
            f"{given!r:.60} is no graph. Give a networkx graph, a file, or one of {_EXAMPLES}."
        )
    return _parse_text(given)


@lru_cache(64)
def _parse_text(text: str) -> Graph:
    if text.startswith(_INLINE):
        return _parse_inline(text)
    family = "".join(text.lower().split()).replace("×", "x")
    for pattern, make in _FAMILIES.items():
        if match := re.fullmatch(pattern, family):
            nodes, edges = make(*map(int, match.groups()))
            _check_size(nodes)
            return Graph(list(map(str, range(nodes))), edges, family=family)
    raise InputError(f"{text[:60]!r} names no graph. Give a file, or one of {_EXAMPLES}.")


def _parse_inline(text: str) -> Graph:
    names, edges, positions = [], list[tuple[int, int]](), []
    try:
        for index, entry in enumerate(text.removeprefix(_INLINE).split("/")):
            head, _, earlier = entry.partition(":")
            name, *place = head.split("@")
            names.append(unquote(name))
            positions += [(float(place[0]), float(place[1]))] if place else []
            indices = [int(each) for each in earlier.split("+") if each]
            edges += [(range(index).index(each), index) for each in indices]
        if len(positions) not in (0, len(names)):
            raise ValueError
    except (ValueError, IndexError):
        raise InputError(f"The graph {text[:60]!r} is damaged. Give its file again.") from None
    return Graph(names, edges, positions)


def from_networkx(graph: Any) -> Graph:
    """Keep the nodes, the edges and any coordinates. Weights and parallel edges mean nothing."""
    if graph.is_directed():
        raise InputError(
            "The graph is directed, and robots can cross an edge both ways. Make it undirected,"
            " for instance with networkx's to_undirected()."
        )
    _check_size(len(graph))
    index = {node: at for at, node in enumerate(graph.nodes)}
    edges = [(index[one], index[other]) for one, other in graph.edges()]
    points = [point for _, data in graph.nodes(data=True) if (point := _position_in(data))]
    are_usable = len(set(points)) == len(index)
    return Graph(list(map(name_for, index)), edges, points if are_usable else None)


def _position_in(data: Mapping[Any, Any]) -> Point | None:
    """Find a node's coordinates under the names that networkx, Gephi, yEd and map data use."""
    graphics = data.get("graphics")
    fields = {str(key).lower(): value for key, value in data.items()}
    fields |= graphics if isinstance(graphics, dict) else {}
    pairs = [("x", "y"), ("longitude", "latitude"), ("lon", "lat")]
    found = [(fields[x], fields[y]) for x, y in pairs if x in fields and y in fields]
    pos = found[0] if found else fields.get("pos")
    try:
        parts = pos.rstrip("!").split(",") if isinstance(pos, str) else pos
        x, y = (float(each) for each in (() if parts is None else parts))
    except (TypeError, ValueError):
        return None
    return (float(f"{x:.7g}"), float(f"{y:.7g}")) if math.isfinite(x + y) else None
