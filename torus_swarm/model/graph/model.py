"""Making a robot's view of a graph, so that it shows no more than the robot can tell.

The danger lies in the numbers of the nodes. If they followed the names, or the order in a file, an
algorithm could break a symmetry that real robots cannot, and a check would wrongly say `holds`.
Two steps prevent that:

1. Each node in sight gets a label of just what the robot senses there. The labelled graph is then
   put into its canonical order, which depends on its isomorphism class alone.
2. That order still has to tell apart neighbours that a symmetry of the view exchanges. So an answer
   stands for the whole orbit of the neighbour that it names, and the adversary picks among them.

Take a robot in the middle of the path a - b - c, with both ends empty. Its view has the neighbours
1 and 2, and either answer means "a or c". With a robot on a, the two answers mean one node each.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

from torus_swarm.model.graph.bliss import ColouredGraph, Edges, inverse, orbits, sparser
from torus_swarm.model.graph.space import Graph
from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.occupancy import Occupancy
from torus_swarm.model.senses import Bearings, Model
from torus_swarm.model.space import NO_STEP, Step, hops_from
from torus_swarm.model.view import ViewStep


class _Label(NamedTuple):
    """What a robot senses on one node."""

    hops: int
    """From the robot, so its own node is the only one with 0."""
    robots: int
    """As far as it can count them there."""
    colours: str


class _Look(NamedTuple):
    """All that decides a view's numbering, as a key for the cache."""

    graph: Graph
    node: str
    sight: int | None
    sensed: frozenset[tuple[str, int, str]]
    """Each node that looks occupied, with its count and its colours."""


class _Numbering(NamedTuple):
    """The nodes in sight in their canonical order."""

    names: tuple[str, ...]
    neighbours: tuple[tuple[int, ...], ...]
    labels: tuple[_Label, ...]


class GraphModel(Model):
    """What robots see on a graph. The module's docstring says how anonymity is kept."""

    space: Graph

    @property
    def wire_extensions(self) -> tuple[str, ...]:
        return ("graph",)

    def view(
        self,
        occupancy: Occupancy,
        node: str,
        frame: int,
        colour: str = "",
        misread: str | None = None,
        misread_colour: str | None = None,
    ) -> GraphView:
        import numpy as np

        senses = self.senses
        numbering = _numbering_of(self._look(occupancy, node, misread, misread_colour))
        counts = np.array([label.robots for label in numbering.labels], dtype=np.int16)
        colours = [label.colours for label in numbering.labels]
        return GraphView(
            numbering.neighbours,
            counts > 0,
            node in occupancy.towers and senses.multiplicity.most_counted[0] > 1,
            counts if senses.tells_counts else None,
            colour or None,
            np.array(colours, dtype=object) if senses.colours else None,
            senses.sight,
        )

    def bearings(
        self,
        occupancy: Occupancy,
        node: str,
        frame: int,
        misread: str | None = None,
        misread_colour: str | None = None,
    ) -> Bearings:
        return _GraphBearings(self._look(occupancy, node, misread, misread_colour))

    def _look(
        self, occupancy: Occupancy, node: str, misread: str | None, misread_colour: str | None
    ) -> _Look:
        senses = self.senses
        own_most, others_most = senses.multiplicity.most_counted
        letters = senses.letters_on_nodes(occupancy.lights)
        sensed = {
            each: (min(height, own_most if each == node else others_most), letters.get(each, ""))
            for each, height in occupancy.heights.items()
        }
        if misread is not None and not sensed.pop(misread, None):
            sensed[misread] = 1, misread_colour or senses.colours[:1]
        in_sight = _in_sight(self.space, node, senses.sight)[0]
        seen = frozenset((each, *sensed[each]) for each in sensed if each in in_sight)
        return _Look(self.space, node, senses.sight, seen)


class _GraphBearings(Bearings):
    """Works out its table only on request, since most readers of a trace never ask."""

    def __init__(self, look: _Look) -> None:
        self._look = look

    @cached_property
    def table(self) -> Mapping[ViewStep, tuple[Step, ...]]:
        names, neighbours, labels = _numbering_of(self._look)
        hops = {
            neighbour: tuple(sorted(names[each] for each in orbit))
            for neighbour, orbit in _alike_neighbours(neighbours, labels).items()
        }
        return {NO_STEP: (NO_STEP,), 0: (NO_STEP,), **hops}


@lru_cache(1024)
def _in_sight(graph: Graph, node: str, sight: int | None) -> tuple[dict[str, int], Edges]:
    """Return the hops to each node in sight, and the `sparser` edges, by index into that."""
    hops = {each: n for each, n in hops_from(graph, node).items() if sight is None or n <= sight}
    index = {name: at for at, name in enumerate(hops)}
    named = ((graph.names[one], graph.names[other]) for one, other in graph.edges)
    edges = [(index[one], index[other]) for one, other in named if one in index and other in index]
    return hops, sparser(len(hops), edges)


@lru_cache(2048)
def _numbering_of(look: _Look) -> _Numbering:
    hops, edges = _in_sight(look.graph, look.node, look.sight)
    sensed = {name: (robots, colours) for name, robots, colours in look.sensed}
    names = list(hops)
    labels = [_Label(hops[name], *sensed.get(name, (0, ""))) for name in names]
    # The sort is stable and by label alone, so the order stays canonical.
    order = sorted(ColouredGraph(edges, labels).canonical_order(), key=labels.__getitem__)
    number = dict(zip(names, inverse(order), strict=True))
    neighbours = (
        tuple(sorted(number[each] for each in look.graph.neighbours(names[at]) if each in number))
        for at in order
    )
    return _Numbering(
        tuple(names[at] for at in order), tuple(neighbours), tuple(labels[at] for at in order)
    )


@lru_cache(2048)
def _alike_neighbours(
    neighbours: tuple[tuple[int, ...], ...], labels: tuple[_Label, ...]
) -> dict[int, list[int]]:
    """Return, for each neighbour of node 0, all to which a symmetry of the view takes it."""
    edges = [
        (one, other) for one, beside in enumerate(neighbours) for other in beside if one < other
    ]
    generators = ColouredGraph(sparser(len(labels), edges), labels).generators()
    return dict(sorted(orbits(neighbours[0], generators).items()))
