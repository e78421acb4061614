"""Turning a walk into looks and moves that real robots can be made to repeat."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.states import StateBatch
from torus_swarm.checker.counterexamples.walks import FaultStep, NamedStep, NotRetraced, Walk
from torus_swarm.coordinator.fault_note import with_faults_named
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError
from torus_swarm.faults.crash import Crash
from torus_swarm.faults.misread import Misread
from torus_swarm.files.events import Ended, Event, Failed, Faulted, Lit, Looked, Moved, Stayed
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.tags import SAME_COLOUR, STAY, Choice, NumberedAction
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.model.view import Action, AnyView
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.witness import AlgorithmWitness

_SECONDS_AN_EVENT = 0.001
_VIEWS_REMEMBERED = 4096


class ScheduledLook(NamedTuple):
    decides: NumberedAction
    is_misread: bool = False


class Schedule(NamedTuple):
    strides: list[NamedStep]
    looks: list[dict[int, ScheduledLook]]
    """The looks that come before each step, by robot."""
    cycle_from: int | None
    finding: Finding
    fails_on_a_misreading: bool


def schedule_of(dynamics: Dynamics, path: Walk, loop: Walk, finding: Finding) -> Schedule:
    """Decide when each robot looks: at the last moment that gives the action which it takes."""
    strides, next_lap = path.strides + loop.strides, Walk(dynamics, loop.here)
    if not dynamics.problem.in_rounds:
        # A look near the loop's end may serve an action of the next lap.
        next_lap.follow(dynamics.codec.keys(s.state)[0] for s in loop.strides if s.picks)
    states = StateBatch.joined([path.states, loop.states[1:], next_lap.states[1:]])
    offered, tags = dynamics.look(states).offers, dynamics.tags
    looks: list[dict[int, ScheduledLook]] = [{} for _ in range(len(states))]
    misled_at: dict[int, int] = {}
    for time, stride in enumerate(strides + next_lap.strides):
        if stride.strike and stride.strike.fault == Misread.name:
            misled_at[stride.strike.victim] = time
        for robot, (_, _, act) in stride.picks.items():
            assert act
            if (tag := tags[states.tags[time, robot]]).byzantine:
                looks[time][robot] = ScheduledLook(act)
            elif robot in misled_at:
                looks[misled_at.pop(robot)][robot] = ScheduledLook(act, is_misread=True)
            elif not tag.committed:
                offers = (tags.offers.items[offer] for offer in offered[time::-1, robot])
                if (ago := next((t for t, acts in enumerate(offers) if act in acts), None)) is None:
                    raise NotRetraced
                looks[time - ago][robot] = ScheduledLook(act)
    cycle_from = len(path.strides) if loop.strides else None
    return Schedule(
        strides, looks, cycle_from, finding, bool(tags.has_failed(path.here.tags).any())
    )


def enact(
    problem: Problem, algorithm: LoadedAlgorithm, world: World, schedule: Schedule
) -> list[Event]:
    """Play a schedule in the coordinator's world with the algorithm, and return the events."""
    play, finding, cycle_from = _Play(problem, algorithm, world), schedule.finding, None
    for time, stride in enumerate(schedule.strides):
        if time == schedule.cycle_from:
            cycle_from = world.events
        play.stride(stride, schedule.looks[time])
    if (finding.verdict is Verdict.STUCK or finding.verdict.meets_goal) and cycle_from is None:
        play.rest()
    elif finding.verdict is Verdict.ERROR:
        finding = play.fail(schedule.fails_on_a_misreading) or finding
    finding = with_faults_named(finding, world, AlgorithmWitness(algorithm).would_act)
    return [*play.events, Ended(*finding, cycle_from, t=play.now)]


class _Play:
    """Turns a schedule into events. It finds a frame for each look that gives the wanted action."""

    def __init__(self, problem: Problem, algorithm: LoadedAlgorithm, world: World) -> None:
        self._problem, self._algorithm, self._world = problem, algorithm, world
        self._colours, self._numbered = (
            problem.declaration.senses.colours,
            numbered_space(world.space),
        )
        self._began = world.now
        self._actions = lru_cache(_VIEWS_REMEMBERED)(self._ask)
        self.events: list[Event] = []

    @property
    def now(self) -> float:
        return round(self._began + len(self.events) * _SECONDS_AN_EVENT, 6)

    def stride(self, stride: NamedStep, looks: dict[int, ScheduledLook]) -> None:
        """Record one step with the looks before it. In a round, all look before anyone answers."""
        world, resting = self._world, list(stride.rests)
        if self._problem.synchrony is Synchrony.FSYNC:
            everyone = range(len(world.bodies) if stride.picks else 0)
            resting = [robot for robot in everyone if robot not in stride.picks]
        # One that holds an action for the next lap needs no rest to be served.
        resting = [robot for robot in resting if robot not in world.deciding | world.faulty]
        for robot in resting:
            self._look(robot, ScheduledLook(STAY))
            if not world.in_rounds:
                self._record(Stayed(robot, t=self.now))
        for robot, look in looks.items():
            self._look(robot, look)
        for robot in resting if world.in_rounds else ():
            self._record(Stayed(robot, t=self.now))
        for robot, pick in stride.picks.items():
            self._act(robot, pick)
        if stride.strike:
            self._strike(stride.strike)

    def rest(self) -> None:
        everyone = sorted(set(range(len(self._world.bodies))) - self._world.faulty)
        for robot in everyone:
            self._look(robot, ScheduledLook(STAY))
        for robot in everyone:
            self._record(Stayed(robot, t=self.now))

    def fail(self, on_a_misreading: bool) -> Finding | None:
        """Record the look on which the algorithm raises an error.

        Returns None if it was not a robot's call that failed, but the invariant's or the target's.
        """
        world = self._world
        for robot in sorted(set(range(len(world.bodies))) - world.deciding - world.faulty):
            for look in self._possible_looks(robot, on_a_misreading):
                try:
                    self._decisions(look)
                except AlgorithmError as error:
                    self._record_look(look)
                    self._record(Failed(robot, str(error), t=self.now))
                    return Finding(Verdict.ERROR, f"Robot {robot}: {error}")
        if not (self._algorithm.goal.invariant or self._algorithm.goal.target):
            raise NotRetraced
        return None

    def _record(self, event: Event) -> None:
        self._world.apply(event)
        self.events.append(event)

    def _record_look(self, look: Looked) -> None:
        self._record(replace(look, t=self.now))
        if look.misread is not None:
            self._record(Faulted(Misread.name, look.robot, t=self.now))

    def _possible_looks(self, robot: int, is_misread: bool) -> Iterator[Looked]:
        world = self._world
        own = world.bodies[robot].node
        for node in [each for each in world.space.nodes() if each != own] if is_misread else [None]:
            shows_a_colour = self._colours and node and node not in world.occupancy.heights
            for colour in self._colours if shows_a_colour else [None]:
                for frame in world.frames:
                    yield Looked(robot, frame, node, misread_colour=colour, t=0)

    def _ask(self, view: AnyView) -> tuple[Action, ...]:
        # The view is the cache's key, so the algorithm gets a copy that it may write to.
        return self._algorithm.actions(view.images((0,))[0])

    def _decisions(self, look: Looked) -> list[NumberedAction]:
        world, node = self._world, self._world.bodies[look.robot].node
        bearings = world.model.bearings(
            world.occupancy, node, world.frame_of(look), look.misread, look.misread_colour
        )
        return [
            act
            for action in self._actions(world.view(look))
            for act in self._numbered.acts_of(action, node, bearings, self._colours)
        ]

    def _look(self, robot: int, wanted: ScheduledLook) -> None:
        for look in self._possible_looks(robot, wanted.is_misread):
            # Where another wrong node makes the algorithm fail, that is another schedule.
            with suppress(AlgorithmError):
                if robot in self._world.faulty or wanted.decides in self._decisions(look):
                    self._record_look(look)
                    return
        raise NotRetraced

    def _strike(self, strike: FaultStep) -> None:
        """Record what a fault has changed. A misreading was recorded with its look."""
        body, node = self._world.bodies[strike.victim], self._numbered.nodes[strike.node]
        letter = self._colours[strike.colour : strike.colour + 1]
        to, colour = None if node == body.node else node, None if letter == body.colour else letter
        if strike.fault != Misread.name:
            self._record(Faulted(strike.fault, strike.victim, to=to, colour=colour, t=self.now))

    def _act(self, robot: int, pick: Choice) -> None:
        assert pick.act
        world, (direction, colour) = self._world, pick.act
        node = world.bodies[robot].node
        to = world.space.step(node, self._numbered.step_of(node, direction)) if direction else None
        if colour != SAME_COLOUR:
            self._record(Lit(robot, self._colours[colour], to, t=self.now))
        if pick.after.crashed:
            self._record(Faulted(Crash.name, robot, t=self.now))
        if pick.after.committed or pick.after.crashed:
            return
        if to:
            self._record(Moved(robot, node, to, world.is_stale(robot), t=self.now))
        else:
            self._record(Stayed(robot, t=self.now))
