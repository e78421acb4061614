"""From what the user asked for to a start, and whether the algorithm may be run on it."""

import operator
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from torus_swarm.errors import InputError
from torus_swarm.files.startfile import read_start
from torus_swarm.model.start import (
    Start,
    check_robot_count,
    check_robots_fit,
    random_start,
)
from torus_swarm.model.torus import Node, Torus, TorusLike

DEFAULT_TORUS = Torus(5, 6)
DEFAULT_ROBOTS = 8

StartLike = Start | str | Path | Sequence[Node]
CountsLike = int | str | Iterable[int]


def choose_start(
    torus: TorusLike | None, robots: int | None, start: StartLike | None, seed: int
) -> Start:
    size = None if torus is None else Torus.parse(torus)
    if start is None:
        size = size or DEFAULT_TORUS
        return random_start(
            size, min(DEFAULT_ROBOTS, size.size // 2) if robots is None else robots, seed
        )
    if isinstance(start, str | Path):
        start = read_start(Path(start), size)
    elif not isinstance(start, Start):
        start = Start(size or DEFAULT_TORUS, _nodes(start))
    if size not in (None, start.torus):
        raise InputError(f"The start is on a {start.torus} torus, not {size}. Leave --torus out.")
    if robots not in (None, len(start.robots)):
        raise InputError(
            f"The start has {len(start.robots)} robots, not {robots}. Leave --robots out."
        )
    return start


def _nodes(pairs: Sequence[Node]) -> tuple[Node, ...]:
    try:
        return tuple((operator.index(row), operator.index(col)) for row, col in pairs)
    except (TypeError, ValueError):
        raise InputError("A start is a file's path, or a list of (row, col) pairs.") from None


def parse_counts(robots: CountsLike) -> list[int]:
    """Read `8`, `3-8` or `3,5,23-27`."""
    if isinstance(robots, int | str):
        robots = [count for part in str(robots).split(",") for count in _span(part)]
    counts = sorted(set(robots))
    for count in counts or [0]:
        check_robot_count(count)
    return counts


def counts_for(torus: Torus, robots: CountsLike) -> list[int]:
    counts = parse_counts(robots)
    check_robots_fit(torus, counts[-1])
    return counts


def _span(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?", text)
    first, last = (int(match[1]), int(match[2] or match[1])) if match else (1, 0)
    if first > last:
        raise InputError(f"{text!r} is not a number of robots. Write 8, 3-8 or 3,5,7.")
    check_robot_count(last)
    return range(first, last + 1)
