"""The coordinator's process: a socket and the trace around its logic."""

import os
import signal
import time
from pathlib import Path

import zmq

from torus_swarm.coordinator.server import Coordinator
from torus_swarm.coordinator.trace import TraceReader, TraceWriter
from torus_swarm.coordinator.verdict import Referee, Witness
from torus_swarm.errors import cannot_write
from torus_swarm.faults import kind_of
from torus_swarm.faults.base import Fate
from torus_swarm.files.events import Event, Faulted
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime import sockets
from torus_swarm.runtime.children import is_orphan
from torus_swarm.runtime.messages import ANSWERS, FORWARDS, Tagged


class CoordinatorTask(Tagged, frozen=True):
    address: str
    trace: str
    epoch: float
    """The launch, on this machine's monotonic clock."""
    expects: Verdict | None = None
    """In a replay, the record's verdict."""
    remark: str = ""
    """The adversary's, on a swarm that fails for ever."""


def run_coordinator(task: CoordinatorTask, witness: Witness) -> None:
    """Begin where the trace ends, so a first start and a restart are the same."""
    path, parent = Path(task.trace), os.getppid()
    with TraceWriter(path) as trace:
        with TraceReader(path) as history:
            referee = Referee(history.world, history.header, witness, task.expects, task.remark)
            coordinator = Coordinator(history.world, referee, history.new_events())
        print(f"resumes after {history.line_number - 1} events")
        socket = sockets.open_socket(zmq.Context(), zmq.DEALER)
        socket.bind(task.address)
        sockets.set_receive_timeout(socket, 1)
        last_order = coordinator.world.last_order
        # It stays after the end, or its last answers might never leave.
        while not is_orphan(parent):
            received = sockets.receive_until_timeout(socket)
            messages = FORWARDS.decode(received) if received else []
            events, answers = coordinator.handle(messages, round(time.monotonic() - task.epoch, 6))
            try:
                trace.write(events)
            except OSError as error:
                raise cannot_write(path, error) from None
            if events and coordinator.world.end:
                print(coordinator.world.end.verdict)  # Output wakes the launcher.
            if coordinator.world.last_order != last_order:
                last_order = coordinator.world.last_order
                print(f"order {last_order} is carried out")  # The launcher waits to confirm it.
            if coordinator.world.faults:
                _set_off_faults(events)
            if messages or events:
                sockets.send(socket, ANSWERS.encode(answers))


def _set_off_faults(events: list[Event]) -> None:
    faults = [event for event in events if isinstance(event, Faulted)]
    for event in faults:
        if kind_of(event).fate is not Fate.SPARED:
            # Output wakes the launcher, which then finds the fault in the trace and acts on it.
            print(f"{event.fault} of robot {event.robot}")
    if any(kind_of(event).kills == "coordinator" for event in faults):
        # The worst moment: the events are written, and their answers are not yet sent.
        os.kill(os.getpid(), signal.SIGKILL)
