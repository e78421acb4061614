"""The occupied nodes, as all robots with full sight agree on them."""

from typing import NamedTuple, Self

from torus_swarm.model.forms import (
    RowMasks,
    columns,
    occupied_nodes,
    readings_agree,
    standard_form,
    turn,
)
from torus_swarm.model.symmetry import Symmetry
from torus_swarm.model.torus import Node, Step


class Configuration(NamedTuple):
    """The occupied nodes of a torus or a ring, as an algorithm that gives orders gets them.

    It is in standard form, so every robot reads the same rows and columns. A rule may thus break a
    tie by taking the first candidate. Rows and columns wrap around in every method.
    """

    rings: RowMasks
    """One number for each row, whose bit `col` is set where (row, col) is occupied."""
    width: int
    readings: list[Symmetry]
    """The maps onto this form from the coordinates that it was made from, one for each symmetry."""
    keeps_rows: bool = False

    @classmethod
    def of(cls, rings: RowMasks, width: int, keep_rows: bool = False) -> Self:
        """Return the standard form of these row masks."""
        form, readings = standard_form(rings, width, keep_rows)
        return cls(form, len(rings) * width // len(form), readings, keep_rows)

    def __str__(self) -> str:
        rows = (f"{ring:0{self.width}b}"[::-1] for ring in self.rings)
        return "\n".join(rows).replace("0", ".").replace("1", "#")

    @property
    def height(self) -> int:
        return len(self.rings)

    @property
    def nodes(self) -> list[Node]:
        return occupied_nodes(self.rings)

    @property
    def symmetries(self) -> list[Symmetry]:
        """The maps that keep the configuration, the identity first."""
        if len(self.readings) == 1:
            return [Symmetry(self.height, self.width, 0, 0, 0)]
        own = self.like(self.rings).readings
        return [reading.onto(own[0]) for reading in own]

    @property
    def is_rigid(self) -> bool:
        return len(self.readings) == 1 or readings_agree(self.rings, self.symmetries)

    def count(self, row: int) -> int:
        """How many nodes of a row are occupied."""
        return self.rings[row % len(self.rings)].bit_count()

    def node(self, row: int, col: int) -> Node:
        return int(row) % len(self.rings), int(col) % self.width

    def occupied(self, row: int, col: int) -> bool:
        return bool(self.rings[row % len(self.rings)] >> int(col) % self.width & 1)

    def columns(self, row: int, origin: int = 0) -> tuple[int, ...]:
        """The occupied columns of a row in order, counted from the column `origin`."""
        ring = self.rings[row % len(self.rings)]
        return columns(turn(ring, self.width, int(origin) % self.width, 1) if origin else ring)

    def like(self, rings: RowMasks) -> Self:
        """The standard form of other rows on the same torus."""
        return self.of(rings, self.width, self.keeps_rows)

    def after(self, node: Node, step: Step) -> Self:
        """The standard form once all robots on `node` have taken this step."""
        row, col = self.node(*node)
        to_row, to_col = self.node(row + int(step[0]), col + int(step[1]))
        rings = list(self.rings)
        rings[row] &= ~(1 << col)
        rings[to_row] |= 1 << to_col
        return self.like(tuple(rings))
