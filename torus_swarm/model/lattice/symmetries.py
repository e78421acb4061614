"""The symmetries of a lattice: its translations, if it wraps, and its mirror images."""

import random
from collections.abc import Collection, Hashable, Iterator, Sequence

from torus_swarm.model.forms import rings_of
from torus_swarm.model.rigidity import readings_of, symmetries_of_nodes
from torus_swarm.model.space import Stacks, Symmetries
from torus_swarm.model.symmetry import (
    FLIP_COLS,
    FLIP_ROWS,
    Symmetry,
    count_symmetries,
    every_symmetry,
    fixes_a_node,
    symmetries_taking,
)
from torus_swarm.model.torus import Node, Torus


class LatticeSymmetries(Symmetries):
    """A lattice has at most eight symmetries for each node, so these methods can list them.

    `canonical_map` is left as it is, since `NumberedLattice` does that job for whole batches.
    """

    def __init__(self, torus: Torus) -> None:
        self._torus = torus

    def count(self) -> int:
        return count_symmetries(self._torus)

    def keeping(self, stacks: Stacks) -> list[Symmetry]:
        kept = symmetries_of_nodes(self._torus, stacks)
        if len(set(stacks.values())) == 1:
            return kept
        return [each for each in kept if all(stacks[each(node)] == stacks[node] for node in stacks)]

    def free(self, stacks: Stacks) -> list[Symmetry]:
        return [each for each in self.keeping(stacks) if not fixes_a_node(self._torus, each)]

    def empty_crossing_mirrors(self, stacks: Stacks) -> tuple[Symmetry, Symmetry] | None:
        by_frame = {
            each.frame: each
            for each in self.keeping(stacks)
            if all(each(node) != node for node in stacks)
        }
        if self._torus.is_plain and FLIP_ROWS in by_frame and FLIP_COLS in by_frame:
            return by_frame[FLIP_ROWS], by_frame[FLIP_COLS]
        return None

    def for_images_of(self, stacks: Stacks) -> list[Symmetry]:
        return every_symmetry(self._torus)

    def taking(self, wanted: Sequence[tuple[Node, Collection[Node]]]) -> Iterator[Symmetry]:
        for symmetry in symmetries_taking(self._torus, *wanted[0]):
            if all(symmetry(node) in images for node, images in wanted):
                yield symmetry

    def draw_few(self, rng: random.Random) -> list[Symmetry]:
        """Draw symmetries that fix one node of a torus, so that together they generate at most
        eight.
        """
        torus = self._torus
        centre = rng.choice(torus.nodes())
        turns = symmetries_taking(torus, centre, [centre]) if torus.wraps else every_symmetry(torus)
        return rng.sample(turns[1:], min(len(turns) - 1, rng.choice([1, 1, 1, 2])))

    def form_of(self, stacks: Stacks) -> Hashable:
        torus = self._torus
        if torus.wraps:
            readings = readings_of(torus, rings_of(stacks, torus.rows))
        else:
            readings = every_symmetry(torus)  # There are at most eight.
        images = (sorted((each(node), stacks[node]) for node in stacks) for each in readings)
        return tuple(min(images))
