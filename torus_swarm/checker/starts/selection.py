"""Which starts a check covers: classes of symmetry, narrowed by what the algorithm declares."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import combinations, combinations_with_replacement, pairwise, product
from typing import NamedTuple

from torus_swarm.errors import InputError, MachineError
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.draws import draw_start
from torus_swarm.model.lawful import ANY_SIDE, Starts
from torus_swarm.model.space import Node, Space
from torus_swarm.model.start import Start, rigid_start_may_exist


class Selection(NamedTuple):
    """The starts of one size, as data for a process that does not hold the algorithm."""

    space: Space
    robots: int
    classes: str
    are_whole_classes: bool
    towers: bool
    pictured: tuple[Start, ...] | None
    """All the starts, if the algorithm lists them as pictures."""
    connected: int | None = None


@lru_cache(64)
def chosen_starts(algorithm: Algorithm, space: Space, robots: int, classes: str) -> Starts:
    """The conditions on the starts of a size that has been admitted or forced.

    Those meant for other numbers of robots do not apply. On a forced size, neither do those that
    leave no start there, so that `--force` has something to check.
    """
    declared = algorithm.starts
    if declared is None or robots not in declared.counts:
        return Starts(classes=classes)
    starts = replace(declared, classes=classes, min_side=ANY_SIDE, unless_size=None)
    if not (algorithm.refuses_size(space, robots) and (starts.unless or starts.pictures)):
        return starts
    if starts.unless:
        starts = replace(starts, unless=partial(_refusal_of_every_image, starts.unless))
    if _has_a_start(starts, algorithm.declaration.senses.colours, space, robots):
        return starts
    towers = starts.towers or robots > space.size
    return Starts(
        classes=classes, towers=towers, colours=starts.colours, connected=starts.connected
    )


def _refusal_of_every_image(unless: Callable[[Start], str | None], start: Start) -> str | None:
    """Return the reason of `unless`, but only if it refuses all images of the start.

    On a size that it was not written for, `unless` may raise, or depend on coordinates.
    """
    try:
        return unless(start) if all(map(unless, start.images())) else None
    except MachineError:
        raise
    except Exception:
        return None


def _has_a_start(starts: Starts, colours: str, space: Space, robots: int) -> bool:
    """Whether a lawful start exists, as far as random draws can tell."""
    is_rigid = starts.classes == "rigid" and starts.are_whole_classes
    if is_rigid and not rigid_start_may_exist(space, robots):
        return False
    try:
        return not starts.refuses(draw_start(starts, colours, space, robots, 0), colours)
    except InputError:
        return False


def classes_when_forced(algorithm: Algorithm, space: Space, counts: list[int], usual: str) -> str:
    """The `usual` classes, or `any` if they have no start for any of these numbers of robots."""
    colours = algorithm.declaration.senses.colours
    starts = (chosen_starts(algorithm, space, robots, usual) for robots in counts)
    found = (_has_a_start(each, colours, space, n) for each, n in zip(starts, counts, strict=True))
    return usual if usual == "any" or any(found) else "any"


def select(
    algorithm: Algorithm,
    space: Space,
    counts: list[int],
    classes: str,
    check_deadline: Callable[[], None] | None = None,
) -> list[Selection]:
    """One selection for each number of robots. `check_deadline` may raise to end the listing."""
    selections, colours = [], algorithm.declaration.senses.colours
    for robots in counts:
        starts, listed = chosen_starts(algorithm, space, robots, classes), []
        for start in starts.each_pictured(space, robots, colours):
            if check_deadline:
                check_deadline()
            if not starts.refuses_placement(start):
                listed.append(start)
        pictured = tuple(listed) if starts.pictures else None
        shape = starts.are_whole_classes, starts.towers, pictured, starts.connected
        selections.append(Selection(space, robots, classes, *shape))
    return selections


def starts_on(
    algorithm: Algorithm, selection: Selection, shapes: Iterable[Start], trials: Iterator[int]
) -> Iterator[Start]:
    """Every chosen start on exactly the nodes of a shape, some of them images of others.

    One start stands for its class, so a lawful image of a refused one would go unchecked. Images
    are tried for as long as `trials` lasts.
    """
    starts = chosen_starts(algorithm, selection.space, selection.robots, selection.classes)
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
        yield from _fillings(shape.space, shape.robots, robots, letters)


def _fillings(
    space: Space, nodes: Sequence[Node], robots: int, letters: Sequence[str]
) -> Iterator[Start]:
    """Every way to give the nodes towers and colours."""
    for cuts in combinations(range(1, robots), len(nodes) - 1):
        heights = [end - begin for begin, end in pairwise([0, *cuts, robots])]
        places = tuple(n for n, height in zip(nodes, heights, strict=True) for _ in range(height))
        for stacks in product(*(combinations_with_replacement(letters, h) for h in heights)):
            yield Start(space, places, "".join(map("".join, stacks)))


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


def draw_chosen(
    algorithm: Algorithm, selection: Selection, seed: int, must_act: bool = False
) -> Start | None:
    """Draw one of the selection's starts. With `must_act`, avoid those that need no action."""
    starts = chosen_starts(algorithm, selection.space, selection.robots, selection.classes)
    colours, goal = algorithm.declaration.senses.colours, algorithm.goal if must_act else None
    start = draw_start(starts, colours, selection.space, selection.robots, seed, goal)
    return None if starts.refuses(start, colours) else start
