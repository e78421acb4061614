"""A configuration as characters, in as much detail as there is room for."""

import math
import textwrap
from collections import Counter
from dataclasses import dataclass

from torus_swarm.model.start import Start
from torus_swarm.model.torus import MIN_SIDE, OBSTACLE, Node, Torus, as_lattice

_MOST_NODES_LISTED = 10
_MOST_LINES_OF_NAMES = 12
_HIGHEST_DIGIT = 9


@dataclass(frozen=True)
class Cells:
    """A configuration as a grid of text cells, each for a block of `down` by `across` nodes."""

    start: Start
    down: int = 1
    across: int = 1
    shows_colours: bool = False

    def cell_of(self, node: Node) -> Node:
        return node[0] // self.down, node[1] // self.across

    def rows(self) -> list[list[str]]:
        """Return the text of each cell, row by row.

        `.` is empty, `#` is one robot, a digit is so many, and `+` is more. With colours, each
        robot is a letter.
        """
        torus = as_lattice(self.start.space)
        counts = Counter(map(self.cell_of, self.start.robots))
        texts = {cell: ".#23456789+"[min(count, 10)] for cell, count in counts.items()}
        if self.shows_colours:
            texts = self.start.stacks
        if self.down * self.across == 1:
            texts = dict.fromkeys(torus.obstacles, OBSTACLE) | texts
        return [
            [texts.get((row, col), ".") for col in range(math.ceil(torus.cols / self.across))]
            for row in range(math.ceil(torus.rows / self.down))
        ]

    @property
    def cell_width(self) -> int:
        return max(map(len, self.start.stacks.values())) if self.shows_colours else 1

    @property
    def what_is_lost(self) -> str | None:
        """A note on the detail that the picture leaves out, or None."""
        if self.down * self.across > 1:
            return f"each cell counts {self.down}x{self.across} nodes"
        return "colours are left out" if self.start.colours and not self.shows_colours else None


def draw_within(start: Start, width: int, may_simplify: bool, is_a_start: bool = True) -> list[str]:
    """Draw a configuration in lines of at most `width` characters, if it `may_simplify`.

    The spaces between nodes go first, then the colours, and then nodes merge into blocks. A start
    that may not be simplified reads back as a start file.
    """
    if not isinstance(torus := start.space, Torus):
        return _listed_within(start, width, may_simplify)
    if is_a_start and not may_simplify and _needs_brackets(start):
        return [" ".join(row) for row in start.cells()]
    cells = Cells(start, shows_colours=bool(start.colours))
    if may_simplify and max(map(len, _lines(cells, width))) > width:
        across = math.ceil(torus.cols / width)
        cells = Cells(start, min(across, torus.rows), across)
    return [*_lines(cells, width), *filter(None, [cells.what_is_lost])]


def _listed_within(start: Start, width: int, may_simplify: bool) -> list[str]:
    """List the robots' nodes by name, for a space that has no rows and columns to draw."""
    if not may_simplify:
        return textwrap.wrap(
            start.in_one_line(), width, break_long_words=False, break_on_hyphens=False
        )
    return textwrap.wrap(named_stacks(start), width, max_lines=_MOST_LINES_OF_NAMES)


def named_stacks(start: Start) -> str:
    """Name each occupied node, with its colours or the height of its tower, as in `a b×3 c:GW`."""

    def described(node: str, stack: str) -> str:
        if start.colours:
            return f"{node}:{stack}"
        return node if len(stack) == 1 else f"{node}×{len(stack)}"

    return " ".join(described(node, stack) for node, stack in start.stacks.items())


def _needs_brackets(start: Start) -> bool:
    """Whether its towers would not read back from digits, or from letters that are padded."""
    highest = max(map(len, start.stacks.values()))
    is_full = len(start.stacks) == start.torus.size
    return highest > _HIGHEST_DIGIT or (
        highest > 1 and (is_full or start.space.sides[1] < MIN_SIDE)
    )


def _lines(cells: Cells, width: int) -> list[str]:
    rows, cell_width = cells.rows(), cells.cell_width
    gap = " " if cells.shows_colours or 2 * len(rows[0]) - 1 <= width else ""
    return [gap.join(text.ljust(cell_width) for text in row).rstrip() for row in rows]


def listed_nodes(start: Start) -> str:
    """The robots' nodes in their order, or the first few of a large swarm."""
    nodes = [start.torus.node_name(node) for node in start.robots]
    return (", " if start.space.sides[0] == 1 else " ").join(
        nodes if len(nodes) <= _MOST_NODES_LISTED else [*nodes[:_MOST_NODES_LISTED], "..."]
    )
