"""The adversary of a replay: it releases messages in the order of a recorded trace."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.faults import kind_of
from torus_swarm.faults.base import Fate
from torus_swarm.faults.byzantine import FOR_EVER, Byzantine, moves_after
from torus_swarm.faults.restart import Restart
from torus_swarm.files.events import (
    Controlled,
    Ended,
    Event,
    Failed,
    Faulted,
    Joined,
    Lit,
    Looked,
    Stayed,
)
from torus_swarm.model.space import Node, Space
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime.messages import Fail
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.outbox import Outbox
from torus_swarm.scheduler.recorded_cycle import RecordedCycle, RobotEvent, outcome_of
from torus_swarm.scheduler.stage import Held, Stage

_ALWAYS_OBSERVED = {
    Verdict.GATHERED,
    Verdict.EXPLORED,
    Verdict.PATROLLED,
    Verdict.SAFE,
    Verdict.REACHED,
    Verdict.STUCK,
    Verdict.COLLISION,
    Verdict.DISRUPTED,
}


class _Differs(Exception):
    """A robot does not do what the record says."""


class Script(Adversary):
    """Makes real robots repeat a recorded trace, event by event.

    Faults that only cost time are left out. Those that shaped the run are repeated.
    """

    max_hold = math.inf

    def __init__(self, record: TraceReader, outbox: Outbox) -> None:
        self._record, self._outbox = record, outbox
        with TraceReader(record.path) as ahead:
            end = ahead.catch_up().end
        self._cycle_from = end.cycle_from if end else None
        self._cycle: RecordedCycle | None = None
        self._have_stayed: set[int] = set()
        self._play: Iterator[None] | None = None
        self._unused = dict.fromkeys(range(len(record.header.start)), 0)
        """The byzantine moves of each process whose recorded join is still to come."""

    def on_hold(self, message: Held, stage: Stage) -> None:
        if message.phase == "snapshot":
            stage.release(message, after=0)

    def on_change(self, stage: Stage) -> None:
        self._play = self._play or self._enact(stage)
        next(self._play, None)

    def conclude(self, end: Ended) -> None:
        """The record is played out, or differs. A verdict of the coordinator's own stands."""
        self._outbox.add(end)

    def _enact(self, stage: Stage) -> Iterator[None]:
        """Play the record. It yields whenever it must wait, so each event is recorded before the
        next.
        """
        end = Ended(Verdict.INCONCLUSIVE, "The recorded trace stops here, before its end.", t=0)
        try:
            for event in self._events():
                if isinstance(event, RobotEvent | Failed):
                    yield from self._pass(event, stage)
                elif isinstance(event, Joined | Faulted):
                    yield from self._repeat_fault(event, stage)
                elif isinstance(event, Controlled) and event.action in ("time-up", "stop"):
                    yield from self._record_again(Controlled(event.action, t=0))
                elif isinstance(event, Ended):
                    yield from self._go_round(stage)
                    if event.verdict is Verdict.STUCK:
                        yield from self._rest_the_byzantine(stage)
                    end = self._unobserved(event)
        except _Differs as difference:
            end = Ended(Verdict.DIVERGED, str(difference), t=0)
        self.conclude(end)

    def _events(self) -> Iterator[Event]:
        """The record's, with note taken of its cycle."""
        world = self._record.world
        if self._cycle_from == 0:
            self._cycle = RecordedCycle(world)
        for event in self._record.all_events():
            if self._cycle and isinstance(event, RobotEvent):
                self._cycle.deeds.append(event)
            elif world.events == self._cycle_from:
                self._cycle = RecordedCycle(world)
            yield event

    def _go_round(self, stage: Stage) -> Iterator[None]:
        """Repeat a cycle until the coordinator has seen it close."""
        if self._cycle and self._cycle.deeds and not stage.world.end:
            while not stage.everyone_waits:
                yield
            for deed in self._cycle.repetitions(stage):
                yield from self._pass(deed, stage)

    def _rest_the_byzantine(self, stage: Stage) -> Iterator[None]:
        """A counterexample leaves out their stays, but the coordinator waits for every robot's."""
        for robot in sorted(stage.world.byzantine - stage.world.settled):
            yield from self._pass(Looked(robot, t=0), stage)
            yield from self._pass(Stayed(robot, t=0), stage)

    def _unobserved(self, recorded: Ended) -> Ended:
        """Return the end to record if the coordinator has reached no verdict of its own."""
        if recorded.verdict in _ALWAYS_OBSERVED and recorded.cycle_from is None:
            return Ended(Verdict.DIVERGED, f"The events do not end {recorded.verdict}.", t=0)
        if recorded.verdict is Verdict.VIOLATED and not self._record.header.is_foreign:
            return Ended(Verdict.DIVERGED, "The invariant now holds throughout.", t=0)
        return replace(recorded, cycle_from=None)

    def _pass(self, event: RobotEvent | Failed, stage: Stage) -> Iterator[None]:
        """Release the robot's next message so that it makes the recorded event, and wait for
        that.
        """
        if isinstance(event, Stayed) and event.robot in self._have_stayed:
            self._have_stayed.remove(event.robot)
            return
        if isinstance(event, Lit) and event.colour == stage.world.bodies[event.robot].colour:
            return  # A fault has given it that colour since its look.
        while not (message := stage.held.get(event.robot)):
            yield
        if isinstance(event, Failed) and message.options and self._record.header.is_foreign:
            yield from self._pass_illegal_answers(event.robot, stage)
            return
        world, choice = stage.world, self._choice(event, message, stage)
        body = world.bodies[event.robot]
        if isinstance(event, Looked):
            message.misread, message.misread_colour = event.misread, event.misread_colour
            stage.release(message, after=0, frame=world.frame_of(event))
        else:
            stage.release(message, after=0, choice=choice)
        if isinstance(event, Lit) and event.to is None:
            self._have_stayed.add(event.robot)  # The coordinator records the two together.
        while body.seq != message.content.seq and not (isinstance(event, Lit) and body.lit):
            yield

    def _pass_illegal_answers(self, robot: int, stage: Stage) -> Iterator[None]:
        """Release a program's answers until the coordinator takes them as its failure."""
        while stage.world.bodies[robot].look:
            if message := stage.held.get(robot):
                stage.release(message, after=0)
            yield
        if not stage.world.failure:
            raise _Differs(self.difference(f"robot {robot} fails, and now it does not", ""))

    def _repeat_fault(self, event: Joined | Faulted, stage: Stage) -> Iterator[None]:
        if isinstance(event, Joined):
            # A join that no fault announced follows a kill from outside.
            if self._unused.pop(event.robot, None) != event.byzantine:
                kind = Byzantine if event.byzantine else Restart
                moves = None if event.byzantine in (0, FOR_EVER) else event.byzantine
                fault = Faulted(kind.name, event.robot, moves=moves, t=0)
                yield from self._replace_process(event.robot, fault, stage)
        elif kind_of(event).fate is Fate.REPLACED and event.robot is not None:
            self._unused[event.robot] = moves_after(event)
            yield from self._replace_process(event.robot, event, stage)
        elif kind_of(event).breaks_model:
            yield from self._record_again(replace(event, index=None))

    def _record_again(self, event: Faulted | Controlled) -> Iterator[None]:
        self._outbox.add(event)
        while not self._outbox.is_empty:
            yield

    def _replace_process(self, robot: int, fault: Faulted, stage: Stage) -> Iterator[None]:
        body = stage.world.bodies[robot]
        incarnation = body.incarnation
        self._outbox.add(replace(fault, index=None))
        while body.incarnation == incarnation and robot not in stage.world.crashed:
            yield

    def _choice(self, event: RobotEvent | Failed, message: Held, stage: Stage) -> int:
        """Which of the things that the robot offers is the recorded one."""
        space, node = stage.world.space, stage.world.bodies[event.robot].node
        if isinstance(event, Looked | Failed):
            recorded = "looks" if isinstance(event, Looked) else "fails"
        else:
            recorded = _worded(space, node, *outcome_of(event, node))
        offered = [
            _worded(space, node, space.step(node, o.step), o.colour) for o in message.options
        ]
        offered = offered or ["looks" if message.phase == "look" else "fails"]
        if recorded in offered:
            return offered.index(recorded)
        detail = f"\n{message.content.report}" if isinstance(message.content, Fail) else ""
        raise _Differs(
            self.difference(
                f"robot {event.robot} {recorded}, and now it {' or '.join(offered)}", detail
            )
        )

    def difference(self, what: str, detail: str) -> str:
        return (
            f"The first event that differs is on line {self._record.line_number} of"
            f" {self._record.path}: there {what}. Has the algorithm changed?{detail}"
        )


def _worded(space: Space, node: Node, to: Node, colour: str | None) -> str:
    step = "stays" if to == node else f"moves from {space.node_name(node)} to {space.node_name(to)}"
    return f"turns {colour} and {step}" if colour else step
