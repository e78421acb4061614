"""From what the user asked for to a start, a space and numbers of robots."""

import operator
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

from torus_swarm.errors import InputError
from torus_swarm.files.grids import start_of_grid
from torus_swarm.files.maps import grid_in
from torus_swarm.files.startfile import read_start
from torus_swarm.files.textfile import is_file
from torus_swarm.model.kinds import SPACES, space_in
from torus_swarm.model.start import (
    Start,
    check_robot_count,
)
from torus_swarm.model.torus import Node, Torus, TorusLike


class _Array(Protocol):
    """One of numpy's, which is not imported for the sake of a type."""

    def __array__(self) -> Any: ...

    def __iter__(self) -> Iterator[Any]: ...


StartLike = Start | str | PathLike[str] | Sequence[Node] | _Array
GridLike = TorusLike | PathLike[str]
CountsLike = int | str | Iterable[int]


def space_of(
    torus: TorusLike | None, ring: int | None, grid: GridLike | None = None, line: int | None = None
) -> Torus | None:
    return space_in({"torus": torus, "ring": ring, "grid": grid_in(grid), "line": line})


def spaces_in(sizes: Mapping[str, Any]) -> list[Torus]:
    """For each kind of space: one size, a list of sizes, or a range such as `6-20` of nodes."""
    spaces: list[Torus] = []
    for kind, given in sizes.items():
        if given is None:
            continue
        if kind in ("ring", "line"):
            each: list[Any] = _lengths(given, kind)
        else:
            is_one = not isinstance(given, Iterable) or _are_sides(given) or isinstance(given, str)
            each = [part for entry in ([given] if is_one else given) for part in _split(entry)]
        spaces += [SPACES[kind](grid_in(size) if kind == "grid" else size) for size in each]
    return list(dict.fromkeys(spaces))


def _lengths(given: Any, kind: str) -> list[Any]:
    if not isinstance(given, Iterable) or re.fullmatch(r"\s*-?\d+\s*", str(given)):
        return [given]
    text = given if isinstance(given, str) else ",".join(map(str, given))
    try:
        return parse_counts(text)
    except InputError:
        raise InputError(f"{text!r} is not the size of a {kind}. Write 9, 6-20 or 6,8.") from None


def _are_sides(given: object) -> bool:
    return isinstance(given, Torus) or (
        isinstance(given, tuple | list) and all(isinstance(side, Integral) for side in given)
    )


def _split(entry: object) -> list[Any]:
    is_a_list = isinstance(entry, str) and not is_file(entry)
    return [part.strip() for part in str(entry).split(",")] if is_a_list else [entry]


def given_start(
    start: StartLike, size: Torus | None, robots: int | None, usual_size: Torus, colours: str = ""
) -> Start:
    """`size` and `robots` must agree with it. `colours` are those that the algorithm declares."""
    if isinstance(start, str | PathLike):
        start = read_start(Path(start), size, colours, usual_size)
    elif not isinstance(start, Start):
        start = start_of_grid(start, size or usual_size) or Start(size or usual_size, _nodes(start))
    if size and size.oriented(start.torus.orientation) != start.torus:
        raise InputError(
            f"The start is on a {start.torus.name}, not {size}. Leave --{size.kind} out."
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
