"""The scheduler's process: two sockets and the trace around its logic."""

import os
import signal
import time
from contextlib import ExitStack
from pathlib import Path

import zmq

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.runtime import sockets
from torus_swarm.runtime.children import is_orphan
from torus_swarm.runtime.messages import ANSWERS, FORWARDS, Tagged
from torus_swarm.scheduler.adversaries import create_adversary
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.console import Console
from torus_swarm.scheduler.operator import Operator
from torus_swarm.scheduler.outbox import Outbox
from torus_swarm.scheduler.player import PlayerAdversary
from torus_swarm.scheduler.relay import Relay
from torus_swarm.scheduler.script import Script
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.source import Source

_FEW_ROBOTS = 32
_SECONDS_TO_COLLECT_JOINS = 0.04


class SchedulerTask(Tagged, frozen=True):
    """All that a scheduler's process is told when it starts."""

    address: str
    coordinator: str
    trace: str
    epoch: float
    secret: str
    seed: int
    algorithm: Source | None
    """The algorithm, or None if the robots are programs of their own."""
    adversary: str | Source
    orders: str
    """The file in which the launcher gives its orders."""
    delay_changes: list[str]
    """Later delays, as `--change-delay` takes them. The first delay and the faults are in the
    trace.
    """
    script: str | None = None
    """The trace to replay, in place of the adversary."""
    console: str | None = None
    """Where a player gives the orders that follow that trace."""
    remote: tuple[int, sockets.Keys] | None = None
    """A listening descriptor, served in place of `address`, and its keys."""


def run_scheduler(task: SchedulerTask, incarnation: int) -> None:
    """Serve a run until it ends. A restart, with a higher `incarnation`, resumes from the trace."""
    with ExitStack() as stack:
        trace = stack.enter_context(TraceReader(Path(task.trace)))
        outbox = Outbox(trace.catch_up(), incarnation)
        relay = Relay(
            trace.world,
            _make_adversary(task, outbox, is_restarted=incarnation > 0),
            outbox,
            folder=trace.path.parent,
            seed=task.seed,
            secret=task.secret,
            algorithm=load_algorithm(task.algorithm) if task.algorithm else None,
        )
        operator = Operator(relay, outbox, Path(task.orders), task.delay_changes, not task.script)
        context = zmq.Context()
        robots = sockets.open_socket(context, zmq.ROUTER, sockets.MAX_FRAME_BYTES)
        if task.remote:
            stack.enter_context(sockets.serve_with_curve(robots, *task.remote))
        else:
            robots.bind(task.address)
        coordinator = sockets.connect(sockets.open_socket(context, zmq.DEALER), task.coordinator)
        _serve(relay, operator, outbox, trace, robots, coordinator, task.epoch)


def _make_adversary(task: SchedulerTask, outbox: Outbox, is_restarted: bool) -> Adversary:
    if task.script and task.console:
        console, record = Console(Path(task.console)), TraceReader(Path(task.script))
        return PlayerAdversary(console, record, outbox, task.adversary, is_restarted)
    if task.script:
        return Script(TraceReader(Path(task.script)), outbox)
    return create_adversary(task.adversary)


def _serve(
    relay: Relay,
    operator: Operator,
    outbox: Outbox,
    trace: TraceReader,
    robots: sockets.Socket,
    coordinator: sockets.Socket,
    epoch: float,
) -> None:
    """Wait for messages or the next deadline, feed the relay, and send what it has left."""
    parent, kills, robot_count = os.getppid(), relay.world.service_kills, len(relay.world.bodies)
    earlier_deaths, wake_at = kills["scheduler"], 0.0
    timers, clock = relay.timers, relay.world.clock
    while not (relay.world.end or is_orphan(parent)):
        ready = sockets.wait([robots, coordinator], epoch + wake_at - time.monotonic())
        now = time.monotonic() - epoch
        timers.now = max(timers.now, clock.without_pauses(now))
        if coordinator in ready:
            answers = ANSWERS.decode(coordinator.recv())
            trace.catch_up()
            if kills and kills["scheduler"] > earlier_deaths:
                os.kill(os.getpid(), signal.SIGKILL)
            for answer in answers:
                relay.from_coordinator(answer)
        if robots in ready:
            for identity, data in sockets.receive_from(robots):
                relay.from_robot(identity, data)
        sleep = min(operator.poll(now), operator.make_timed_changes(), relay.advance() - timers.now)
        if notes := outbox.due(now):
            relay.to_coordinator.append(notes)
        wake_at = min(now + sleep, outbox.next_try_at)
        _send(relay, robots, coordinator)
        if relay.world.joined < robot_count - _FEW_ROBOTS:
            # Nobody is in a hurry yet. Joins in large batches leave the cores to the forking.
            time.sleep(_SECONDS_TO_COLLECT_JOINS)


def _send(relay: Relay, robots: sockets.Socket, coordinator: sockets.Socket) -> None:
    if relay.to_coordinator:
        sockets.send(coordinator, FORWARDS.encode(relay.to_coordinator))
        relay.to_coordinator.clear()
    for identity, data in relay.to_robots:
        sockets.send_to(robots, identity, data)
    relay.to_robots.clear()
