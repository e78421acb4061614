"""How far a start may shrink. A failure from a start that was never meant is no lesson."""

from typing import NamedTuple

from torus_swarm.checker.starts.selection import Selection, select
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.lawful import CLASSES
from torus_swarm.model.smaller import distinct_spaces, keeps_the_papers_limits, spaces_within
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start, StartClass, class_of

# An algorithm that declares no starts is taken to need what the paper's theorem needs.
_USUAL_MIN_ROBOTS = 3
_CLASSES_UP_TO = {
    StartClass.RIGID: "rigid",
    StartClass.SYMMETRIC: "all",
    StartClass.IMPOSSIBLE: "any",
}


class Bounds(NamedTuple):
    """The starts that shrinking may use.

    They are the lawful ones. If the algorithm declares none, they keep the traits of the `first`
    start.
    """

    first: Start
    are_declared: bool
    classes: str

    def allow_size(self, algorithm: Algorithm, space: Space, robots: int) -> bool:
        if self.are_declared:
            return not algorithm.refuses_size(space, robots)
        has_enough = robots >= min(len(self.first.robots), _USUAL_MIN_ROBOTS)
        return has_enough and keeps_the_papers_limits(space, self.first.space)

    def allow(self, algorithm: Algorithm, start: Start) -> bool:
        if self.are_declared:
            return not algorithm.refuses(start)
        return (
            self.allow_size(algorithm, start.space, len(start.robots))
            and (_has_a_tower(self.first) or not _has_a_tower(start))
            and set(start.colours) <= set(self.first.colours)
            and class_of(start) in CLASSES[self.classes]
        )


def bounds_of(algorithm: Algorithm, first: Start) -> Bounds:
    if algorithm.starts and not algorithm.refuses(first):
        return Bounds(first, True, algorithm.starts.classes)
    return Bounds(first, False, _CLASSES_UP_TO[class_of(first)])


def allowed(algorithm: Algorithm, bounds: Bounds, starts: list[Start]) -> list[Start]:
    return [start for start in dict.fromkeys(starts) if bounds.allow(algorithm, start)]


def smaller_sizes(algorithm: Algorithm, bounds: Bounds, best: Start) -> list[Selection]:
    """List sizes to search whole: fewer robots on a few spaces, or as many on a smaller one."""
    robots, own = len(best.robots), best.space
    lawful = [space for space in spaces_within(own) if bounds.allow_size(algorithm, space, robots)]
    spaces = [*lawful[:3], own, bounds.first.space]
    return [
        selection
        for space in distinct_spaces(spaces)
        for count in range(1, min(robots + (space.size < own.size), space.size))
        if bounds.allow_size(algorithm, space, count)
        for selection in select(algorithm, space, [count], bounds.classes)
    ]


def _has_a_tower(start: Start) -> bool:
    return len(set(start.robots)) < len(start.robots)
