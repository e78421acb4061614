"""Which starts a check covers: classes of symmetry, narrowed by what the algorithm declares."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, pairwise, product
from typing import NamedTuple

from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.draws import draw_start
from torus_swarm.model.lawful import Starts
from torus_swarm.model.start import Start
from torus_swarm.model.torus import MIN_SIDE, Node, Torus


class Selection(NamedTuple):
    """The starts of one size, as data for a process that does not hold the algorithm."""

    torus: Torus
    robots: int
    classes: str
    are_whole_classes: bool
    towers: bool
    pictured: tuple[Start, ...] | None
    """All of them, where the algorithm lists them."""


def chosen_starts(algorithm: Algorithm, robots: int, classes: str) -> Starts:
    """The size has been admitted or forced. Conditions meant for other counts do not apply."""
    declared = algorithm.starts
    if declared is None or robots not in declared.counts:
        return Starts(classes=classes)
    return replace(declared, classes=classes, min_side=MIN_SIDE, unless_size=None)


def select(algorithm: Algorithm, torus: Torus, counts: list[int], classes: str) -> list[Selection]:
    selections, colours = [], algorithm.terms.senses.colours
    for robots in counts:
        starts, pictured = chosen_starts(algorithm, robots, classes), None
        if starts.pictures:
            listed = starts.pictured(torus, robots, colours)
            pictured = tuple(start for start in listed if not starts.refuses(start, colours))
        selections.append(
            Selection(torus, robots, classes, starts.are_whole_classes, starts.towers, pictured)
        )
    return selections


def starts_on(algorithm: Algorithm, selection: Selection, nodes: list[Node]) -> Iterator[Start]:
    """Every chosen start that occupies exactly these nodes, some of them images of others."""
    starts = chosen_starts(algorithm, selection.robots, selection.classes)
    colours = algorithm.terms.senses.colours
    letters = starts.colours or colours[:1] or [""]
    for cuts in combinations(range(1, selection.robots), len(nodes) - 1):
        heights = [end - begin for begin, end in pairwise([0, *cuts, selection.robots])]
        robots = tuple(n for n, height in zip(nodes, heights, strict=True) for _ in range(height))
        for stacks in product(*(combinations_with_replacement(letters, h) for h in heights)):
            start = Start(selection.torus.wide, robots, "".join(map("".join, stacks)))
            if not starts.refuses(start, colours):
                yield start


def draw_chosen(algorithm: Algorithm, selection: Selection, seed: int) -> Start | None:
    starts = chosen_starts(algorithm, selection.robots, selection.classes)
    colours = algorithm.terms.senses.colours
    start = draw_start(starts, colours, selection.torus, selection.robots, seed)
    return None if starts.refuses(start, colours) else start
