"""Which ink stands for which of an algorithm's colours and marks, in pages and figures alike."""

from itertools import cycle
from typing import NamedTuple

from torus_swarm.model.orders import Explanation
from torus_swarm.model.torus import Node
from torus_swarm.reports.shapes import Ink

BAND_OF = {Ink.AMBER: Ink.AMBERBAND, Ink.TEAL: Ink.TEALBAND, Ink.PLUM: Ink.PLUMBAND}
_RING_INKS = (Ink.AMBER, Ink.TEAL, Ink.PLUM)
_NODE_INKS = (Ink.TEAL, Ink.PLUM, Ink.AMBER)
_LAMPS = {
    "R": Ink.RED,
    "G": Ink.GREEN,
    "B": Ink.BLUE,
    "Y": Ink.YELLOW,
    "O": Ink.ORANGE,
    "P": Ink.PURPLE,
    "C": Ink.CYAN,
    "M": Ink.MAGENTA,
    "K": Ink.SLATE,
    "W": Ink.WHITE,
}


def lamps_for(colours: str) -> dict[str, Ink]:
    """Return the ink for each colour of light. `R` is red, and an unknown letter gets a spare
    ink.
    """
    unused = [ink for letter, ink in _LAMPS.items() if letter not in colours]
    spare = cycle(unused or _LAMPS.values())
    return {letter: _LAMPS.get(letter) or next(spare) for letter in colours}


class AlgorithmMark(NamedTuple):
    """A row, a column or a node that an algorithm has a name for. A node has `row` and `col`."""

    name: str
    row: int | None
    col: int | None
    ink: Ink

    @property
    def node(self) -> Node | None:
        return None if self.row is None or self.col is None else (self.row, self.col)


class Marker:
    """Turns explanations into marks. A name keeps the ink that it got when it first appeared."""

    def __init__(self) -> None:
        self._rings: dict[str, Ink] = {}
        self._nodes: dict[str, Ink] = {}

    def marks_of(self, found: Explanation | None) -> tuple[AlgorithmMark, ...]:
        if found is None:
            return ()
        marks = []
        for name, index in found.rings.items():
            row, col = (index, None) if found.rings_are_rows else (None, index)
            marks.append(AlgorithmMark(name, row, col, _ink_for(name, self._rings, _RING_INKS)))
        for name, (row, col) in found.nodes.items():
            marks.append(AlgorithmMark(name, row, col, _ink_for(name, self._nodes, _NODE_INKS)))
        return tuple(marks)


def _ink_for(name: str, given: dict[str, Ink], inks: tuple[Ink, ...]) -> Ink:
    return given.setdefault(name, inks[len(given) % len(inks)])
