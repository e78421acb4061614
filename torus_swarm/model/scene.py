"""Where the robots stand and which colours they show, without their names."""

from collections import Counter

import numpy as np

from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Torus


class Scene:
    """Every change takes the same time, however large the swarm."""

    def __init__(self, torus: Torus) -> None:
        self.torus = torus
        self.grid = np.zeros((torus.rows, torus.cols), dtype=np.bool_)
        self.rings = [0] * torus.rows
        self.heights: Counter[Node] = Counter()
        self.towers: dict[Node, int] = {}
        self.lights: Counter[tuple[Node, str]] = Counter()

    @classmethod
    def of(cls, start: Start) -> "Scene":
        scene = cls(start.torus)
        for robot, node in enumerate(start.robots):
            scene.add(node, start.colours[robot : robot + 1])
        return scene

    @property
    def nodes_occupied(self) -> int:
        return len(self.heights)

    def add(self, node: Node, colour: str, robots: int = 1) -> None:
        self._change(node, colour, robots)

    def remove(self, node: Node, colour: str) -> None:
        self._change(node, colour, -1)

    def as_start(self) -> Start:
        """The robots in the order of their nodes, so that their names do not show."""
        if not self.lights:
            return Start(self.torus, tuple(sorted(self.heights.elements())))
        nodes, colours = zip(*sorted(self.lights.elements()), strict=True)
        return Start(self.torus, nodes, "".join(colours))

    def _change(self, node: Node, colour: str, by: int) -> None:
        before = self.heights.pop(node, 0)
        height = before + by
        if height:
            self.heights[node] = height
        if height > 1:
            self.towers[node] = height
        else:
            self.towers.pop(node, None)
        if not (before and height):
            self.grid[node] = bool(height)
            self.rings[node[0]] ^= 1 << node[1]
        if colour and (lit := self.lights.pop((node, colour), 0) + by):
            self.lights[node, colour] = lit
