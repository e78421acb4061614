"""The coordinator's logic: requests and the time go in, events and answers come out."""

from collections.abc import Iterable

from msgspec.structs import replace

from torus_swarm.coordinator.turns import Turn, turn_of
from torus_swarm.coordinator.verdict import judge
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Event, Failed, Joined, Looked, Moved, Refused, Stayed
from torus_swarm.model.symmetry import world_step
from torus_swarm.runtime.messages import (
    STAY,
    Ack,
    Act,
    Answer,
    Fail,
    Forward,
    Join,
    Look,
    Notes,
    Reason,
    Refusal,
    Reply,
    Snapshot,
)


class Coordinator:
    def __init__(self, world: World, history: Iterable[Event] = ()) -> None:
        """`history` yields each event of an earlier life just after `world` has applied it."""
        self.world = world
        self._snapshots: dict[int, Snapshot] = {}
        self._parked: dict[int, Forward] = {}
        self._events: list[Event] = []
        self._answers: list[Answer] = []
        self._now = 0.0
        for event in history:
            self._remember(event)

    def handle(
        self, messages: Iterable[Forward | Notes], now: float
    ) -> tuple[list[Event], list[Answer]]:
        """The events must be in the trace before the answers leave."""
        self._events, self._answers, self._now = [], [], now
        world = self.world
        for message in messages:
            if self._is_over():
                break
            if isinstance(message, Forward):
                self._serve(message)
            elif message.number > world.last_note:
                for note in message.events:
                    self._record(replace(note, t=now))
            while self._parked and not world.everyone_settled and not self._is_over():
                self._serve(self._parked.pop(next(iter(self._parked))))
        self._is_over()
        return self._events, self._answers

    def _is_over(self) -> bool:
        if not self.world.end and (end := judge(self.world)):
            self._record(end)
        return self.world.end is not None

    def _serve(self, forward: Forward) -> None:
        if reply := self._reply_to(forward):
            self._answers.append(Answer(forward.request.robot, forward.incarnation, reply))

    def _reply_to(self, forward: Forward) -> Reply | None:
        match turn_of(self.world, forward.incarnation, forward.request):
            case Turn.NEXT | Turn.JOINS:
                return self._take_turn(forward)
            case Turn.REPEATED:
                return self._last_reply(forward.request.robot)
            case Turn.OUT_OF_TURN:
                return self._refuse(forward, "out-of-turn")
            case Turn.SUPERSEDED:
                return self._refuse(forward, "superseded")
            case Turn.LATE | Turn.EARLY:
                # The move before an early look died with a coordinator. Both will come again.
                return None

    def _take_turn(self, forward: Forward) -> Reply | None:
        request, world, now = forward.request, self.world, self._now
        robot = request.robot
        body = world.bodies[robot]
        match request:
            case Look() if world.everyone_settled:
                # The verdict awaits the moves in flight. New looks would put it off for ever.
                self._parked[robot] = forward
                return None
            case Look():
                self._record(Looked(robot, forward.frame, forward.misread, t=now))
            case Act(step=step, latency=latency) if step == STAY:
                self._record(Stayed(robot, latency, t=now))
            case Act(step=step, latency=latency):
                if abs(step[0]) + abs(step[1]) != 1:
                    return self._refuse(forward, "not-one-hop")
                assert body.look
                to = world.torus.step(body.node, world_step(step, world.frame_of(body.look)))
                stale = body.looked_at != world.version
                self._record(Moved(robot, body.node, to, stale, latency, t=now))
            case Fail(report=report):
                self._record(Failed(robot, report, t=now))
            case Join():
                event = Joined(
                    robot=robot,
                    host=request.host,
                    pid=request.pid,
                    incarnation=forward.incarnation,
                    byzantine=request.byzantine,
                    t=now,
                )
                self._record(event)
        return self._last_reply(robot)

    def _last_reply(self, robot: int) -> Reply:
        body = self.world.bodies[robot]
        return self._snapshots[robot] if body.look else Ack(body.seq)

    def _refuse(self, forward: Forward, reason: Reason) -> Refusal:
        self._record(Refused(reason, forward.request.robot, t=self._now))
        return Refusal(forward.request.seq, reason)

    def _record(self, event: Event) -> None:
        self.world.apply(event)
        self._events.append(event)
        self._remember(event)

    def _remember(self, event: Event) -> None:
        """A repeated look must get the same snapshot, whatever has moved since."""
        if isinstance(event, Looked):
            seq = self.world.bodies[event.robot].seq
            self._snapshots[event.robot] = Snapshot.of(seq, self.world.view(event))
