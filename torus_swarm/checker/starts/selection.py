"""Which starts a check covers: classes of symmetry, narrowed by what the algorithm declares."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, pairwise, product
from typing import NamedTuple

from torus_swarm.errors import InputError
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.draws import draw_start
from torus_swarm.model.lawful import ANY_SIDE, Starts
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Torus


class Selection(NamedTuple):
    """The starts of one size, as data for a process that does not hold the algorithm."""

    torus: Torus
    robots: int
    classes: str
    are_whole_classes: bool
    towers: bool
    pictured: tuple[Start, ...] | None
    """All of them, where the algorithm lists them."""
    connected: int | None = None


def chosen_starts(algorithm: Algorithm, robots: int, classes: str) -> Starts:
    """The size has been admitted or forced. Conditions meant for other counts do not apply."""
    declared = algorithm.starts
    if declared is None or robots not in declared.counts:
        return Starts(classes=classes)
    return replace(declared, classes=classes, min_side=ANY_SIDE, unless_size=None)


def select(algorithm: Algorithm, torus: Torus, counts: list[int], classes: str) -> list[Selection]:
    selections, colours = [], algorithm.declaration.senses.colours
    for robots in counts:
        starts, pictured = chosen_starts(algorithm, robots, classes), None
        if starts.pictures:
            listed = starts.pictured(torus, robots, colours)
            pictured = tuple(start for start in listed if not starts.refuses(start, colours))
        shape = starts.are_whole_classes, starts.towers, pictured, starts.connected
        selections.append(Selection(torus, robots, classes, *shape))
    return selections


def starts_on(
    algorithm: Algorithm, selection: Selection, shapes: Iterable[Start], trials: Iterator[int]
) -> Iterator[Start]:
    """Every chosen start on exactly the nodes of a shape, some of them images of others.

    One start stands for its class, so a lawful image of a refused one would go unchecked. Images
    are tried for as long as `trials` lasts.
    """
    starts = chosen_starts(algorithm, selection.robots, selection.classes)
    colours = algorithm.declaration.senses.colours
    # The shapes were grown to be connected.
    starts = replace(starts, connected=None)
    for start in fillings(starts, colours, selection.robots, shapes):
        if not starts.refuses(start, colours):
            yield start
        elif starts.unless:
            images = (image for _, image in zip(trials, start.images(), strict=False))
            _check_all_are_refused(start, images, starts, colours)


def fillings(starts: Starts, colours: str, robots: int, shapes: Iterable[Start]) -> Iterator[Start]:
    letters = starts.colours or colours[:1] or [""]
    for shape in shapes:
        yield from _fillings(shape.torus, shape.robots, robots, letters)


def _fillings(
    torus: Torus, nodes: Sequence[Node], robots: int, letters: Sequence[str]
) -> Iterator[Start]:
    """Every way to give the nodes towers and colours."""
    for cuts in combinations(range(1, robots), len(nodes) - 1):
        heights = [end - begin for begin, end in pairwise([0, *cuts, robots])]
        places = tuple(n for n, height in zip(nodes, heights, strict=True) for _ in range(height))
        for stacks in product(*(combinations_with_replacement(letters, h) for h in heights)):
            yield Start(torus, places, "".join(map("".join, stacks)))


def _check_all_are_refused(
    start: Start, images: Iterable[Start], starts: Starts, colours: str
) -> None:
    for image in images:
        if not starts.refuses(image, colours):
            raise InputError(
                f"`unless` refuses robots on {start.where}, but not their image on {image.where}."
                " Robots have no coordinates, so let it depend on distances, towers and colours"
                " alone, or list the starts as `pictures`."
            )


def draw_chosen(algorithm: Algorithm, selection: Selection, seed: int) -> Start | None:
    starts = chosen_starts(algorithm, selection.robots, selection.classes)
    colours = algorithm.declaration.senses.colours
    start = draw_start(starts, colours, selection.torus, selection.robots, seed)
    return None if starts.refuses(start, colours) else start
