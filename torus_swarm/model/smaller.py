"""Smaller spaces of the same kind, and how a start carries over to them."""

from collections.abc import Collection, Iterator
from itertools import combinations

from torus_swarm.model.kinds import like
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus

_USUAL_MIN_SIDE = 5


def spaces_within(torus: Torus) -> list[Torus]:
    """Itself included, the smallest first."""
    if torus.obstacles:
        return [torus]
    heights = [1] if torus.has_one_row else range(torus.min_side, torus.rows + 1)
    widths = range(torus.min_side, torus.cols + 1)
    return sorted((like(torus, r, c) for r in heights for c in widths), key=lambda each: each.size)


def keeps_the_papers_limits(torus: Torus, first: Torus) -> bool:
    """Sides of five that are unequal, as far as `first` has them. They are about tori."""
    return not torus.wraps or (
        torus.rows >= min(first.rows, _USUAL_MIN_SIDE)
        and torus.cols >= min(first.cols, _USUAL_MIN_SIDE)
        and (torus.rows != torus.cols or first.rows == first.cols)
    )


def without_many_lines(start: Start) -> Iterator[Start]:
    """Without the emptiest half or quarter of the rows or columns, and the robots on them."""
    for axis, side in enumerate((start.torus.rows, start.torus.cols)):
        crowds = [sum(node[axis] == line for node in start.robots) for line in range(side)]
        emptiest = sorted(range(side), key=crowds.__getitem__)
        for count in side // 2, side // 4:
            yield from _without(start, axis, emptiest[:count])


def without_lines(start: Start, count: int) -> Iterator[Start]:
    """In every way. Two at once keep a parity."""
    for axis, side in enumerate((start.torus.rows, start.torus.cols)):
        for lines in combinations(range(side), count):
            yield from _without(start, axis, lines)


def _without(start: Start, axis: int, lines: Collection[int]) -> Iterator[Start]:
    sides = [start.torus.rows, start.torus.cols]
    numbers = {old: new for new, old in enumerate(sorted(set(range(sides[axis])) - set(lines)))}
    sides[axis] = len(numbers)
    kept = [robot for robot, node in enumerate(start.robots) if node[axis] in numbers]
    if lines and kept and sides[axis] >= start.torus.min_side and not start.torus.obstacles:
        rest = start.only(kept)
        moved = [(row, numbers[col]) if axis else (numbers[row], col) for row, col in rest.robots]
        yield Start(like(start.torus, *sides), tuple(moved), rest.colours)
