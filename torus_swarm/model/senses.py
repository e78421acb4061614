"""What robots can sense, and the model that this makes together with a space."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import msgspec

from torus_swarm.model.scene import Scene
from torus_swarm.model.symmetry import Frames, frames, frames_of_shape
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import BoolGrid, View, grid_of, offsets, seen_from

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
    def frames(self) -> Frames:
        """The adversary's choice. A short-sighted robot cannot tell rows from columns."""
        if self.senses.sight is None or self.torus.has_one_row:
            return frames(self.torus)
        return frames_of_shape(2, 2, self.torus.orientation)

    @cached_property
    def margin(self) -> tuple[int, int]:
        """The rows and columns of wall with which the space becomes a torus that looks the same."""
        width = 0 if self.torus.wraps else self.senses.sight or 1
        return 0 if self.torus.has_one_row else width, width

    def in_a_tower(self, scene: Scene, node: Node) -> bool:
        """As far as a robot on that node can tell."""
        return node in scene.towers and self.senses.multiplicity is not Multiplicity.NONE

    def view(
        self,
        scene: Scene,
        node: Node,
        frame: int,
        colour: str = "",
        misread: Node | None = None,
        misread_colour: str | None = None,
    ) -> View:
        """What a robot of this colour on `node` sees.

        `misread` is a node that it sees wrongly: as empty if it is occupied, and otherwise with
        one robot of `misread_colour`, which by default is the first declared colour.
        """
        import numpy as np

        senses, torus, sight = self.senses, self.torus, self.senses.sight

        def seen(cells: NDArray[Any], wall: object) -> NDArray[Any]:
            if not torus.wraps:
                walled = np.full(np.add(torus.sides, self.margin), wall, dtype=cells.dtype)
                walled[: torus.rows, : torus.cols], cells = cells, walled
            return seen_from(cells, node, frame, sight)

        in_sight = True if sight is None or torus.has_one_row else _within(sight)
        cells = scene.grid
        if misread is not None:
            cells[misread] ^= True
        occupied = seen(cells, False) & in_sight
        counts = colours = None
        if senses.multiplicity.is_global:
            counts = seen(self._heights(scene), 0) * occupied
        elif senses.multiplicity.is_strong:
            counts = occupied.astype(np.int16)
            counts[0, 0] = scene.heights[node]
        if senses.colours:
            colours = seen(self._colours(scene), "")
            if misread is not None:
                colours[colours == ""] = misread_colour or senses.colours[0]
            colours[~occupied] = ""
        walls: Any = None
        obstacles: Any = None
        if not torus.wraps:
            blocked = grid_of(torus, torus.obstacles)
            walls, obstacles = seen(blocked, True) & in_sight, seen(blocked, False) & in_sight
        tower, own = self.in_a_tower(scene, node), colour or None
        return View(
            occupied, tower, counts, own, colours, sight, walls, obstacles, torus.orientation
        )

    def _heights(self, scene: Scene) -> NDArray[np.int16]:
        import numpy as np

        heights = np.ones(self.torus.sides, dtype=np.int16)
        for tower, height in scene.towers.items():
            heights[tower] = height if self.senses.multiplicity.is_strong else _MANY
        return heights

    def _colours(self, scene: Scene) -> NDArray[np.object_]:
        """Letters stand in the order in which they were declared."""
        import numpy as np

        cells = np.full(self.torus.sides, "", dtype=object)
        order = self.senses.colours.index
        for node, colour in sorted(scene.lights, key=lambda light: order(light[1])):
            cells[node] += colour * (scene.lights[node, colour] if self.senses.count_colours else 1)
        return cells


@cache
def _within(sight: int) -> BoolGrid:
    hops = abs(offsets(sight))
    return hops[:, None] + hops <= sight
