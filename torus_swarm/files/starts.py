"""Turning the arguments `start` and `robots` into a `Start` and into numbers of robots.

A start may be a `Start`, a file's path, a list of nodes or a numpy array with a cell for each node.
"""

import operator
import re
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

from torus_swarm.errors import InputError
from torus_swarm.files.startfile import read_start
from torus_swarm.files.startfile.names import recorded_start, start_by_names
from torus_swarm.model.algorithm import DEFAULT_TORUS
from torus_swarm.model.numbers import is_from_numpy
from torus_swarm.model.space import Node, Space
from torus_swarm.model.start import (
    Start,
    check_robot_count,
)
from torus_swarm.model.torus import Torus, as_lattice

_NODE_LIST_WIDTH = 2


class _Array(Protocol):
    """A numpy array, described so that numpy need not be imported for the sake of a type."""

    def __array__(self) -> Any: ...

    def __iter__(self) -> Iterator[Any]: ...


StartLike = Start | str | PathLike[str] | _Array | Sequence[Any]
CountsLike = int | str | Iterable[int]


def given_start(
    start: StartLike, size: Space | None, robots: int | None, usual_size: Space, colours: str = ""
) -> Start:
    """Turn a start in any accepted form into a `Start`.

    `size` and `robots` are what the user stated besides, and must agree with it. `usual_size` is
    the space to assume without `size`. `colours` are those that the algorithm declares.
    """
    if isinstance(start, str | PathLike):
        start = recorded_start(Path(start)) or start
    if not (isinstance(start, Start) or isinstance(size or usual_size, Torus)):
        start = start_by_names(start, size or usual_size, colours)
    elif isinstance(start, str | PathLike):
        stated, usual = as_lattice(size) if size else None, as_lattice(size or usual_size)
        start = read_start(Path(start), stated, colours, usual)
    elif not isinstance(start, Start):
        lattice = as_lattice(size or usual_size)
        start = start_of_grid(start, lattice) or Start(lattice, _nodes(start))
    if size and size.oriented(start.space.orientation) != start.space:
        raise InputError(
            f"The start is on a {start.space.name}, not {size.short_text}. Leave --{size.kind} out."
        )
    if robots not in (None, len(start.robots)):
        raise InputError(
            f"The start has {len(start.robots)} robots, not {robots}. Leave --robots out."
        )
    return start


def _nodes(pairs: Iterable[Node]) -> tuple[Node, ...]:
    try:
        return tuple((operator.index(row), operator.index(col)) for row, col in pairs)
    except (TypeError, ValueError):
        raise InputError(
            "A start is a file's path, a numpy grid, or a list of (row, col) pairs."
        ) from None


def start_of_grid(value: Any, usual: Torus = DEFAULT_TORUS) -> Start | None:
    """Read an array whose cells count the robots on each node. Return None for any other value.

    An array of one row, or a list of bools, is a ring or a line. Two columns of numbers are a list
    of nodes, and so no grid.
    """
    are_flags = isinstance(value, list) and value and all(isinstance(c, bool) for c in value)
    if not (are_flags or (is_from_numpy(value) and value.ndim == 2)):
        return None
    import numpy as np

    value = np.array([value]) if are_flags else value
    if value.shape[1] == _NODE_LIST_WIDTH and value.dtype != bool:
        return None
    torus, heights = usual.resized(*value.shape), _heights(value)
    nodes = np.repeat(np.argwhere(heights), heights[heights > 0], axis=0)
    return Start(torus, tuple((row, col) for row, col in nodes.tolist()))


def _heights(grid: Any) -> Any:
    """Check that each cell is a number of robots, and return the cells as integers."""
    import numpy as np

    is_counts = grid.dtype.kind in "biuf" and np.isfinite(grid).all()
    if not is_counts or (grid < 0).any() or (grid != np.floor(grid, dtype=float)).any():
        raise InputError(
            "The grid holds a cell that is no number of robots. Use True and False, or whole"
            " numbers from 0 up."
        )
    if grid.shape[1] == _NODE_LIST_WIDTH + 1 and grid.max() > 1:
        raise InputError(
            "An array of three columns with numbers above 1 may be a grid or a list of nodes."
            " Give the (row, col) of each robot."
        )
    check_robot_count(int(grid.sum(dtype=float)))
    return grid.astype(int)


def parse_counts(robots: CountsLike) -> list[int]:
    """Read `8`, `3-8` or `3,5,23-27`."""
    if isinstance(robots, int | str):
        robots = [count for part in str(robots).split(",") for count in _span(part)]
    counts = sorted(set(robots))
    for count in counts or [0]:
        check_robot_count(count)
    return counts


def _span(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?", text)
    first, last = (int(match[1]), int(match[2] or match[1])) if match else (1, 0)
    if first > last:
        raise InputError(f"{text!r} is not a number of robots. Write 8, 3-8 or 3,5,7.")
    check_robot_count(last)
    return range(first, last + 1)
