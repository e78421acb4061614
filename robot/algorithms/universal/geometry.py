"""Steps, distances and mirror images on a torus, computed with large integers as bit masks.

Terms
    offset   The bit of a node in a mask of nodes. Rows lie `2 * width` bits apart, which leaves
             room for a second copy of each row. With that copy, a shift wraps round the torus.
    turn     One of the 4 ways to flip a torus, or of the 8 to flip or rotate a square one.
    frame    A map of the torus onto itself: a shift and a turn. Its *number* is
             `turn * turn_bits + offset(shift)`, so a set of frames is a bit mask too.
    images   One integer that holds a configuration under every turn. In it, bit
             `number + offset(node)` tells whether `frame(number)(node)` is occupied.

So `images >> offset(node)`, read as a mask of frames, holds all frames that put `node` on a robot.
One AND for each node of a shape finds every place and direction in which the shape occurs.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Protocol

from torus_swarm import Configuration

Node = tuple[int, int]
RowMasks = tuple[int, ...]
"""A configuration as one integer for each row, with a bit for each occupied column."""
Hop = tuple[Node, Node]
"""A robot's node, and the neighbour that it moves to."""
Hops = frozenset[Hop]

STEPS = ((-1, 0), (1, 0), (0, -1), (0, 1))


class Map(Protocol):
    """A map of the torus onto itself, such as a frame or a symmetry."""

    def __call__(self, node: Node, /) -> Node: ...

    def __hash__(self) -> int: ...


class BitGrid:
    """A torus of one size, with its masks of nodes and of frames."""

    def __init__(self, height: int, width: int) -> None:
        self.height, self.width = height, width
        self.turns = range(8 if height == width else 4)[:: 2 if height == 1 else 1]
        """The turns, as sums of 1 for flipping the rows, 2 for the columns and 4 for
        transposing.
        """
        self.squares = [[min(n, side - n) ** 2 for n in range(side)] for side in (height, width)]
        """For rows and for columns, the squared distance between two that lie n apart."""
        self.turn_bits = 4 * height * width
        self.every_node = sum(((1 << width) - 1) << 2 * width * row for row in range(height))
        self.every_frame = sum(self.every_node << turn * self.turn_bits for turn in self.turns)
        self.frame = lru_cache(1024)(self._frame)
        self.images = lru_cache(16)(self._images)

    def nodes(self) -> Iterator[Node]:
        return ((row, col) for row in range(self.height) for col in range(self.width))

    def neighbours(self, node: Node) -> list[Node]:
        """Return a node's four neighbours, in the order of STEPS."""
        (row, col), height, width = node, self.height, self.width
        return [
            ((row - 1) % height, col),
            ((row + 1) % height, col),
            (row, (col - 1) % width),
            (row, (col + 1) % width),
        ]

    def step_of(self, hop: Hop) -> Node:
        return STEPS[self.neighbours(hop[0]).index(hop[1])]

    def distance(self, one: Node, other: Node) -> int:
        """Return the square of the Euclidean distance, the short way round the torus."""
        return self.squares[0][one[0] - other[0]] + self.squares[1][one[1] - other[1]]

    def inwards(self, node: Node, centre: Node) -> list[Node]:
        """The neighbours that are nearer to `centre`, the nearest first."""
        own = self.distance(node, centre)
        around = sorted([(self.distance(near, centre), near) for near in self.neighbours(node)])
        return [near for distance, near in around if distance < own]

    def offset(self, node: Node) -> int:
        return node[0] * 2 * self.width + node[1]

    def node_at(self, offset: int) -> Node:
        return divmod(offset, 2 * self.width)

    def mask_of(self, nodes: Iterable[Node]) -> int:
        return sum(1 << self.offset(node) for node in nodes)

    def around(self, nodes: int) -> int:
        """Return the mask of all neighbours of a mask of nodes."""
        height, width, tiled = self.height, self.width, self._tiled(nodes)
        sideways = tiled >> 1 | tiled >> width - 1
        return (sideways | tiled >> 2 * width | tiled >> 2 * width * (height - 1)) & self.every_node

    def _images(self, rings: RowMasks) -> int:
        """Return a configuration under every turn, each laid out twice in both directions.

        Bit `number + offset(node)` tells whether `frame(number)(node)` is occupied.
        """
        width = self.width
        lines = [f"{ring:0{width}b}" * 2 for ring in rings]
        text = _flips_of(lines)
        if self.height == width:
            last_rows_first = text[-self.turn_bits :]
            columns = [last_rows_first[at :: 2 * width] for at in reversed(range(width))]
            text = _flips_of(columns) + text
        return int(text, 2)

    def number(self, turn: int, node: Node, image: Node) -> int:
        """Return the number of the frame that has this turn and takes `node` to `image`."""
        row, col = image[::-1] if turn & 4 else image
        row, col = (~row if turn & 1 else row) - node[0], (~col if turn & 2 else col) - node[1]
        return turn * self.turn_bits + self.offset((row % self.height, col % self.width))

    def frames_with_a_fixed_node(self, turn: int) -> int:
        """Return the mask of the frames with this turn that keep some node in place.

        Moving the fixed node by one row or column always changes the frame's shift by the same
        stride. So the set is built from one frame, by adding strides that double.
        """
        first = turn * self.turn_bits
        (row, col), *beside = [
            self.node_at(self.number(turn, node, node) - first) for node in [(0, 0), (1, 0), (0, 1)]
        ]
        found = self.mask_of([(row, col)])
        for other_row, other_col in beside:
            for power in range(max(self.height, self.width).bit_length()):
                down, across = (other_row - row) << power, (other_col - col) << power
                stride = self.offset((down % self.height, across % self.width))
                found |= self._tiled(found) >> stride & self.every_node
        return found << first

    def _tiled(self, nodes: int) -> int:
        """Lay a mask of nodes out twice in both directions, so that a shift wraps around."""
        nodes |= nodes << self.width
        return nodes | nodes << self.offset((self.height, 0))

    def _frame(self, number: int) -> Map:
        """Return the frame with this number, as a function of nodes."""
        turn, offset = divmod(number, self.turn_bits)
        (down, across), height, width = self.node_at(offset), self.height, self.width
        # An exclusive or with -1 takes n to -1 - n, as reading the digits backwards does.
        flip_rows, flip_cols, transposed = -(turn & 1), -(turn >> 1 & 1), turn & 4

        def place(node: Node) -> Node:
            row = ((node[0] + down) ^ flip_rows) % height
            col = ((node[1] + across) ^ flip_cols) % width
            return (col, row) if transposed else (row, col)

        return place


def _flips_of(lines: list[str]) -> str:
    """Return the binary digits of the four flips of some rows, with the highest bit first."""
    upright, upside_down = "".join(lines[::-1]) * 2, "".join(lines) * 2
    return upright[::-1] + upside_down[::-1] + upside_down + upright


_grid = lru_cache(4)(BitGrid)


def grid_of(configuration: Configuration) -> BitGrid:
    return _grid(len(configuration.rings), configuration.width)


def bits_in(mask: int) -> Iterator[int]:
    """Yield the indices of the set bits, from the highest down."""
    while mask:
        yield (bit := mask.bit_length() - 1)
        mask ^= 1 << bit


def size_of(rings: RowMasks) -> int:
    """How many nodes are occupied."""
    return sum(map(int.bit_count, rings))


def moved(rings: RowMasks, hops: Iterable[Hop]) -> RowMasks:
    """Return the configuration after these hops. Each empties the node that it leaves."""
    result = list(rings)
    for (row, col), (to_row, to_col) in hops:
        result[row] &= ~(1 << col)
        result[to_row] |= 1 << to_col
    return tuple(result)


def orbit(hop: Hop, maps: Sequence[Map]) -> Hops:
    """All images of a hop, under these maps and their products."""
    found = [hop]
    for robot, target in found:
        for each in maps:
            if (image := (each(robot), each(target))) not in found:
                found.append(image)
    return frozenset(found)
