"""The mirror images and symmetries of a lattice, for views, standard forms and the checker.

A *frame* is one of eight mirror images, as a number whose bits say what is flipped. A `Symmetry` is
a frame together with the node that it takes to (0, 0).
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from torus_swarm.model.space import Orientation
from torus_swarm.model.torus import Node, Step, Torus

# A frame is a mirror image: the sum of some of these, applied in order.
FLIP_ROWS = 1
FLIP_COLS = 2
TRANSPOSE = 4
EVERY_FRAME = tuple(range(2 * TRANSPOSE))

Frames = tuple[int, ...]


@cache
def frames_of_shape(rows: int, cols: int, orientation: Orientation) -> Frames:
    """The frames that show so many rows and columns with the long side as rows.

    Chirality leaves the rotations, and a compass only the frame that changes nothing.
    """
    if orientation is Orientation.COMPASS:
        return (0,)
    if rows == 1:
        shown: Frames = 0, FLIP_COLS
    else:
        upright, sideways = EVERY_FRAME[:TRANSPOSE], EVERY_FRAME[TRANSPOSE:]
        shown = EVERY_FRAME if rows == cols else upright if rows < cols else sideways
    return tuple(f for f in shown if orientation is Orientation.NONE or is_a_rotation(f))


def frames(torus: Torus) -> Frames:
    """Return the frames in which a robot with full sight may be shown this lattice."""
    return frames_of_shape(torus.rows, torus.cols, torus.orientation)


def own_frames(torus: Torus) -> Frames:
    """Return the frames of the lattice's maps onto itself, not counting obstacles."""
    return frames_of_shape(min(torus.sides), max(torus.sides), torus.orientation)


def is_a_rotation(frame: int) -> bool:
    return frame.bit_count() % 2 == 0


def world_step(step: Step, frame: int) -> Step:
    """The step in the world that looks like `step` in `frame`."""
    drow, dcol = step[::-1] if frame & TRANSPOSE else step
    return -drow if frame & FLIP_ROWS else drow, -dcol if frame & FLIP_COLS else dcol


def seen_step(step: Step, frame: int) -> Step:
    """What a step in the world looks like in `frame`."""
    drow, dcol = world_step(step, frame & ~TRANSPOSE)
    return (dcol, drow) if frame & TRANSPOSE else (drow, dcol)


_FRAME_THAT_SHOWS = {seen_step((1, 2), frame): frame for frame in EVERY_FRAME}
_FRAME_BETWEEN = {
    (one, other): _FRAME_THAT_SHOWS[world_step(seen_step((1, 2), one), other)]
    for one, other in product(EVERY_FRAME, repeat=2)
}


class Symmetry(NamedTuple):
    """A map of a torus of `rows` by `cols`: it reads the torus from (row, col) in a frame.

    Call it on a node to get that node's image.
    """

    rows: int
    cols: int
    row: int
    col: int
    frame: int

    def __call__(self, node: Node) -> Node:
        rows, cols, row, col, frame = self
        row = (row - node[0] if frame & FLIP_ROWS else node[0] - row) % rows
        col = (col - node[1] if frame & FLIP_COLS else node[1] - col) % cols
        return (col, row) if frame & TRANSPOSE else (row, col)

    def of(self, nodes: Iterable[Node]) -> list[Node]:
        return [self(node) for node in nodes]

    def locate(self, image: Node) -> Node:
        """The node that has this image."""
        drow, dcol = world_step(image, self.frame)
        return (self.row + drow) % self.rows, (self.col + dcol) % self.cols

    def onto(self, other: "Symmetry") -> "Symmetry":
        """The map that takes a node to the one which `other` gives the same image."""
        row, col = self.locate(other((0, 0)))
        return Symmetry(self.rows, self.cols, row, col, _FRAME_BETWEEN[self.frame, other.frame])

    def carry(self, frame: int) -> int:
        """The frame in which a robot's image sees what the robot sees in `frame`."""
        return _FRAME_THAT_SHOWS[seen_step(world_step((1, 2), self.frame), frame)]

    @property
    def fixes_a_node(self) -> bool:
        if self.frame & TRANSPOSE:
            # The image's column depends on the row alone, so each row has one candidate.
            candidates = ((row, self((row, 0))[1]) for row in range(self.rows))
            return any(self(node) == node for node in candidates)
        return any(self((row, 0))[0] == row for row in range(self.rows)) and any(
            self((0, col))[1] == col for col in range(self.cols)
        )

    def __str__(self) -> str:
        down, across = self((0, 0))
        flips = self.frame & ~TRANSPOSE
        if self.rows == 1 and flips & FLIP_COLS:
            return f"the mirror {'beside' if across % 2 else 'through'} node {across // 2}"
        if self.rows == 1 and across:
            return f"the rotation by {across}"
        if self.frame & TRANSPOSE:
            if flips in (FLIP_ROWS, FLIP_COLS):
                return "a quarter-turn"
            return "a diagonal mirror" if self.fixes_a_node else "a diagonal glide"
        if not flips:
            return f"the translation by ({down}, {across})" if down or across else "the identity"
        if flips == FLIP_ROWS + FLIP_COLS:
            return f"the half-turn about ({down / 2:g}, {across / 2:g})"
        line, axis, slide = (
            ("row", down, across) if flips == FLIP_ROWS else ("column", across, down)
        )
        return f"the {'glide' if slide else 'mirror'} along {line} {axis / 2:g}"


def about_the_centre(torus: Torus, frame: int) -> Symmetry:
    """The reading in this frame that takes corners to corners."""
    rows, cols = torus.sides
    row, col = rows - 1 if frame & FLIP_ROWS else 0, cols - 1 if frame & FLIP_COLS else 0
    return Symmetry(rows, cols, row, col, frame)


def upright(torus: Torus) -> Torus:
    """The same space in its first frame, so with the long side as rows if robots cannot tell."""
    reading = about_the_centre(torus, frames(torus)[0])
    rows, cols = torus.sides[::-1] if reading.frame & TRANSPOSE else torus.sides
    return replace(torus, rows=rows, cols=cols, obstacles=frozenset(reading.of(torus.obstacles)))


@lru_cache(8)
def every_symmetry(torus: Torus) -> list[Symmetry]:
    """All maps of the space onto itself that robots cannot notice, the identity first."""
    if torus.wraps:
        nodes = torus.nodes()
        return [
            Symmetry(*torus.sides, *node, frame) for frame in own_frames(torus) for node in nodes
        ]
    turns = (about_the_centre(torus, frame) for frame in own_frames(torus))
    return [each for each in turns if set(each.of(torus.obstacles)) == torus.obstacles]


def count_symmetries(torus: Torus) -> int:
    return torus.size * len(own_frames(torus)) if torus.wraps else len(every_symmetry(torus))


def fixes_a_node(torus: Torus, symmetry: Symmetry) -> bool:
    if torus.obstacles:
        return any(symmetry(node) == node for node in torus.nodes())
    return symmetry.fixes_a_node


def symmetries_taking(torus: Torus, node: Node, images: Iterable[Node]) -> list[Symmetry]:
    """The maps that take `node` to one of the `images`."""
    (rows, cols), (row, col), targets = torus.sides, node, dict.fromkeys(images)
    if not torus.wraps:
        return [each for each in every_symmetry(torus) if each(node) in targets]
    return [
        Symmetry(rows, cols, row, col, frame).onto(Symmetry(rows, cols, to_row, to_col, 0))
        for frame, (to_row, to_col) in product(own_frames(torus), targets)
    ]
