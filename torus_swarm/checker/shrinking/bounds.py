"""How far a start may shrink. A failure from a start that was never meant is no lesson."""

from typing import NamedTuple

from torus_swarm.checker.starts.selection import Selection, select
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.lawful import CLASSES
from torus_swarm.model.smaller import keeps_the_papers_limits, spaces_within
from torus_swarm.model.start import Start, StartClass, class_of
from torus_swarm.model.symmetry import upright
from torus_swarm.model.torus import Torus

# An algorithm that declares no starts is taken to need what the paper's theorem needs.
_USUAL_MIN_ROBOTS = 3
_CLASSES_UP_TO = {
    StartClass.RIGID: "rigid",
    StartClass.SYMMETRIC: "all",
    StartClass.IMPOSSIBLE: "any",
}


class Bounds(NamedTuple):
    """What the algorithm declares. Failing that, the traits of the start that failed."""

    first: Start
    are_declared: bool
    classes: str

    def allow_size(self, algorithm: Algorithm, torus: Torus, robots: int) -> bool:
        if self.are_declared:
            return not algorithm.refuses_size(torus, robots)
        has_enough = robots >= min(len(self.first.robots), _USUAL_MIN_ROBOTS)
        return has_enough and keeps_the_papers_limits(torus, self.first.torus)

    def allow(self, algorithm: Algorithm, start: Start) -> bool:
        if self.are_declared:
            return not algorithm.refuses(start)
        return (
            self.allow_size(algorithm, start.torus, len(start.robots))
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
    """Fewer robots on the smallest spaces, its own and its first, or as many on a smaller one."""
    robots, own = len(best.robots), best.torus
    lawful = [torus for torus in spaces_within(own) if bounds.allow_size(algorithm, torus, robots)]
    tori = [*lawful[:3], own, bounds.first.torus]
    return [
        selection
        for torus in {upright(torus): torus for torus in tori}.values()
        for count in range(1, min(robots + (torus.size < own.size), torus.size))
        if bounds.allow_size(algorithm, torus, count)
        for selection in select(algorithm, torus, [count], bounds.classes)
    ]


def _has_a_tower(start: Start) -> bool:
    return len(set(start.robots)) < len(start.robots)
