"""Conditions on the starts of bundled rule tables, which need code that a table cannot hold.

Each function returns None for a start that the algorithm claims, and otherwise a message.
"""

from typing import Any

from torus_swarm import Start, Torus

_DOWN_AND_RIGHT = (1, 0), (0, 1)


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


def _has_a_cycle(start: Start) -> str | None:
    """Refuse a start that is no tree. Being connected, a tree has fewer edges than nodes."""
    nodes = set(start.robots)
    edges = sum(start.torus.step(node, step) in nodes for node in nodes for step in _DOWN_AND_RIGHT)
    if edges < len(nodes):
        return None
    return "Adjacent robots form a cycle, perhaps around the torus. Place them as a tree."


def _is_even(_: Torus, robots: int) -> str | None:
    return (
        None
        if robots % 2
        else f"The algorithm is for odd numbers of robots, not {robots}. Use one."
    )


CONDITIONS: dict[str, dict[str, Any]] = {
    "myopic-ring": {"unless": _is_no_odd_block},
    "line-standup": {"unless": _has_the_wrong_parity},
    "myopic-torus": {
        "unless": _has_a_cycle,
        "unless_size": _is_even,
        "robots": range(3, 10_000, 2),
    },
}
"""For each table's name, the keywords to add to its `Starts`."""
