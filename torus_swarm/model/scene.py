"""Where the robots stand and which colours they show, without their names."""

from collections import Counter

from torus_swarm.model.forms import Rings
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import BoolGrid, grid_of_flags


class Scene:
    """Every change takes the same time, however large the swarm."""

    def __init__(self, torus: Torus) -> None:
        self.torus = torus
        self.rings = [0] * torus.rows
        self.heights: dict[Node, int] = {}
        self.towers: dict[Node, int] = {}
        self.lights: Counter[tuple[Node, str]] = Counter()
        self._flags = bytearray(torus.rows * torus.cols)

    @classmethod
    def of(cls, start: Start) -> "Scene":
        scene = cls(start.torus)
        for robot, node in enumerate(start.robots):
            scene.add(node, start.colours[robot : robot + 1])
        return scene

    @property
    def grid(self) -> BoolGrid:
        """A copy."""
        return grid_of_flags(self._flags.copy(), self.torus.sides)

    def occupied(self, misread: Node | None = None) -> Rings:
        rings = self.rings.copy()
        if misread:
            rings[misread[0]] ^= 1 << misread[1]
        return tuple(rings)

    def add(self, node: Node, colour: str, robots: int = 1) -> None:
        """A negative number takes robots away."""
        before = self.heights.pop(node, 0)
        height = before + robots
        if height:
            self.heights[node] = height
        if height > 1:
            self.towers[node] = height
        elif before > 1:
            del self.towers[node]
        if not (before and height):
            row, col = node
            self.rings[row] ^= 1 << col
            self._flags[row * self.torus.cols + col] = not before
        if colour and (lit := self.lights.pop((node, colour), 0) + robots):
            self.lights[node, colour] = lit

    def as_start(self) -> Start:
        """The robots in the order of their nodes, so that their names do not show."""
        if not self.lights:
            return Start(self.torus, tuple(sorted(Counter(self.heights).elements())))
        nodes, colours = zip(*sorted(self.lights.elements()), strict=True)
        return Start(self.torus, nodes, "".join(colours))
