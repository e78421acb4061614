"""The scheduler's logic: messages and the time go in, messages and a deadline come out.

A request passes the adversary, then the faults, on its way to the coordinator. So does a snapshot
on its way back. A retry skips the adversary, who has had its say on that message.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from torus_swarm.coordinator.world import World
from torus_swarm.faults.base import Fault
from torus_swarm.runtime.messages import (
    REPLIES,
    REQUESTS,
    Act,
    Answer,
    BadMessage,
    Forward,
    Join,
    Look,
    Notes,
    Reason,
    Refusal,
    Reply,
    Request,
    Snapshot,
)
from torus_swarm.runtime.timers import Timers
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.delays import parse_delays
from torus_swarm.scheduler.identity import sender_of
from torus_swarm.scheduler.injector import Injector
from torus_swarm.scheduler.notebook import Notebook
from torus_swarm.scheduler.stage import Held, Stage


@dataclass(slots=True)
class _Line:
    """The conversation with the newest process of one robot."""

    incarnation: int = -1
    identity: bytes = b""
    withheld: Held | None = None
    """With the adversary, or waiting out its delay."""
    unanswered: Forward | None = None


class Relay:
    def __init__(
        self,
        world: World,
        adversary: Adversary,
        notebook: Notebook,
        *,
        delay: str,
        faults: Sequence[Fault],
        seed: int,
        secret: str,
        runs_protocol: bool,
    ) -> None:
        """`world` follows the trace. The caller brings it up to date before each answer."""
        self.world, self.timers = world, Timers()
        self.to_robots: list[tuple[bytes, bytes]] = []
        self.to_coordinator: list[Forward | Notes] = []
        self._adversary, self._notebook, self._secret = adversary, notebook, secret
        self._lines = [_Line() for _ in world.bodies]
        self._stage = Stage(
            world, self.timers, self._let_pass, parse_delays(delay), seed, runs_protocol
        )
        fault_seed = f"{seed} faults {world.faults.total()}"
        self._injector = (
            Injector(faults, world, self.timers, notebook.add, fault_seed) if faults else None
        )
        self._before_the_start: list[Held] | None = []
        self._fences_seen = 0
        self._early_looks = adversary._takes_looks_early and not faults

    def from_robot(self, identity: bytes, data: bytes) -> None:
        sender = sender_of(self._secret, identity)
        if sender is None:
            self._refuse(identity, None, None, "unknown-sender")
            return
        robot, incarnation = sender
        try:
            request = REQUESTS.decode(data)
        except BadMessage as error:
            self._refuse(identity, robot, None, error.reason)
            return
        line = self._lines[robot]
        if request.robot != robot:
            self._refuse(identity, robot, request.seq, "wrong-name")
        elif incarnation < line.incarnation:
            self._refuse(identity, robot, request.seq, "superseded")
        elif incarnation > line.incarnation:
            self._lines[robot] = _Line(incarnation, identity)
            self._admit(self._lines[robot], request)
            self._abandon(robot, line)
        else:
            self._admit(line, request)

    def from_coordinator(self, answer: Answer) -> None:
        robot, reply = answer.robot, answer.reply
        line = self._lines[robot]
        if answer.incarnation != line.incarnation:
            return
        request = line.unanswered.request if line.unanswered else None
        if request is None or request.seq != reply.seq:
            if not (line.withheld or request) or isinstance(reply, Refusal):
                self._deliver(robot, reply)
            return
        line.unanswered = None
        if isinstance(reply, Refusal) or self.world.bodies[robot].fenced:
            self._deliver(robot, reply)
        elif isinstance(reply, Snapshot):
            self._hold(line, robot, reply)
        elif isinstance(request, Act) and request.then_look:
            self._admit(line, request)
        else:
            self._deliver(robot, reply)

    def advance(self) -> float:
        """Act on all that has arrived or come due. Returns the time of the next thing due."""
        self.timers.run_due()
        self._follow_faults()
        expires_at = self._enforce_fairness()
        if self._before_the_start is None:
            self._adversary.on_change(self._stage)
        elif self.world.joined == len(self._lines):
            early, self._before_the_start = self._before_the_start, None
            for message in sorted(early, key=lambda message: message.robot):
                if self._stage.held.get(message.robot) is message:
                    message.since = self.timers.now
                    self._stage.held.move_to_end(message.robot)
                    self._adversary.on_hold(message, self._stage)
            return self.timers.now
        if notes := self._notebook.due(self.timers.now):
            self.to_coordinator.append(notes)
        deadline = min(self.timers.next_at, self._notebook.next_try_at, expires_at)
        return min(deadline, self._injector.next_due_at) if self._injector else deadline

    def _admit(self, line: _Line, request: Request) -> None:
        robot = request.robot
        body = self.world.bodies[robot]
        if isinstance(request, Act) and request.then_look and request.seq <= body.seq:
            request = Look(robot, request.seq + 1)
        if isinstance(request, Join) or body.fenced or body.incarnation != line.incarnation:
            self._forward(Forward(line.incarnation, request))
        elif request.seq > body.seq + 1:
            self._refuse(line.identity, robot, request.seq, "out-of-turn")
        elif line.withheld and line.withheld.content.seq >= request.seq:
            pass  # A retry of what is being held on purpose.
        elif line.unanswered and line.unanswered.request.seq == request.seq:
            self._forward(line.unanswered)
        elif request.seq <= body.seq:
            self._forward(Forward(line.incarnation, request))
        elif isinstance(request, Look) == bool(body.look):
            self._refuse(line.identity, robot, request.seq, "out-of-turn")
        else:
            line.unanswered = None
            self._hold(line, robot, request)

    def _hold(self, line: _Line, robot: int, content: Request | Snapshot) -> None:
        line.withheld = self._stage.take(robot, content)
        if self._before_the_start is None:
            self._adversary.on_hold(line.withheld, self._stage)
        else:
            self._before_the_start.append(line.withheld)

    def _let_pass(self, message: Held, frame: int) -> None:
        robot, content = message.robot, message.content
        line = self._lines[robot]
        if line.withheld is not message:
            return
        line.withheld = None
        if isinstance(content, Snapshot):
            self._deliver(robot, content)
            return
        if message.phase == "look":
            misread = self._injector.misread(robot) if self._injector else message.misread
            line.unanswered = Forward(line.incarnation, content, frame, misread)
        else:
            line.unanswered = Forward(line.incarnation, content)
        self._forward(line.unanswered)
        if self._early_looks and isinstance(content, Act) and content.then_look and message.is_hop:
            line.unanswered = None
            self._hold(line, robot, Look(robot, content.seq + 1))

    def _abandon(self, robot: int, line: _Line) -> None:
        """A dead process's move still arrives, late, for the coordinator to refuse."""
        message, line.withheld = line.withheld, None
        if message and self._stage.held.get(robot) is message:
            del self._stage.held[robot]
        if message and message.is_hop and not isinstance(message.content, Snapshot):
            self.to_coordinator.append(Forward(line.incarnation, message.content))

    def _follow_faults(self) -> None:
        if self._injector:
            self._injector.after_moves()
        if self.world.fences != self._fences_seen:
            self._fences_seen = self.world.fences
            for robot, body in enumerate(self.world.bodies):
                if body.fenced:
                    self._abandon(robot, self._lines[robot])

    def _enforce_fairness(self) -> float:
        """Release what has been held too long. Returns when the next message will have been."""
        held = self._stage.held
        while held and self._before_the_start is None:
            oldest = next(iter(held.values()))
            if (expires_at := oldest.since + self._adversary.max_hold) > self.timers.now:
                return expires_at
            self._stage.release(oldest, after=0)
        return math.inf

    def _forward(self, forward: Forward) -> None:
        self._through_faults(forward.request.robot, partial(self.to_coordinator.append, forward))

    def _deliver(self, robot: int, reply: Reply) -> None:
        parcel = self._lines[robot].identity, REPLIES.encode(reply)
        self._through_faults(robot, partial(self.to_robots.append, parcel))

    def _through_faults(self, robot: int, send: Callable[[], None]) -> None:
        for delay in self._injector.deliveries(robot) if self._injector else (0,):
            self.timers.after(delay, send)

    def _refuse(self, identity: bytes, robot: int | None, seq: int | None, reason: Reason) -> None:
        self._notebook.refuse(reason, robot)
        self.to_robots.append((identity, REPLIES.encode(Refusal(seq, reason))))
