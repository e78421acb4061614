"""The adversary of a replay: it releases messages in the order of a recorded trace."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.faults import kind_of
from torus_swarm.faults.base import Fate
from torus_swarm.faults.byzantine import Byzantine
from torus_swarm.faults.restart import Restart
from torus_swarm.files.events import Ended, Event, Failed, Faulted, Joined, Looked, Moved, Stayed
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime.messages import STAY, Fail
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.notebook import Notebook
from torus_swarm.scheduler.stage import Held, Stage

_OBSERVED = (Verdict.GATHERED, Verdict.STUCK, Verdict.DISRUPTED)


class Script(Adversary):
    """Faults that only cost time are left out. Those that shaped the run are repeated."""

    max_hold = math.inf

    def __init__(self, record: TraceReader, notebook: Notebook) -> None:
        self._record, self._notebook = record, notebook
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
        self._notebook.add(end)

    def _enact(self, stage: Stage) -> Iterator[None]:
        """Yields whenever it has to wait. Each event is in the new trace before the next begins."""
        end = Ended(Verdict.INCONCLUSIVE, "The recorded trace stops here, before its end.", t=0)
        for event in self._record.all_events():
            if isinstance(event, Looked | Moved | Stayed | Failed):
                while not (message := stage.held.get(event.robot)):
                    yield
                if difference := self._difference(event, message, stage):
                    end = Ended(Verdict.DIVERGED, difference, t=0)
                    break
                yield from self._pass(message, event, stage)
            elif isinstance(event, Joined | Faulted):
                yield from self._repeat_fault(event, stage)
            elif isinstance(event, Ended):
                end = replace(event, cycle_from=None)
                if event.verdict in _OBSERVED:
                    end = Ended(Verdict.DIVERGED, f"The events do not end {event.verdict}.", t=0)
        self.conclude(end)

    def _pass(self, message: Held, event: Event, stage: Stage) -> Iterator[None]:
        body = stage.world.bodies[message.robot]
        if isinstance(event, Looked):
            message.misread = event.misread
            stage.release(message, after=0, frame=stage.world.frame_of(event))
        else:
            stage.release(message, after=0)
        while body.seq != message.content.seq:
            yield

    def _repeat_fault(self, event: Joined | Faulted, stage: Stage) -> Iterator[None]:
        if isinstance(event, Joined):
            # A join that no fault announced follows a kill from outside.
            if self._unused.pop(event.robot, None) != event.byzantine:
                kind = Byzantine if event.byzantine else Restart
                fault = Faulted(kind.name, event.robot, moves=event.byzantine or None, t=0)
                yield from self._replace_process(event.robot, fault, stage)
        elif kind_of(event).fate is Fate.REPLACED and event.robot is not None:
            self._unused[event.robot] = event.moves or 0
            yield from self._replace_process(event.robot, event, stage)
        elif kind_of(event).breaks_model:
            self._notebook.add(replace(event, index=None))
            while not self._notebook.is_empty:
                yield

    def _replace_process(self, robot: int, fault: Faulted, stage: Stage) -> Iterator[None]:
        body = stage.world.bodies[robot]
        incarnation = body.incarnation
        self._notebook.add(replace(fault, index=None))
        while body.incarnation == incarnation and robot not in stage.world.crashed:
            yield

    def _difference(
        self, event: Looked | Moved | Stayed | Failed, message: Held, stage: Stage
    ) -> str | None:
        node = stage.world.bodies[event.robot].node
        recorded = {Looked: "looks", Stayed: "stays", Failed: "fails"}.get(type(event))
        if isinstance(event, Moved):
            recorded = f"moves from {event.origin} to {event.to}"
        if message.step is None:
            actual = "looks" if message.phase == "look" else "fails"
        elif message.step == STAY:
            actual = "stays"
        else:
            actual = f"moves from {node} to {stage.world.torus.step(node, message.step)}"
        if actual == recorded:
            return None
        detail = f"\n{message.content.report}" if isinstance(message.content, Fail) else ""
        return (
            f"The first event that differs is on line {self._record.line_number} of"
            f" {self._record.path}: there robot {event.robot} {recorded}, and now it {actual}."
            f" Has the algorithm changed?{detail}"
        )
