"""What a robot sees on a graph."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from torus_swarm.display import Displayable
from torus_swarm.model.graph.extra import library

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_MOST_LINES, _MOST_NEIGHBOURS_SHOWN = 30, 16


@dataclass(frozen=True, eq=False)
class GraphView(Displayable):
    """A snapshot of a graph. The robot is on node 0, and nearer nodes have lower numbers.

    The numbers reveal nothing: two situations that a robot cannot tell apart give equal views.
    An algorithm answers with `Move.STAY`, or with the number of one of `neighbours[0]`.

    Attributes:
        neighbours: For each node, the nodes next to it, in ascending order.
        occupied: For each node, whether a robot stands there.
        multiplicity: Whether the robot can tell that it shares its own node.
        counts: With strong or global multiplicity, the robots on each node as far as it can tell.
        colour: With lights, the robot's own letter.
        colours: With lights, a string for each node, such as "GW".
        sight: The radius, or None. The view holds the nodes within it, and the edges among them.
    """

    neighbours: tuple[tuple[int, ...], ...]
    occupied: NDArray[np.bool_]
    multiplicity: bool = False
    counts: NDArray[np.int16] | None = None
    colour: str | None = None
    colours: NDArray[np.object_] | None = None
    sight: int | None = None

    frames = (0,)

    @cached_property
    def graph(self) -> Any:
        """The same nodes and edges as a `networkx.Graph`."""
        return library("networkx").from_dict_of_lists(dict(enumerate(self.neighbours)))

    def images(self, frames: Sequence[int]) -> list[GraphView]:
        """Return a copy for each frame, as `View.images` does. A graph has no mirror images."""
        arrays = {name: getattr(self, name) for name in ("occupied", "counts", "colours")}
        return [replace(self, **deepcopy(arrays)) for _ in frames]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GraphView) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        """Give a line to each node, with its robots and its neighbours."""
        cells = [self._cell(node) for node in range(len(self.neighbours))]
        widths = len(str(len(cells) - 1)), max(map(len, cells))
        lines = [
            f"{node:>{widths[0]}} {cells[node]:<{widths[1]}} next to "
            + " ".join(map(str, beside[:_MOST_NEIGHBOURS_SHOWN]))
            + " …" * (len(beside) > _MOST_NEIGHBOURS_SHOWN)
            for node, beside in enumerate(self.neighbours[:_MOST_LINES])
        ]
        if len(cells) > _MOST_LINES:
            further = [str(n) for n in range(_MOST_LINES, len(cells)) if self.occupied[n]]
            lines.append(f"… {len(cells)} nodes. Also occupied: {' '.join(further) or 'none'}")
        company = "in a tower" if self.multiplicity else "alone"
        own = f"with colour {self.colour}" if self.colour else company
        return "\n".join([*lines, f"(the robot is on node 0, {own})"])

    def _cell(self, node: int) -> str:
        if not self.occupied[node]:
            return "."
        if self.colours is not None:
            return str(self.colours[node])
        return str(self.counts[node]) if self.counts is not None and self.counts[node] > 1 else "#"

    def _key(self) -> tuple[object, ...]:
        arrays = self.occupied, self.counts, self.colours
        listed = (None if each is None else tuple(map(str, each)) for each in arrays)
        return tuple(map(tuple, self.neighbours)), self.multiplicity, self.colour, *listed
