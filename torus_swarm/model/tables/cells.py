"""What a robot sees on one cell, and what a rule may ask of it."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from torus_swarm.model.senses import Multiplicity, Senses
from torus_swarm.model.view import View

EMPTY, WALL, OBSTACLE, ROBOTS = ".", "+", "@", "#"


class Content(NamedTuple):
    """What is on one cell. In a rule, robots with no number or no colours stand for any."""

    kind: str
    robots: int = 0
    """Their number, as far as the robot can count. Weak multiplicity stops at 2."""
    colours: str = ""
    """Their colours, in alphabetical order."""
    or_more: bool = False

    def admits(self, seen: "Content") -> bool:
        if self.kind != seen.kind:
            return False
        if self.or_more:
            return self.robots <= seen.robots and Counter(self.colours) <= Counter(seen.colours)
        return self.robots in (0, seen.robots) and self.colours in ("", seen.colours)


@dataclass(frozen=True)
class Cell:
    """What a rule asks of one cell: any of these contents or, if negated, anything else."""

    contents: frozenset[Content]
    is_negated: bool = False

    @classmethod
    def of(cls, *contents: Content) -> "Cell":
        return cls(frozenset(contents))

    def admits(self, seen: Content) -> bool:
        return any(each.admits(seen) for each in self.contents) != self.is_negated


ANYTHING = Cell(frozenset(), is_negated=True)


def can_count(senses: Senses, on_its_own_node: bool) -> bool:
    if on_its_own_node:
        return senses.multiplicity is not Multiplicity.NONE
    return senses.multiplicity.is_global


def contents_of(view: View) -> list[Content]:
    """List what each cell of a view holds, row by row. A cell that is out of sight is empty."""
    contents = [Content(EMPTY)] * view.occupied.size
    if view.has_walls:
        for kind, layer in (WALL, view.walls), (OBSTACLE, view.obstacles):
            for cell in layer.ravel().nonzero()[0].tolist():
                contents[cell] = Content(kind)
    for cell in view.occupied.ravel().nonzero()[0].tolist():
        is_a_tower = cell == 0 and bool(view.multiplicity)
        robots = 1 + is_a_tower if view.counts is None else int(view.counts.flat[cell])
        colours = "" if view.colours is None else "".join(sorted(view.colours.item(cell)))
        contents[cell] = Content(ROBOTS, robots, colours)
    return contents
