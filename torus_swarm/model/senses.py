"""What robots can sense, and the model that this makes together with a space."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property
from typing import TYPE_CHECKING

import msgspec

from torus_swarm.model.scene import Scene
from torus_swarm.model.symmetry import EVERY_FRAME, TRANSPOSE, frames
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import Grid, View, grid_of_flags, offsets, seen_from

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_SIGHT = 100
_MANY = 2


class Synchrony(StrEnum):
    ASYNC = "async"
    SSYNC = "ssync"
    FSYNC = "fsync"
    SEQUENTIAL = "sequential"
    """The rounds of SSYNC in which one robot acts alone."""

    def allows(self, schedule: Synchrony) -> bool:
        """Whether every schedule of that kind is one of this kind too."""
        is_wider = self is Synchrony.SSYNC and schedule is not Synchrony.ASYNC
        return is_wider or self in (Synchrony.ASYNC, schedule)

    @property
    def in_a_trace(self) -> Synchrony:
        return Synchrony.SSYNC if self is Synchrony.SEQUENTIAL else self


class Multiplicity(StrEnum):
    """Local is on the robot's own node, and global on all in sight. Weak tells one from many."""

    NONE = "none"
    LOCAL_WEAK = "local-weak"
    LOCAL_STRONG = "local-strong"
    GLOBAL_WEAK = "global-weak"
    GLOBAL_STRONG = "global-strong"

    @property
    def is_global(self) -> bool:
        return self in (Multiplicity.GLOBAL_WEAK, Multiplicity.GLOBAL_STRONG)

    @property
    def is_strong(self) -> bool:
        return self in (Multiplicity.LOCAL_STRONG, Multiplicity.GLOBAL_STRONG)


class Senses(msgspec.Struct, frozen=True, omit_defaults=True):
    """The defaults are the paper's."""

    sight: int | None = None
    """In hops. None is everything."""
    multiplicity: Multiplicity = Multiplicity.LOCAL_WEAK
    colours: str = ""
    """One letter for each. Robots begin with the first, unless the start says otherwise."""
    count_colours: bool = False

    def __str__(self) -> str:
        parts = [
            "full sight" if self.sight is None else f"sight {self.sight}",
            f"{self.multiplicity.replace('-', ' ').replace('none', 'no')} multiplicity",
        ]
        if self.colours:
            parts.append(f"colours {self.colours} {'counted' if self.count_colours else 'as sets'}")
        return ", ".join(parts)

    @property
    def tells_counts(self) -> bool:
        return self.multiplicity.is_global or self.multiplicity.is_strong


@dataclass(frozen=True)
class Model:
    torus: Torus
    senses: Senses

    @cached_property
    def frames(self) -> range:
        """The adversary's choice. A short-sighted robot cannot tell rows from columns."""
        if self.senses.sight is None or self.torus.is_ring:
            return frames(self.torus)
        return EVERY_FRAME

    @cached_property
    def shows_only_the_grid(self) -> bool:
        """Whether a view is all of the occupied nodes, and no more than `in_a_tower` besides."""
        senses = self.senses
        return senses.sight is None and not (senses.tells_counts or senses.colours)

    def in_a_tower(self, scene: Scene, node: Node) -> bool:
        """As far as a robot on that node can tell."""
        return node in scene.towers and self.senses.multiplicity is not Multiplicity.NONE

    def shape_in(self, frame: int) -> tuple[int, int]:
        rows, cols = self.torus.rows, self.torus.cols
        return (cols, rows) if frame & TRANSPOSE else (rows, cols)

    def view(
        self, scene: Scene, node: Node, frame: int, colour: str = "", misread: Node | None = None
    ) -> View:
        """What a robot of this colour on `node` sees. `misread` is a node that it sees wrongly."""
        occupied = grid_of_flags(scene.flags_from(node, frame, misread), self.shape_in(frame))
        if self.shows_only_the_grid:
            return View(occupied, self.in_a_tower(scene, node))
        senses, sight = self.senses, self.senses.sight
        if sight is not None:
            occupied = seen_from(occupied, (0, 0), 0, sight)
            if not self.torus.is_ring:
                occupied &= _within(sight)
        counts = colours = None
        if senses.tells_counts:
            counts = self._counts(scene, occupied, node, frame)
        if senses.colours:
            colours = seen_from(self._colours(scene), node, frame, sight)
            if misread is not None:
                colours[colours == ""] = senses.colours[0]
            colours[~occupied] = ""
        return View(occupied, self.in_a_tower(scene, node), counts, colour or None, colours, sight)

    def _counts(self, scene: Scene, occupied: Grid, node: Node, frame: int) -> NDArray[np.int16]:
        import numpy as np

        multiplicity = self.senses.multiplicity
        if multiplicity.is_global:
            heights = np.ones(self.shape_in(0), dtype=np.int16)
            for tower, height in scene.towers.items():
                heights[tower] = height if multiplicity.is_strong else _MANY
            return seen_from(heights, node, frame, self.senses.sight) * occupied
        counts = occupied.astype(np.int16)
        counts[0, 0] = scene.heights[node]
        return counts

    def _colours(self, scene: Scene) -> NDArray[np.object_]:
        """Letters stand in the order in which they were declared."""
        import numpy as np

        cells = np.full(self.shape_in(0), "", dtype=object)
        order = self.senses.colours.index
        for node, colour in sorted(scene.lights, key=lambda light: order(light[1])):
            cells[node] += colour * (scene.lights[node, colour] if self.senses.count_colours else 1)
        return cells


@cache
def _within(sight: int) -> Grid:
    hops = abs(offsets(sight))
    return hops[:, None] + hops <= sight
