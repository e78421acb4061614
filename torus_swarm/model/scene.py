"""Where the robots stand and which colours they show, without their names."""

from collections import Counter

from torus_swarm.model.forms import Rings
from torus_swarm.model.start import Start
from torus_swarm.model.symmetry import FLIP_COLS, FLIP_ROWS, TRANSPOSE, Symmetry
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import Grid, grid_of_flags

_JOIN = bytearray().join


class Scene:
    """Every change takes the same time, however large the swarm."""

    def __init__(self, torus: Torus) -> None:
        self.torus = torus
        self.rings = [0] * torus.rows
        self.heights: dict[Node, int] = {}
        self.towers: dict[Node, int] = {}
        self.lights: Counter[tuple[Node, str]] = Counter()
        # Each row's flags twice over, so that one slice reads it from any column.
        self._lines = [bytearray(2 * torus.cols) for _ in range(torus.rows)]

    @classmethod
    def of(cls, start: Start) -> "Scene":
        scene = cls(start.torus)
        for robot, node in enumerate(start.robots):
            scene.add(node, start.colours[robot : robot + 1])
        return scene

    @property
    def grid(self) -> Grid:
        return grid_of_flags(self.flags_from((0, 0), 0), (self.torus.rows, self.torus.cols))

    def occupied(self, misread: Node | None = None) -> Rings:
        rings = self.rings.copy()
        if misread:
            rings[misread[0]] ^= 1 << misread[1]
        return tuple(rings)

    def flags_from(self, node: Node, frame: int, misread: Node | None = None) -> bytearray:
        """A 0 or a 1 for each node, row by row, as read from `node` in `frame`."""
        (row, col), lines, width = node, self._lines, self.torus.cols
        lines = lines[row::-1] + lines[:row:-1] if frame & FLIP_ROWS else lines[row:] + lines[:row]
        part = slice(col + width, col, -1) if frame & FLIP_COLS else slice(col, col + width)
        flags = _JOIN([line[part] for line in lines])
        if misread is not None:
            reading = Symmetry(len(lines), width, row, col, frame & ~TRANSPOSE)
            down, across = reading(misread)
            flags[down * width + across] ^= 1
        return _JOIN([flags[at::width] for at in range(width)]) if frame & TRANSPOSE else flags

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
            line = self._lines[row]
            line[col] = line[col + self.torus.cols] = not before
        if colour and (lit := self.lights.pop((node, colour), 0) + robots):
            self.lights[node, colour] = lit

    def as_start(self) -> Start:
        """The robots in the order of their nodes, so that their names do not show."""
        if not self.lights:
            return Start(self.torus, tuple(sorted(Counter(self.heights).elements())))
        nodes, colours = zip(*sorted(self.lights.elements()), strict=True)
        return Start(self.torus, nodes, "".join(colours))
