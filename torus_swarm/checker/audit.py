"""Re-deriving a run from its trace, with the world and the algorithm that its processes used."""

from pathlib import Path

from torus_swarm.coordinator.trace import TraceReader, find_trace
from torus_swarm.coordinator.verdict import judge
from torus_swarm.errors import InputError
from torus_swarm.files.events import Ended, Event, Joined, Looked, Moved, Stayed
from torus_swarm.model.symmetry import world_step
from torus_swarm.model.torus import Node
from torus_swarm.model.verdict import Verdict
from torus_swarm.model.view import View
from torus_swarm.robot.algorithm import AlgorithmError, load_algorithm
from torus_swarm.robot.source import BUILT_IN, Source


def audit(path: Path, algorithm: Source = BUILT_IN) -> str | None:
    """The first thing that is wrong with a trace, or None. It runs the algorithm.

    The reader itself refuses what physics forbids, such as a move with no look before it.
    """
    try:
        with TraceReader(find_trace(path)) as trace:
            auditor = _Auditor(trace, algorithm)
            for event in trace.all_events():
                if problem := auditor.check(event):
                    return f"line {trace.line_number}: {problem}"
    except InputError as error:
        return str(error)
    return None if trace.world.end else "the trace has no end"


class _Auditor:
    def __init__(self, trace: TraceReader, algorithm: Source) -> None:
        self._world, self._decide = trace.world, load_algorithm(algorithm).actions
        self._looks: dict[int, tuple[View, int]] = {}
        self._processes: dict[int, Joined] = {}
        self._owners: dict[tuple[str, int], int] = {}

    def check(self, event: Event) -> str | None:
        world = self._world
        match event:
            case Joined(robot=robot):
                if earlier := self._processes.get(robot):
                    del self._owners[earlier.host, earlier.pid]
                self._processes[robot] = event
                if (other := self._owners.setdefault((event.host, event.pid), robot)) != robot:
                    return f"robots {other} and {robot} share a process"
            case Looked(robot) if robot not in self._processes or world.bodies[robot].fenced:
                return f"robot {robot} looks, though no process is in charge of it"
            case Looked(robot):
                self._looks[robot] = world.view(event), world.frame_of(event)
            case Moved(robot, origin, to):
                return self._compare(robot, origin, to)
            case Stayed(robot):
                return self._compare(robot, world.bodies[robot].node, world.bodies[robot].node)
            case Ended(verdict) if verdict in (Verdict.GATHERED, Verdict.STUCK):
                if not (seen := judge(world)) or seen.verdict is not verdict:
                    return f"the events do not bear out the verdict {verdict}"
        return None

    def _compare(self, robot: int, origin: Node, to: Node) -> str | None:
        view, frame = self._looks.pop(robot)
        if self._processes[robot].byzantine:
            return None
        try:
            step = world_step(self._decide(view)[0].move.value, frame)
        except AlgorithmError:
            return f"robot {robot} answers a look on which the algorithm fails"
        if (expected := self._world.torus.step(origin, step)) != to:
            return f"robot {robot} goes from {origin} to {to}, and the algorithm says {expected}"
        return None
