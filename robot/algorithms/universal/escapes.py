"""Orders for single configurations, which lead out of starts in which the rules give no step.

benchmarks/escapes.py searches for them. Each line of escapes.txt is a configuration in standard
form, and then the hops of its ordered robots, as in `0,1>0,2`.
"""

from functools import cache
from pathlib import Path

from torus_swarm import Configuration

from .geometry import Hops, Node, RowMasks

FILE = Path(__file__).with_name("escapes.txt")


def escape_from(configuration: Configuration) -> Hops | None:
    return table_for(configuration.height, configuration.width).get(configuration.rings)


def lines() -> list[str]:
    return FILE.read_text(encoding="utf-8").splitlines()


def sides_in(line: str) -> tuple[int, int]:
    """Return the height and the width of the torus in a line of the file."""
    return line.count("/") + 1, line.index("/")


@cache
def table_for(height: int, width: int) -> dict[RowMasks, Hops]:
    """Return the listed hops for each configuration on a torus of this size.

    Each robot's process reads the file for itself, so the lines of other tori are not parsed.
    """
    table = {}
    for picture, *hops in (line.split() for line in lines() if sides_in(line) == (height, width)):
        rows = picture.split("/")
        rings = tuple(sum(1 << col for col, cell in enumerate(row) if cell == "#") for row in rows)
        ends = (hop.split(">") for hop in hops)
        table[rings] = frozenset((_node(robot), _node(target)) for robot, target in ends)
    return table


def _node(text: str) -> Node:
    row, col = text.split(",")
    return int(row), int(col)
