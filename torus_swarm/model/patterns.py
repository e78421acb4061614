"""Where a picture of robots may lie in a space: as a start, and as a target.

The picture of a start keeps its empty margin, which can hold the robots away from a wall. It
lies against any walls that it shows. The picture of a target is only a pattern, which counts in any
place and any allowed image.
"""

from collections.abc import Hashable, Iterable, Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from torus_swarm.model.picture import Picture, read_picture
from torus_swarm.model.start import Start, form_of
from torus_swarm.model.symmetry import (
    FLIP_COLS,
    FLIP_ROWS,
    TRANSPOSE,
    Frames,
    Symmetry,
    frames_of_shape,
    seen_step,
)
from torus_swarm.model.torus import Node, Step, Torus, as_lattice

_Pattern = tuple[tuple[Node, str], ...]
"""Each robot's node and colour, in order, moved up and left as far as they go."""


class _Layout(NamedTuple):
    """One image of a picture, in the top left corner of the space."""

    nodes: list[Node]
    colours: str
    shifts: tuple[range, range]
    """How far it may be moved down and across. Where the space wraps, symmetries do that."""


def pictured_starts(
    pictures: Iterable[str], torus: Torus, robots: int, colours: str
) -> Iterator[Start]:
    """Yield the pictures of so many robots, once in every place and way that they can be laid."""
    seen: set[tuple[tuple[Node, ...], str]] = set()
    for nodes, letters, shifts in _layouts(tuple(pictures), torus, colours):
        if len(nodes) != robots:
            continue
        for down, across in product(*shifts):
            moved = tuple((row + down, col + across) for row, col in nodes)
            if (moved, letters) not in seen and all(node in torus for node in moved):
                seen.add((moved, letters))
                yield Start(torus, moved, letters)


def is_pictured(start: Start, pictures: tuple[str, ...], colours: str) -> bool:
    """Whether the start is one of the `pictured_starts`, up to a symmetry of its space."""
    torus = as_lattice(start.space, "Pictures")
    if torus.wraps:
        return form_of(start) in _forms_of_starts(pictures, torus, len(start.robots), colours)
    for image, layout in product(start.images(), _layouts(pictures, torus, colours)):
        if _pattern(image.robots, image.colours) == _pattern(layout.nodes, layout.colours):
            (top, left), (own_top, own_left) = _corner(image.robots), _corner(layout.nodes)
            if top - own_top in layout.shifts[0] and left - own_left in layout.shifts[1]:
                return True
    return False


def shifts_of(picture: Picture, frame: int, torus: Torus) -> tuple[range, range]:
    """Return how far an image of a picture may lie from the top, and from the left."""
    spare_rows, spare_cols = _spare_room(picture, frame, torus)
    if picture.walls and (torus.wraps or min(spare_rows, spare_cols) < 0):
        return range(0), range(0)
    if torus.wraps:
        return range(1), range(1)
    walls = {seen_step(wall, frame) for wall in picture.walls}
    return (
        _shifts_between(max(spare_rows, 0), (-1, 0) in walls, (1, 0) in walls),
        _shifts_between(max(spare_cols, 0), (0, -1) in walls, (0, 1) in walls),
    )


def _shifts_between(spare: int, touches_near_wall: bool, touches_far_wall: bool) -> range:
    return range(spare if touches_far_wall else 0, 1 if touches_near_wall else spare + 1)


def forms_a_pattern(placement: Start, pictures: tuple[str, ...], colours: str) -> bool:
    """Whether the robots form one of the pictures, in any place and any allowed image."""
    torus = as_lattice(placement.space, "Pictures")
    return bool(pictures) and _shape(placement, torus) in _shapes(pictures, torus, colours)


@lru_cache(16)
def _forms_of_starts(
    pictures: tuple[str, ...], torus: Torus, robots: int, colours: str
) -> set[Hashable]:
    return set(map(form_of, pictured_starts(pictures, torus, robots, colours)))


@lru_cache(16)
def _layouts(pictures: tuple[str, ...], torus: Torus, colours: str) -> list[_Layout]:
    """A picture of the whole space lies as it is drawn. A smaller one may be turned and moved."""
    frames = _frames(torus)
    layouts = []
    for picture in map(read_picture, pictures):
        fitting = [frame for frame in frames if min(_spare_room(picture, frame, torus)) >= 0]
        for frame in (0,) if picture.sides == torus.sides else fitting or frames:
            shifts = shifts_of(picture, frame, torus)
            layouts.append(_Layout(_turned(picture, frame), picture.colours(colours), shifts))
    return layouts


@lru_cache(16)
def _shapes(pictures: tuple[str, ...], torus: Torus, colours: str) -> set[Hashable]:
    """The `_shape` of every placement that forms one of the pictures."""
    frames = _frames(torus)
    shapes: set[Hashable] = set()
    for picture, frame in product(map(read_picture, pictures), frames):
        pattern = _pattern(_turned(picture, frame), picture.colours(colours))
        nodes, letters = zip(*pattern, strict=True)
        if not torus.wraps:
            shapes.add(pattern)
        elif all(node in torus for node in nodes):
            shapes.add(form_of(Start(torus, nodes, "".join(letters))))
    return shapes


def _shape(placement: Start, torus: Torus) -> Hashable:
    """What is left of a placement once its place is forgotten."""
    if torus.wraps:
        return form_of(placement)
    return _pattern(placement.robots, placement.colours)


def _frames(torus: Torus) -> Frames:
    """The images of a picture that the orientation allows, whether or not the space has them."""
    if torus.is_plain:
        return 0, TRANSPOSE  # Its own symmetries give the others.
    return frames_of_shape(1 if torus.has_one_row else 2, 2, torus.orientation)


def _spare_room(picture: Picture, frame: int, torus: Torus) -> Step:
    rows, cols = picture.sides[::-1] if frame & TRANSPOSE else picture.sides
    return torus.rows - rows, torus.cols - cols


def _turned(picture: Picture, frame: int) -> list[Node]:
    rows, cols = picture.sides
    corner = rows - 1 if frame & FLIP_ROWS else 0, cols - 1 if frame & FLIP_COLS else 0
    return Symmetry(rows, cols, *corner, frame).of(picture.nodes)


def _corner(nodes: Iterable[Node]) -> Node:
    rows, cols = zip(*nodes, strict=True)
    return min(rows), min(cols)


def _pattern(nodes: tuple[Node, ...] | list[Node], colours: str) -> _Pattern:
    top, left = _corner(nodes)
    moved = [(row - top, col - left) for row, col in nodes]
    return tuple(sorted(zip(moved, colours or [""] * len(moved), strict=True)))
