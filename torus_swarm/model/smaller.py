"""Smaller spaces of the same kind, and how a start carries over to them."""

from collections.abc import Collection, Iterable, Iterator
from itertools import combinations

from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.model.symmetry import upright
from torus_swarm.model.torus import Torus

_USUAL_MIN_SIDE = 5


def spaces_within(space: Space) -> list[Space]:
    """Return the space and the smaller ones of its kind, the smallest first."""
    if not (torus := _resizable(space)):
        return [space]
    heights = [1] if torus.has_one_row else range(torus.min_side, torus.rows + 1)
    widths = range(torus.min_side, torus.cols + 1)
    smaller = (torus.resized(rows, cols) for rows in heights for cols in widths)
    return sorted(smaller, key=lambda each: each.size)


def distinct_spaces(spaces: Iterable[Space]) -> list[Space]:
    """Keep one of each set of spaces that robots cannot tell apart, such as 5x6 and 6x5."""
    by_shape = {upright(each) if isinstance(each, Torus) else each: each for each in spaces}
    return list(by_shape.values())


def keeps_the_papers_limits(space: Space, first: Space) -> bool:
    """Whether a torus has unequal sides of five or more, as far as `first` has them."""
    if not (isinstance(space, Torus) and isinstance(first, Torus) and space.wraps):
        return True
    return (
        space.rows >= min(first.rows, _USUAL_MIN_SIDE)
        and space.cols >= min(first.cols, _USUAL_MIN_SIDE)
        and (space.rows != space.cols or first.rows == first.cols)
    )


def without_many_lines(start: Start) -> Iterator[Start]:
    """Remove the emptiest half or quarter of the rows or columns, and the robots on them."""
    if not (torus := _resizable(start.space)):
        return
    for axis, side in enumerate(torus.sides):
        crowds = [sum(node[axis] == line for node in start.robots) for line in range(side)]
        emptiest = sorted(range(side), key=crowds.__getitem__)
        for count in side // 2, side // 4:
            yield from _without(start, torus, axis, emptiest[:count])


def without_lines(start: Start, count: int) -> Iterator[Start]:
    """Remove so many rows or columns in every way. Removing two at once keeps a parity."""
    if not (torus := _resizable(start.space)):
        return
    for axis, side in enumerate(torus.sides):
        for lines in combinations(range(side), count):
            yield from _without(start, torus, axis, lines)


def _resizable(space: Space) -> Torus | None:
    """Return the space if it has smaller versions, which a map or a graph has not."""
    return space if isinstance(space, Torus) and not space.obstacles else None


def _without(start: Start, torus: Torus, axis: int, lines: Collection[int]) -> Iterator[Start]:
    sides = list(torus.sides)
    numbers = {old: new for new, old in enumerate(sorted(set(range(sides[axis])) - set(lines)))}
    sides[axis] = len(numbers)
    kept = [robot for robot, node in enumerate(start.robots) if node[axis] in numbers]
    if lines and kept and sides[axis] >= torus.min_side:
        rest = start.only(kept)
        moved = [(row, numbers[col]) if axis else (numbers[row], col) for row, col in rest.robots]
        yield Start(torus.resized(*sides), tuple(moved), rest.colours)
