"""Canonical labellings and automorphisms of graphs with coloured vertices, from igraph's BLISS.

Here a graph has the vertices 0 to n - 1, and a permutation lists the image of each.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from typing import Any

from torus_swarm.model.graph.extra import library

Edges = Sequence[tuple[int, int]]


class ColouredGraph:
    """A graph whose symmetries must keep each vertex's label. Labels need only be comparable."""

    def __init__(self, edges: Edges, labels: Sequence[Any]) -> None:
        self._graph = library("igraph").GraphBase(len(labels), edges)
        self._colours = ranks(labels)

    def canonical_order(self) -> list[int]:
        """Return the vertices in an order in which all isomorphic graphs become the same graph."""
        permutation: list[int] = self._graph.canonical_permutation(color=self._colours)
        return permutation if _lists_vertices_by_place() else inverse(permutation)

    def generators(self) -> list[list[int]]:
        """Return permutations that generate all its automorphisms."""
        found: list[list[int]] = self._graph.automorphism_group(color=self._colours)
        return found

    def count_automorphisms(self) -> int:
        return int(self._graph.count_automorphisms(color=self._colours))

    def automorphism_with(self, pairs: Sequence[tuple[int, int]]) -> list[int] | None:
        """Return an automorphism that takes the first vertex of each pair to the second, if any."""
        before, after = self._colours.copy(), self._colours.copy()
        for unique_colour, (vertex, image) in enumerate(pairs, len(self._colours)):
            if self._colours[vertex] != self._colours[image]:
                return None
            before[vertex] = after[image] = unique_colour
        exists, images, _ = self._graph.isomorphic_bliss(
            self._graph, return_mapping_12=True, color1=before, color2=after
        )
        return list(images) if exists else None


@cache
def _lists_vertices_by_place() -> bool:
    """Find out which way round igraph gives a canonical permutation.

    Its versions differ, and its manual disagrees with them. The wrong way would let the numbers of
    a view depend on the names of the nodes. BLISS orders vertices by colour, so one call tells.
    """
    return bool(library("igraph").GraphBase(3).canonical_permutation(color=[2, 0, 1]) == [1, 2, 0])


def ranks(labels: Sequence[Any]) -> list[int]:
    """Replace each label by its place among the distinct labels."""
    rank = {label: place for place, label in enumerate(sorted(set(labels)))}
    return [rank[label] for label in labels]


def inverse(permutation: Sequence[int]) -> list[int]:
    return sorted(range(len(permutation)), key=permutation.__getitem__)


def sparser(vertices: int, edges: Edges) -> Edges:
    """Return the edges, or the missing ones if those are fewer. Both have the same symmetries."""
    if 4 * len(edges) <= vertices * (vertices - 1):
        return edges
    present = {(min(edge), max(edge)) for edge in edges}
    return [pair for pair in combinations(range(vertices), 2) if pair not in present]


def orbits(vertices: Iterable[int], generators: Sequence[Sequence[int]]) -> dict[int, list[int]]:
    """Return, for each vertex, the sorted list of all to which the generators can take it."""
    orbit_of: dict[int, list[int]] = {}
    for first in vertices:
        if first not in orbit_of:
            orbit = orbit_of[first] = [first]
            for vertex in orbit:
                for image in {each[vertex] for each in generators}.difference(orbit_of):
                    orbit_of[image] = orbit
                    orbit.append(image)
            orbit.sort()
    return orbit_of
