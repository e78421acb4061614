"""The symmetries of a graph, which are its automorphisms. None of these methods lists them all.

They implement `Symmetries` of model/space.py, which also defines the two ways to describe robots.
`Stacks` gives the robots on each occupied node. A `Mark` is a labelled node that may point at
others, such as a robot with the steps that it has decided on.
"""

import math
import random
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import count
from typing import Any

from torus_swarm.model.graph.bliss import ColouredGraph, Edges, inverse, orbits, sparser
from torus_swarm.model.graph.space import Graph
from torus_swarm.model.space import IDENTITY, Mark, Permutation, Stacks, Symmetries

_IMAGES_NEAR, _IMAGES_FAR = 500, 500
"""`for_images_of` lists about so many distinct images, and then adds so many random ones."""
_MOST_TESTS = 5000
"""Of one search for a symmetry. It is a count and not a time, so every machine agrees."""

_Pairs = list[tuple[int, int]]
"""The beginning of a symmetry: some vertices, each with its image."""
_NODE, _MARK, _POINTER = range(3)


class GraphSymmetries(Symmetries):
    """Answers each question with BLISS. Inside, a vertex is the index of a node's name."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._size = graph, graph.size
        # For a dense graph these are the missing edges, which have the same symmetries.
        self._edges = sparser(graph.size, graph.edges)
        self._bare = ColouredGraph(self._edges, [0] * graph.size)
        self._isomorphism_from = lru_cache(256)(self._find_isomorphism_from)

    def count(self) -> int:
        return self._count

    def keeping(self, stacks: Stacks) -> list[Permutation]:
        """Return the identity, and generators of the symmetries that leave these robots in
        place.
        """
        return [IDENTITY, *map(self._by_name, self._with_robots(stacks).generators())]

    def free(self, stacks: Stacks) -> list[Permutation]:
        """Search for a symmetry of these robots all of whose cycles have one prime length.

        The adversary can preserve such a symmetry for ever, and a gathered swarm never has it. So
        it proves that the robots cannot gather. A symmetry that merely fixes no node is too weak
        for that: with cycles of 2 and of 3, its square fixes some. If the search gives up, none is
        returned, so nothing is called impossible on a guess.
        """
        coloured = self._with_robots(stacks)
        orbit_of = orbits(range(self._size), coloured.generators())
        common = math.gcd(*map(len, orbit_of.values()))
        for prime in _prime_factors(common):

            def choices(pairs: _Pairs, length: int = prime) -> _Pairs:
                return _next_in_cycles(pairs, length, orbit_of)

            for found in _extensions(coloured, self._size, choices):
                return [self._by_name(found)]
        return []

    def for_images_of(self, stacks: Stacks) -> Iterator[Permutation]:
        """Yield a symmetry for each image of these robots, or a large sample if there are many."""
        robots = [(self._graph.index[node], stack) for node, stack in stacks.items()]
        found, seen = [list(range(self._size))], {frozenset(robots)}
        for known in found:
            yield self._by_name(known)
            for generator in self._generators if len(found) < _IMAGES_NEAR else ():
                image = frozenset((generator[known[at]], stack) for at, stack in robots)
                if image not in seen:
                    seen.add(image)
                    found.append([generator[each] for each in known])
        if len(found) >= _IMAGES_NEAR:
            yield from self._far_and_wide

    def taking(self, wanted: Sequence[tuple[str, Collection[str]]]) -> Iterator[Permutation]:
        """Yield symmetries that take each listed node to one of the images that it is allowed."""
        index, allowed = self._graph.index, dict[int, set[int]]()
        for node, images in wanted:
            own = {index[image] for image in images if image in index}
            allowed[index[node]] = allowed.get(index[node], own) & own
        vertices = list(allowed)

        def choices(pairs: _Pairs) -> _Pairs:
            vertex, taken = vertices[len(pairs)], {image for _, image in pairs}
            return [(vertex, image) for image in sorted(allowed[vertex] - taken)]

        return map(self._by_name, _extensions(self._bare, len(vertices), choices))

    def draw_few(self, rng: random.Random) -> list[Permutation]:
        """Draw one symmetry, and take a power of it that has a prime order."""
        cycles = _cycles_of(self._draw(rng))
        order = math.lcm(*map(len, cycles))
        if order == 1:
            return []
        power, images = order // rng.choice(_prime_factors(order)), [0] * self._size
        for cycle in cycles:
            for at, vertex in enumerate(cycle):
                images[vertex] = cycle[(at + power) % len(cycle)]
        return [self._by_name(images)]

    def canonical_map(self, marks: Collection[Mark]) -> Permutation:
        """Return a symmetry that takes these marks, and every image of them, to the same place.

        That takes two steps, since a canonical order is not itself a symmetry.
        The first renumbers the nodes by the canonical order of the graph with its marks. All images
        of the marks then give the same numbered graph, with the marks on the same numbers. The
        second maps that numbered graph onto this one, in a way that depends on nothing else.
        """
        number = inverse(self._canonical_order_with(marks))
        renumbered = (sorted((number[one], number[other])) for one, other in self._edges)
        back = self._isomorphism_from(tuple(sorted((one, other) for one, other in renumbered)))
        return self._by_name([back[each] for each in number])

    def _canonical_order_with(self, marks: Collection[Mark]) -> list[int]:
        """Order the nodes. For that, each mark and each kind of its pointers is a vertex too."""
        index, edges = self._graph.index, list(self._edges)
        labels: list[tuple[int, Any]] = [(_NODE, ())] * self._size
        for mark in marks:
            vertex, pointer_vertices = len(labels), dict[Any, int]()
            labels.append((_MARK, mark.label))
            edges.append((vertex, index[mark.node]))
            for label, target in mark.pointers:
                if label not in pointer_vertices:
                    pointer_vertices[label] = len(labels)
                    edges.append((vertex, len(labels)))
                    labels.append((_POINTER, label))
                edges.append((pointer_vertices[label], index[target]))
        return [at for at in ColouredGraph(edges, labels).canonical_order() if at < self._size]

    def _find_isomorphism_from(self, edges: Edges) -> list[int]:
        """Map a renumbered copy of the graph onto it, by way of their common canonical form."""
        place_of = inverse(ColouredGraph(edges, [0] * self._size).canonical_order())
        return [self._own_order[place] for place in place_of]

    @cached_property
    def _own_order(self) -> list[int]:
        return self._bare.canonical_order()

    @cached_property
    def _count(self) -> int:
        return self._bare.count_automorphisms()

    @cached_property
    def _generators(self) -> list[list[int]]:
        return self._bare.generators()

    @cached_property
    def _far_and_wide(self) -> list[Permutation]:
        rng = random.Random(0)
        return [self._by_name(self._draw(rng)) for _ in range(_IMAGES_FAR)]

    def _draw(self, rng: random.Random) -> list[int]:
        """Draw a symmetry: shuffle the numbers of the nodes, and map the result back."""
        number = rng.sample(range(self._size), self._size)
        shuffled = sorted((number[one], number[other]) for one, other in self._edges)
        back = self._find_isomorphism_from(shuffled)
        return [back[each] for each in number]

    def _with_robots(self, stacks: Stacks) -> ColouredGraph:
        return ColouredGraph(self._edges, [stacks.get(name, "") for name in self._graph.names])

    def _by_name(self, images: Sequence[int]) -> Permutation:
        names = self._graph.names
        return Permutation({names[at]: names[to] for at, to in enumerate(images) if at != to})


@lru_cache(64)
def symmetries_of_graph(graph: Graph) -> GraphSymmetries:
    return GraphSymmetries(graph)


def _extensions(
    graph: ColouredGraph, length: int, choices: Callable[[_Pairs], _Pairs]
) -> Iterator[list[int]]:
    """Yield automorphisms by choosing `length` pairs in turn. Each dead end is left at once."""
    tests = count()

    def extend(pairs: _Pairs, witness: list[int]) -> Iterator[list[int]]:
        if len(pairs) == length:
            yield witness
            return
        for vertex, image in choices(pairs):
            if next(tests) >= _MOST_TESTS:
                return
            longer = [*pairs, (vertex, image)]
            fits_already = witness and witness[vertex] == image
            if found := witness if fits_already else graph.automorphism_with(longer):
                yield from extend(longer, found)

    return extend([], [])


def _next_in_cycles(pairs: _Pairs, length: int, orbit_of: dict[int, list[int]]) -> _Pairs:
    """List the pairs that could come next, where the pairs spell out cycles of that length."""
    used, in_cycle = {vertex for pair in pairs for vertex in pair}, len(pairs) % length
    if in_cycle == length - 1:
        return [(pairs[-1][1], pairs[-in_cycle][0])]
    vertex = pairs[-1][1] if in_cycle else min(orbit_of.keys() - used)
    return [(vertex, image) for image in orbit_of[vertex] if image not in used and image != vertex]


def _cycles_of(permutation: list[int]) -> list[list[int]]:
    cycles, left = [], set(range(len(permutation)))
    while left:
        cycle = [min(left)]
        while permutation[cycle[-1]] != cycle[0]:
            cycle.append(permutation[cycle[-1]])
        left.difference_update(cycle)
        cycles.append(cycle)
    return cycles


def _prime_factors(number: int) -> list[int]:
    """Return the prime factors up to 200. Graphs have at most 200 nodes, so no order has more."""
    divisors = [each for each in range(2, 201) if number % each == 0]
    return [each for each in divisors if all(each % other for other in range(2, each))]
