"""Conditions on starts that a table cannot state, by the table's name."""

from torus_swarm import Start


def _is_no_odd_block(start: Start) -> str | None:
    nodes = len(set(start.robots))
    if nodes % 2 and 3 <= nodes <= start.torus.size - 2:
        return None
    return "Put the robots on 3, 5, 7, ... consecutive nodes, and leave two or more nodes empty."


def _has_the_wrong_parity(start: Start) -> str | None:
    nodes = sorted(set(start.robots))
    if len(nodes) % 2 or start.torus.distance(nodes[0], nodes[-1]) % 2 == 0:
        return None
    return "Occupy an odd number of nodes, or put the outermost two at an even distance."


UNLESS = {"myopic-ring": _is_no_odd_block, "line-standup": _has_the_wrong_parity}
