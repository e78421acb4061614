"""Turning a walk into looks and moves that real robots can be made to repeat."""

from typing import NamedTuple

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.policy import act_of
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.states import States
from torus_swarm.checker.core.tags import SAME_COLOUR, STAY, Act, Pick
from torus_swarm.checker.counterexamples.walks import NotRetraced, Stride, Walk
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError
from torus_swarm.files.events import Ended, Event, Failed, Lit, Looked, Moved, Stayed
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.space import space_for
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.usercode.algorithm import LoadedAlgorithm

_SECONDS_AN_EVENT = 0.001


class Schedule(NamedTuple):
    strides: list[Stride]
    looks: list[dict[int, Act]]
    """Before each stride: who looks, and what they decide."""
    cycle_from: int | None
    finding: Finding


def schedule_of(dynamics: Dynamics, path: Walk, loop: Walk, finding: Finding) -> Schedule:
    """Each action gets the latest look that offers it."""
    strides, next_lap = path.strides + loop.strides, Walk(dynamics, loop.here)
    if not dynamics.problem.in_rounds:
        # A look near the loop's end may serve an action of the next lap.
        next_lap.follow(dynamics.codec.keys(s.state)[0] for s in loop.strides if s.picks)
    states = States.joined([path.states, loop.states[1:], next_lap.states[1:]])
    offered, tags = dynamics.look(states).offers, dynamics.tags
    looks: list[dict[int, Act]] = [{} for _ in range(len(states))]
    for time, stride in enumerate(strides + next_lap.strides):
        for robot, (_, _, act) in stride.picks.items():
            if act and not tags[states.tags[time, robot]].committed:
                times = (
                    t for t in range(time, -1, -1) if act in tags.offers.items[offered[t, robot]]
                )
                if (looked_at := next(times, None)) is None:
                    raise NotRetraced
                looks[looked_at][robot] = act
    return Schedule(strides, looks, len(path.strides) if loop.strides else None, finding)


def enact(
    problem: Problem, algorithm: LoadedAlgorithm, world: World, schedule: Schedule
) -> list[Event]:
    """Play it in the coordinator's world with the robots' own code, and record it."""
    play, finding, cycle_from = _Play(problem, algorithm, world), schedule.finding, None
    for time, stride in enumerate(schedule.strides):
        if time == schedule.cycle_from:
            cycle_from = world.events
        play.stride(stride, schedule.looks[time])
    if finding.verdict is Verdict.STUCK:
        play.rest()
    elif finding.verdict is Verdict.ERROR:
        finding = play.fail() or finding
    return [*play.events, Ended(*finding, cycle_from, t=play.now)]


class _Play:
    def __init__(self, problem: Problem, algorithm: LoadedAlgorithm, world: World) -> None:
        self._problem, self._algorithm, self._world = problem, algorithm, world
        self._colours, self._steps = (
            problem.declaration.senses.colours,
            space_for(world.torus).steps,
        )
        self._began = world.now
        self.events: list[Event] = []

    @property
    def now(self) -> float:
        return round(self._began + len(self.events) * _SECONDS_AN_EVENT, 6)

    def stride(self, stride: Stride, looks: dict[int, Act]) -> None:
        """In a round everyone looks before anyone answers."""
        world, resting = self._world, list(stride.rests)
        if self._problem.synchrony is Synchrony.FSYNC:
            everyone = range(len(world.bodies) if stride.picks else 0)
            resting = [robot for robot in everyone if robot not in stride.picks]
        # One that holds an action for the next lap needs no rest to be served.
        resting = [robot for robot in resting if robot not in world.deciding]
        for robot in resting:
            self._look(robot, STAY)
            if not world.in_rounds:
                self._record(Stayed(robot, t=self.now))
        for robot, action in looks.items():
            self._look(robot, action)
        for robot in resting if world.in_rounds else ():
            self._record(Stayed(robot, t=self.now))
        for robot, pick in stride.picks.items():
            self._act(robot, pick)

    def rest(self) -> None:
        everyone = tuple(range(len(self._world.bodies)))
        for robot in everyone:
            self._look(robot, STAY)
        for robot in everyone:
            self._record(Stayed(robot, t=self.now))

    def fail(self) -> Finding | None:
        """None if it was not a robot's call that failed, but the invariant's."""
        world = self._world
        for robot in sorted(set(range(len(world.bodies))) - world.deciding):
            for frame in world.frames:
                try:
                    self._decisions(robot, frame)
                except AlgorithmError as error:
                    self._record(Looked(robot, frame, t=self.now))
                    self._record(Failed(robot, str(error), t=self.now))
                    return Finding(Verdict.ERROR, f"Robot {robot}: {error}")
        if not self._algorithm.goal.invariant:
            raise NotRetraced
        return None

    def _record(self, event: Event) -> None:
        self._world.apply(event)
        self.events.append(event)

    def _decisions(self, robot: int, frame: int) -> list[Act]:
        actions = self._algorithm.actions(self._world.view(Looked(robot, frame, t=0)))
        return [act_of(action, frame, self._steps, self._colours) for action in actions]

    def _look(self, robot: int, action: Act) -> None:
        for frame in self._world.frames:
            if action in self._decisions(robot, frame):
                self._record(Looked(robot, frame, t=self.now))
                return
        raise NotRetraced

    def _act(self, robot: int, pick: Pick) -> None:
        assert pick.act
        world, (direction, colour) = self._world, pick.act
        node = world.bodies[robot].node
        to = world.torus.step(node, self._steps[direction]) if direction else None
        if colour != SAME_COLOUR:
            self._record(Lit(robot, self._colours[colour], to, t=self.now))
        if pick.after.committed:
            return
        if to:
            self._record(Moved(robot, node, to, world.is_stale(robot), t=self.now))
        else:
            self._record(Stayed(robot, t=self.now))
