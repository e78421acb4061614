"""Whether a cycle can be fair. This is the one place that decides it.

A robot is served when it acts, or looks and stays. Within a strongly connected component each
robot can be served in turn, so a fair cycle exists if and only if none of these searches fails.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from torus_swarm.checker.dynamics import Problem, dynamics_of, may_stay
from torus_swarm.checker.states import Key, decode
from torus_swarm.checker.tags import SINGLED_OUT
from torus_swarm.checker.walks import Stride, Swarm, Walker, last_swarm
from torus_swarm.model.torus import NO_STEP


class Component(NamedTuple):
    keys: list[Key]
    """The first is the nearest to a start."""
    moves: bool
    """Whether a robot moves on some step within it."""


def failing_components(problem: Problem, components: list[Component]) -> list[str | None]:
    """For each: the cause, if it has a fair cycle that the goal forbids."""
    dynamics = dynamics_of(problem)
    causes = []
    with dynamics.algorithm.many_calls():
        for component in components:
            state = decode(component.keys[0], problem.torus)
            swarm = Swarm(state.robots(), state.neglected)
            failure = dynamics.judge.cycle(state, component.moves)
            is_fair = failure and fair_loop(Walker(dynamics), swarm, component)
            causes.append(failure.cause if failure and is_fair else None)
    return causes


def fair_loop(walker: Walker, swarm: Swarm, component: Component) -> list[Stride] | None:
    """A way back to a symmetric copy of `swarm` that serves every robot, with a move if it can."""
    tour = _Tour(walker, swarm, set(component.keys))
    for robot in range(len(swarm.robots)):
        if not tour.serve(robot):
            return None

    def is_lively(stride: Stride) -> bool:
        if component.moves:
            return any(option.step != NO_STEP for option in stride.acts.values())
        return bool(stride.acts)

    if not any(map(is_lively, tour.strides)):
        tour.strides += walker.retraced(filter(None, [tour.leg(is_lively)]))
    home = walker.key(swarm)
    if walker.key(tour.here) != home:
        way_home = tour.leg(lambda stride: walker.key(stride.swarm) == home)
        tour.strides += walker.retraced(filter(None, [way_home]))
    acting = {robot for stride in tour.strides for robot in stride.acts}
    return [stride for stride in tour.strides if acting.isdisjoint(stride.rests)]


class _Tour:
    def __init__(self, walker: Walker, first: Swarm, within: set[Key]) -> None:
        self._walker, self._first, self._within = walker, first, within
        self.strides: list[Stride] = []

    @property
    def here(self) -> Swarm:
        return last_swarm(self._first, self.strides)

    def serve(self, robot: int) -> bool:
        """Go on until the robot has been served, if it can be."""

        def can_rest(swarm: Swarm) -> bool:
            return may_stay(swarm.robots[robot], self._walker.choices(swarm))

        if not any(robot in stride.acts for stride in self.strides):
            if not can_rest(self.here):
                leg = self.leg(lambda stride: robot in stride.acts or can_rest(stride.swarm), robot)
                if leg is None:
                    return False
                self.strides += leg
            if not (self.strides and robot in self.strides[-1].acts):
                self.strides.append(Stride({}, self.here, rests=(robot,)))
        return True

    def leg(self, arrives: Callable[[Stride], bool], robot: int = 0) -> list[Stride] | None:
        """The fewest steps within the component, keeping track of one robot, up to such a step."""
        walker = self._walker
        queue: deque[list[Stride]] = deque([[]])
        seen = set()
        while queue:
            strides = queue.popleft()
            for stride in walker.strides(last_swarm(self.here, strides), first=robot):
                if walker.key(stride.swarm) not in self._within:
                    continue
                if arrives(stride):
                    return [*strides, stride]
                robots = list(stride.swarm.robots)
                robots[robot] = robots[robot][0], robots[robot][1] | SINGLED_OUT
                if (key := walker.key(Swarm(tuple(robots), stride.swarm.neglected))) not in seen:
                    seen.add(key)
                    queue.append([*strides, stride])
        return None
