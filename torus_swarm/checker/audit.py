"""Re-deriving a run from its trace, with the world and the algorithm that its processes used."""

from pathlib import Path

from torus_swarm.coordinator.trace import TraceReader, find_trace
from torus_swarm.coordinator.verdict import Referee
from torus_swarm.errors import AlgorithmError, InputError
from torus_swarm.files.events import Ended, Event, HostChanged, Joined, Lit, Looked, Moved, Stayed
from torus_swarm.model.senses import Observation, Synchrony
from torus_swarm.model.space import Node
from torus_swarm.model.verdict import Verdict
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.source import BUILT_IN, Source
from torus_swarm.usercode.witness import AlgorithmWitness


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
    """Follows a trace, and checks each event against the algorithm and the model of time."""

    def __init__(self, trace: TraceReader, source: Source) -> None:
        self._world, self._algorithm = trace.world, load_algorithm(source)
        self._is_foreign = trace.header.is_foreign
        """The robots are programs that cannot be asked again, so their decisions are trusted."""
        self._is_fsync = trace.header.synchrony is Synchrony.FSYNC
        expects = _ending_of(trace.path) if trace.header.adversary == "replay" else None
        self._referee = Referee(
            trace.world, trace.header, AlgorithmWitness(self._algorithm), expects
        )
        self._looks: dict[int, Observation] = {}
        self._processes: dict[int, Joined] = {}
        self._owners: dict[tuple[str, int], int] = {}
        self._round: set[int] = set()

    def check(self, event: Event) -> str | None:
        self._referee.observe(event)
        return self._check_event(event) or self._check_round(event)

    def _check_event(self, event: Event) -> str | None:
        """Return what is wrong with one event, apart from its place in a round."""
        world = self._world
        match event:
            case Joined():
                return self._check_join(event)
            case Looked(robot) if robot not in self._processes or world.bodies[robot].fenced:
                return f"robot {robot} looks, though no process is in charge of it"
            case Looked(robot) if not event.again:
                self._looks[robot] = world.observation(event)
            case Lit(robot, colour, to):
                node = world.bodies[robot].node
                return self._compare(robot, node, to or node, colour)
            case Moved(robot, origin, to):
                return self._compare(robot, origin, to, None)
            case Stayed(robot):
                return self._compare(
                    robot, world.bodies[robot].node, world.bodies[robot].node, None
                )
            case HostChanged(host):
                # A host that has been restarted may give out the same process ids again.
                self._owners = {key: r for key, r in self._owners.items() if key[0] != host}
            case Ended():
                return self._check_end(event)
        return None

    def _check_join(self, join: Joined) -> str | None:
        earlier = self._processes.get(join.robot)
        if earlier and self._owners.get((earlier.host, earlier.pid)) == join.robot:
            del self._owners[earlier.host, earlier.pid]
        self._processes[join.robot] = join
        if (other := self._owners.setdefault((join.host, join.pid), join.robot)) != join.robot:
            return f"robots {other} and {join.robot} share a process"
        return None

    def _check_round(self, event: Event) -> str | None:
        world = self._world
        if not world.in_rounds:
            return None
        if isinstance(event, Looked):
            self._round.add(event.robot)
            if not (event.again or world.is_between_rounds):
                return f"robot {event.robot} looks in the middle of a round"
        elif isinstance(event, Lit | Moved) and self._is_fsync and self._round_lacks_a_robot():
            return f"robot {event.robot} acts in a round that lacks a robot"
        if not world.deciding:
            self._round.clear()
        return None

    def _round_lacks_a_robot(self) -> bool:
        absent = (self._world.crashed | self._world.byzantine) - self._round
        return len(self._round) + len(absent) < len(self._world.bodies)

    def _check_end(self, end: Ended) -> str | None:
        """Check that the events bear out the verdict.

        An error is exempt, since a robot that overran its time leaves no event.
        """
        verdict, seen = end.verdict, self._referee.end
        needs_proof = verdict.exit_status in (0, 1) and verdict is not Verdict.ERROR
        if needs_proof and not (seen and seen.verdict is verdict):
            return f"the events do not bear out the verdict {verdict}"
        return None

    def _compare(self, robot: int, origin: Node, to: Node, colour: str | None) -> str | None:
        """Check that an answer is one which the algorithm gives for the robot's look.

        A step that comes with a colour is checked at the `light` event. The world holds the robot
        to it.
        """
        if robot not in self._looks:
            return None
        view, bearings = self._looks.pop(robot)
        if self._processes[robot].byzantine or self._is_foreign:
            return None
        try:
            actions = self._algorithm.actions(view)
        except AlgorithmError:
            return f"robot {robot} answers a look on which the algorithm fails"
        step, name = self._world.space.step, self._world.space.node_name
        allowed = [
            (step(origin, each), action.colour)
            for action in actions
            for each in bearings.steps_for(action.step)
        ]
        # A fault may have given it the colour that it was about to take.
        if (to, colour) in allowed or (to, self._world.bodies[robot].colour) in allowed:
            return None
        expected = " or ".join(_worded(name(node), lit) for node, lit in allowed)
        return (
            f"robot {robot} goes from {name(origin)} to {_worded(name(to), colour)}, and the"
            f" algorithm says {expected}"
        )


def _ending_of(path: Path) -> Verdict | None:
    with TraceReader(path) as trace:
        end = trace.catch_up().end
    return end.verdict if end else None


def _worded(to: str, colour: str | None) -> str:
    return f"{to} as {colour}" if colour else to
