"""How near robots come to meeting themselves round a torus or a ring."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from torus_swarm.model.arrays import Ints
from torus_swarm.model.lattice.numbered import NumberedLattice
from torus_swarm.model.numbered import NumberedSpace
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.model.symmetry import own_frames, seen_step
from torus_swarm.model.torus import Node, Step, Torus, as_lattice


class WatchedTorus(Torus):
    """It notes any use but a step or a distance that is the same on every larger torus."""

    has_shown_its_size = False

    def __getattribute__(self, name: str) -> Any:
        WatchedTorus.has_shown_its_size |= name not in ("step", "distance", "__class__")
        return super().__getattribute__(name)

    def step(self, node: Node, step: Step) -> Node:
        to = _unwatched(self).step(node, step)
        WatchedTorus.has_shown_its_size |= to != (node[0] + step[0], node[1] + step[1])
        return to

    def distance(self, a: Node, b: Node) -> int:
        hops = _unwatched(self).distance(a, b)
        WatchedTorus.has_shown_its_size |= hops != abs(a[0] - b[0]) + abs(a[1] - b[1])
        return hops


def _unwatched(torus: WatchedTorus) -> Torus:
    return Torus(*(object.__getattribute__(torus, side) for side in ("rows", "cols")))


def watched(start: Start) -> Start:
    """Return the same start on a `WatchedTorus`."""
    return Start(WatchedTorus(*start.space.sides), start.robots, start.colours)


def shortest_ring(space: Space) -> int:
    torus = as_lattice(space)
    return torus.cols if torus.has_one_row else min(torus.sides)


def gaps(space: NumberedSpace, nodes: Ints) -> tuple[int, int]:
    """Of the gaps, in hops, between neighbouring occupied rows and between such columns: the least
    that the widest of a placement has, and the most that any other has.
    """
    assert isinstance(space, NumberedLattice)
    axes = list(zip(np.divmod(nodes, space.upright.cols), space.upright.sides, strict=True))
    widest, others = [], []
    for places, side in axes[space.torus.has_one_row :]:
        places = np.sort(places)
        widths = np.sort(np.diff(places, append=places[:, :1] + side))
        widest.append(int(widths[:, -1].min()))
        others.append(int(widths[:, :-1].max(initial=0)))
    return min(widest), max(others)


def unwrapped(start: Start) -> Iterator[Start]:
    """Its images that a larger torus has too: those with the widest gaps across the edges."""
    torus = as_lattice(start.space)
    for frame in own_frames(torus):
        rows, cols = zip(*(seen_step(node, frame) for node in start.robots), strict=True)
        places = _from_the_gap(rows, torus.rows), _from_the_gap(cols, torus.cols)
        yield Start(torus, tuple(zip(*places, strict=True)), start.colours)


def after_the_widest_gap(places: Sequence[int], side: int) -> int:
    """Where a group of rows, or of columns, begins."""
    taken = sorted({place % side for place in places})
    return max(pairwise([taken[-1] - side, *taken]), key=lambda pair: pair[1] - pair[0])[1]


def _from_the_gap(places: Sequence[int], side: int) -> list[int]:
    first = after_the_widest_gap(places, side) - 1
    return [(place - first) % side for place in places]
