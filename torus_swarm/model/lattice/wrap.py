"""Tools for the argument that a check on one torus or ring covers all larger ones.

Short-sighted robots cannot tell the size of a torus while they stay in one group that does not
reach round it. These functions measure the gaps that show this.
docs/development/soundness.md has the argument.
"""

from collections.abc import Callable, Iterator, Sequence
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
    """A torus that finds out whether a user's function depends on its size.

    A condition on starts means the same on every larger torus if it only takes steps that do not
    wrap round, and measures distances that do not. Any other use, such as reading `cols`, might
    reveal the size, and is noted. Use it through `refuses_on_any_size`.
    """

    has_shown_its_size = False
    """On the class, since the instance is frozen, and reading from it would count as a use."""

    def __getattribute__(self, name: str) -> Any:
        # `isinstance` reads `__class__`, which tells nothing.
        WatchedTorus.has_shown_its_size |= name not in ("step", "distance", "__class__")
        return super().__getattribute__(name)

    def step(self, node: Node, step: Step) -> Node:
        to = _unwatched(self).step(node, step)
        has_wrapped = to != (node[0] + step[0], node[1] + step[1])
        WatchedTorus.has_shown_its_size |= has_wrapped
        return to

    def distance(self, a: Node, b: Node) -> int:
        hops = _unwatched(self).distance(a, b)
        is_shorter_round_the_edge = hops != abs(a[0] - b[0]) + abs(a[1] - b[1])
        WatchedTorus.has_shown_its_size |= is_shorter_round_the_edge
        return hops


def _unwatched(torus: WatchedTorus) -> Torus:
    return Torus(*(object.__getattribute__(torus, side) for side in ("rows", "cols")))


def refuses_on_any_size(unless: Callable[[Start], object], start: Start) -> bool:
    """Whether `unless` refuses the start without learning anything of the torus's size."""
    watched = Start(WatchedTorus(*start.space.sides), start.robots, start.colours)
    WatchedTorus.has_shown_its_size = False  # Making the start has read the size.
    return bool(unless(watched)) and not WatchedTorus.has_shown_its_size


def shortest_ring(space: Space) -> int:
    torus = as_lattice(space)
    return torus.cols if torus.has_one_row else min(torus.sides)


def gaps(space: NumberedSpace, nodes: Ints) -> tuple[int, int]:
    """Measure the gaps between neighbouring occupied rows, and between such columns, in hops.

    Each placement has a widest gap on each axis, which lies outside its group of robots. Returns
    the narrowest of those, and the widest of all the other gaps, which lie inside a group.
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
    """Yield the images of a start that a larger torus has too, with the widest gaps outside."""
    torus = as_lattice(start.space)
    for frame in own_frames(torus):
        rows, cols = zip(*(seen_step(node, frame) for node in start.robots), strict=True)
        places = _from_the_gap(rows, torus.rows), _from_the_gap(cols, torus.cols)
        yield Start(torus, tuple(zip(*places, strict=True)), start.colours)


def after_the_widest_gap(places: Sequence[int], side: int) -> int:
    """Return the row, or the column, at which a group of robots begins."""
    taken = sorted({place % side for place in places})
    return max(pairwise([taken[-1] - side, *taken]), key=lambda pair: pair[1] - pair[0])[1]


def _from_the_gap(places: Sequence[int], side: int) -> list[int]:
    first = after_the_widest_gap(places, side) - 1
    return [(place - first) % side for place in places]
