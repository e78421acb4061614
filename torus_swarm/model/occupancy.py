"""Where the robots stand and which colours they show, without their names."""

from __future__ import annotations

from collections import Counter
from typing import Any

from torus_swarm.model.space import Node, Space
from torus_swarm.model.start import Start


class Occupancy:
    """The number and colours of the robots on each node, kept up to date as they move.

    Every change takes the same time, however large the swarm. A space's `Model` makes one, so that
    it can add what makes its views fast.
    """

    def __init__(self, space: Space) -> None:
        self.space = space
        self.heights: dict[Node, int] = {}
        """The number of robots on each occupied node."""
        self.towers: dict[Node, int] = {}
        """The same for the nodes with more than one."""
        self.lights: Counter[tuple[Node, str]] = Counter()
        """The number of robots of each colour on each node."""

    def filled(self, start: Start) -> Occupancy:
        """Add the robots of a start, and return this object."""
        for robot, node in enumerate(start.robots):
            self.add(node, start.colours[robot : robot + 1])
        return self

    def occupied(self, misread: Node | None = None) -> Any:
        """Return the set of occupied nodes as a hashable value, which is false if it is empty.

        The node `misread` is shown wrongly.
        """
        return frozenset(self.heights.keys() ^ ({misread} if misread else set()))

    def add(self, node: Node, colour: str, robots: int = 1) -> None:
        """Put robots on a node. A negative number takes them away."""
        before = self.heights.pop(node, 0)
        height = before + robots
        if height:
            self.heights[node] = height
        if height > 1:
            self.towers[node] = height
        elif before > 1:
            del self.towers[node]
        if not (before and height):
            self._toggle(node)
        if colour and (lit := self.lights.pop((node, colour), 0) + robots):
            self.lights[node, colour] = lit

    def as_start(self) -> Start:
        """Return the robots in the order of their nodes, so that their names do not show."""
        if not self.lights:
            return Start(self.space, tuple(sorted(Counter(self.heights).elements())))
        nodes, colours = zip(*sorted(self.lights.elements()), strict=True)
        return Start(self.space, nodes, "".join(colours))

    def _toggle(self, node: Node) -> None:
        """Called when a node becomes occupied, or empty."""
