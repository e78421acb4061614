"""Turning a walk into looks and moves that real robots can be made to repeat."""

from collections import defaultdict

from torus_swarm.checker.choices import action_mask
from torus_swarm.checker.dynamics import Dynamics
from torus_swarm.checker.tags import COLOUR, COMMITTED, STAY_BIT, Mask, Option, actions_in
from torus_swarm.checker.walks import NotRetraced, Stride, Swarm, Walker
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError
from torus_swarm.files.events import Ended, Event, Failed, Lit, Looked, Moved, Stayed
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.torus import NO_STEP, Step
from torus_swarm.model.verdict import Finding, Verdict

_SECONDS_AN_EVENT = 0.001


def enact(
    walker: Walker,
    world: World,
    first: Swarm,
    path: list[Stride],
    loop: list[Stride],
    finding: Finding,
) -> list[Event]:
    """Play a walk in the coordinator's world with the robots' own code, and record it."""
    play = _Play(walker.dynamics, world)
    looks = _plan_looks(walker, first, path, loop)
    cycle_from = None
    for time, stride in enumerate(path + loop):
        if loop and time == len(path):
            cycle_from = world.events
        play.stride(stride, looks[time])
    if finding.verdict is Verdict.STUCK:
        play.rest()
    elif finding.verdict is Verdict.ERROR:
        finding = play.fail() or finding
    return [*play.events, Ended(*finding, cycle_from, t=play.now)]


def _plan_looks(
    walker: Walker, first: Swarm, path: list[Stride], loop: list[Stride]
) -> dict[int, dict[int, Mask]]:
    """Before each stride: who looks, and what they decide. An action gets its latest look."""
    strides = path + loop
    if loop and not walker.dynamics.in_rounds:
        # A look near the loop's end may serve an action of the next lap.
        strides += walker.follow(loop[-1].swarm, (walker.key(s.swarm) for s in loop if s.acts))
    swarms = [first, *(stride.swarm for stride in strides)]
    offers = [walker.choices(swarm).masks for swarm in swarms[:-1]]
    looks: dict[int, dict[int, Mask]] = defaultdict(dict)
    for time, stride in enumerate(strides):
        for robot, option in stride.acts.items():
            node, tag = swarms[time].robots[robot]
            if not tag & COMMITTED:
                offered = (offers[t].get((node, tag & COLOUR), 0) for t in range(time, -1, -1))
                ago = walker.retraced(t for t, mask in enumerate(offered) if mask & option.action)
                looks[time - ago][robot] = option.action
    return looks


class _Play:
    def __init__(self, dynamics: Dynamics, world: World) -> None:
        self._dynamics, self._world = dynamics, world
        self._colours = dynamics.algorithm.declaration.senses.colours
        self._began = world.now
        self.events: list[Event] = []

    @property
    def now(self) -> float:
        return round(self._began + len(self.events) * _SECONDS_AN_EVENT, 6)

    def stride(self, stride: Stride, looks: dict[int, Mask]) -> None:
        """In a round everyone looks before anyone answers."""
        world, resting = self._world, list(stride.rests)
        if self._dynamics.problem.synchrony is Synchrony.FSYNC:
            everyone = range(len(world.bodies) if stride.acts else 0)
            resting = [robot for robot in everyone if robot not in stride.acts]
        # One that holds an action for the next lap needs no rest to be served.
        resting = [robot for robot in resting if robot not in world.deciding]
        for robot in resting:
            self._look(robot, STAY_BIT)
            if not self._dynamics.in_rounds:
                self._record(Stayed(robot, t=self.now))
        for robot, action in looks.items():
            self._look(robot, action)
        for robot in resting if self._dynamics.in_rounds else ():
            self._record(Stayed(robot, t=self.now))
        for robot, option in stride.acts.items():
            self._act(robot, option)

    def rest(self) -> None:
        everyone = tuple(range(len(self._world.bodies)))
        for robot in everyone:
            self._look(robot, STAY_BIT)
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
        if not self._dynamics.algorithm.goal.invariant:
            raise NotRetraced
        return None

    def _record(self, event: Event) -> None:
        self._world.apply(event)
        self.events.append(event)

    def _decisions(self, robot: int, frame: int) -> list[Mask]:
        actions = self._dynamics.algorithm.actions(self._world.view(Looked(robot, frame, t=0)))
        return [action_mask(action, frame, self._colours) for action in actions]

    def _look(self, robot: int, action: Mask) -> None:
        for frame in self._world.frames:
            if action in self._decisions(robot, frame):
                self._record(Looked(robot, frame, t=self.now))
                return
        raise NotRetraced

    def _act(self, robot: int, option: Option) -> None:
        body, torus = self._world.bodies[robot], self._world.torus
        ((step, colour),) = actions_in(option.action)
        if colour is not None:
            to = None if step == NO_STEP else torus.step(body.node, step)
            self._record(Lit(robot, self._colours[colour], to, t=self.now))
        if not option.after & COMMITTED:
            self._finish(robot, step)

    def _finish(self, robot: int, step: Step) -> None:
        body, world = self._world.bodies[robot], self._world
        if step == NO_STEP:
            self._record(Stayed(robot, t=self.now))
        else:
            to = world.torus.step(body.node, step)
            self._record(Moved(robot, body.node, to, world.is_stale(robot), t=self.now))
