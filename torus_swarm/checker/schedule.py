"""Turning a failing walk into looks and moves that real robots can be made to repeat."""

from collections import defaultdict
from dataclasses import dataclass

from torus_swarm.checker.states import BIT_OF, STAY, between_frames
from torus_swarm.checker.walks import Stride, Swarm, Walker, retraced
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Ended, Event, Failed, Looked, Moved, Stayed, Verdict
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Step
from torus_swarm.model.view import world_step
from torus_swarm.robot.algorithm import AlgorithmError, load_algorithm
from torus_swarm.robot.source import Source

_SECONDS_AN_EVENT = 0.001
_REASONS = {
    Verdict.STUCK: "Every robot stays, and they are on several nodes.",
    Verdict.SCATTERED: "A robot moves after all have gathered.",
    Verdict.LIVELOCK: "Every robot is served, yet the state recurs, up to symmetry, for ever.",
}


@dataclass(frozen=True)
class Plan:
    """Before each round of moves, and after the last: who looks, and what they must decide."""

    verdict: Verdict
    looks: dict[int, list[tuple[int, Step]]]
    rounds: list[dict[int, Step]]
    loop_from: int | None = None


def plan_schedule(
    walker: Walker, verdict: Verdict, first: Swarm, path: list[Stride], loop: list[Stride]
) -> Plan:
    """Each move gets the latest look that can explain it."""
    # A look near the loop's end may serve a move of the next lap.
    next_lap = walker.follow(loop[-1].swarm, (walker.key(s.swarm) for s in loop)) if loop else []
    strides = path + loop + next_lap
    offered = [walker.choices(swarm) for swarm in (first, *(stride.swarm for stride in strides))]
    rounds = [stride.moves for stride in path + loop]
    looks = defaultdict(list)
    for time, stride in enumerate(strides):
        for robot, step in stride.moves.items():
            looked = retraced(t for t in range(time, -1, -1) if offered[t][robot] & BIT_OF[step])
            if looked < len(rounds):
                looks[looked].append((robot, step))
    for robot in range(len(first)):
        if verdict is Verdict.STUCK:
            looks[len(rounds)].append((robot, (0, 0)))
        elif loop and not any(robot in stride.moves for stride in loop):
            rests = retraced(t for t in range(len(path), len(rounds)) if offered[t][robot] & STAY)
            looks[rests].insert(0, (robot, (0, 0)))
    return Plan(verdict, dict(looks), rounds, len(path) if loop else None)


def enact(algorithm: Source, start: Start, plan: Plan) -> list[Event]:
    """Play a plan in the coordinator's world with the robots' own code, and record it."""
    play = _Play(algorithm, start)
    cycle_from = None
    for time, moves in enumerate([*plan.rounds, {}]):
        if time == plan.loop_from:
            cycle_from = len(play.events)
        for robot, step in plan.looks.get(time, []):
            play.look(robot, between_frames(start.torus, step))
        for robot, step in moves.items():
            play.move(robot, between_frames(start.torus, step))
    reason = _REASONS.get(plan.verdict) or play.fail()
    return [*play.events, Ended(plan.verdict, reason, cycle_from, t=play.now)]


class _Play:
    def __init__(self, algorithm: Source, start: Start) -> None:
        self.decide, self.world = load_algorithm(algorithm), World(start)
        self.events: list[Event] = []

    @property
    def now(self) -> float:
        return round(len(self.events) * _SECONDS_AN_EVENT, 6)

    def record(self, event: Event) -> None:
        self.world.apply(event)
        self.events.append(event)

    def decision(self, robot: int, frame: int) -> Step:
        return world_step(self.decide(self.world.view(Looked(robot, frame, t=0))).value, frame)

    def look(self, robot: int, step: Step) -> None:
        if robot in self.world.deciding:
            return  # It holds a move for the next lap, so it needs no rest to be served.
        frames = self.world.frames
        # Only an algorithm that is no pure function can fail to repeat its answer.
        frame = next((f for f in frames if self.decision(robot, f) == step), frames[0])
        self.record(Looked(robot, frame, t=self.now))
        if step == (0, 0):
            self.record(Stayed(robot, t=self.now))

    def move(self, robot: int, step: Step) -> None:
        body, world = self.world.bodies[robot], self.world
        to, stale = world.torus.step(body.node, step), body.looked_at != world.version
        self.record(Moved(robot, body.node, to, stale, t=self.now))

    def fail(self) -> str:
        for robot in range(len(self.world.bodies)):
            for frame in self.world.frames:
                try:
                    self.decision(robot, frame)
                except AlgorithmError as error:
                    self.record(Looked(robot, frame, t=self.now))
                    self.record(Failed(robot, str(error), t=self.now))
                    return f"Robot {robot}: {error}"
        return "The algorithm failed here once, but not again: it is no pure function."
