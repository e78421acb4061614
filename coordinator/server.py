"""The coordinator's logic: requests and the time go in, events and answers come out."""

from collections.abc import Iterable

from msgspec.structs import replace

from torus_swarm.coordinator.options import options_in_the_world
from torus_swarm.coordinator.turns import Turn, turn_of
from torus_swarm.coordinator.verdict import Referee
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import (
    Event,
    Failed,
    Joined,
    Lit,
    Looked,
    Moved,
    Ordered,
    Refused,
    Stayed,
)
from torus_swarm.model.senses import Bearings
from torus_swarm.model.space import NO_STEP
from torus_swarm.runtime.messages import (
    STAYING_STEPS,
    Ack,
    Act,
    Answer,
    ColourAck,
    Fail,
    Forward,
    Join,
    Look,
    Notes,
    Option,
    Reason,
    Refusal,
    Reply,
    Snapshot,
)

_ILLEGAL_ANSWERS_TO_FAIL = {False: 3, True: 10}
"""By whether the run has had faults, which may repeat an answer or lose its refusal."""


class Coordinator:
    """Serves the requests that the scheduler has let pass."""

    def __init__(self, world: World, referee: Referee, history: Iterable[Event] = ()) -> None:
        """Resume after the events of `history`, each of which `world` has just applied."""
        self.world, self._referee = world, referee
        self._colours = {None, *world.model.senses.colours}
        self._snapshots: dict[int, Snapshot] = {}
        self._parked: dict[int, Forward] = {}
        self._events: list[Event] = []
        self._answers: list[Answer] = []
        self._now = 0.0
        for event in history:
            self._follow(event)

    def handle(
        self, messages: Iterable[Forward | Notes], now: float
    ) -> tuple[list[Event], list[Answer]]:
        """Serve some messages. The events must be in the trace before the answers are sent."""
        self._events, self._answers, self._now = [], [], now
        world, referee = self.world, self._referee
        for message in messages:
            if referee.end or world.end:
                break
            if isinstance(message, Forward):
                self._serve(message)
            elif message.number > world.last_note:
                for note in message.events:
                    # A scheduler that died may have carried out the same order as its successor.
                    order = note.order if isinstance(note, Ordered) else None
                    if order is None or order > world.last_order:
                        self._record(replace(note, t=now))
            while self._parked and not (world.is_coming_to_rest or referee.end or world.end):
                self._serve(self._parked.pop(next(iter(self._parked))))
        if referee.end and not world.end:
            self._record(replace(referee.end, t=now))
        return self._events, self._answers

    def _serve(self, forward: Forward) -> None:
        if reply := self._reply_to(forward):
            self._answers.append(Answer(forward.request.robot, forward.incarnation, reply))

    def _reply_to(self, forward: Forward) -> Reply | ColourAck | None:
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

    def _take_turn(self, forward: Forward) -> Reply | ColourAck | None:
        request, now = forward.request, self._now
        robot = request.robot
        if type(request) is Look:
            return self._look(forward, robot)
        if type(request) is Act:
            return self._act(forward, request)
        match request:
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

    def _look(self, forward: Forward, robot: int) -> Snapshot | None:
        world = self.world
        body, held = world.bodies[robot], forward.held
        if world.is_coming_to_rest:
            # The verdict awaits the moves in flight. New looks would put it off for ever.
            self._parked[robot] = forward
            return None
        if body.look and (body.lit or body.looked_at != world.version):
            # The process is new, and owes the answer that its predecessor did not give.
            self._record(Looked(robot, body.look.frame, again=True, held=held, t=self._now))
        else:
            node = forward.misread
            colour = None if node in world.occupancy.heights else forward.misread_colour
            self._record(Looked(robot, forward.frame, node, False, colour, held, t=self._now))
        return self._snapshots[robot]

    def _act(self, forward: Forward, act: Act) -> Reply | ColourAck:
        """Apply a robot's answer.

        An answer with a new colour and a hop takes two calls. The first changes the colour, and the
        second, which the adversary may hold for long, makes the hop.
        """
        world, robot, now = self.world, act.robot, self._now
        body = world.bodies[robot]
        if not body.lit:
            if illegal := self._what_is_illegal(act.options, body.bearings):
                return self._refuse_answer(forward, *illegal)
            options = options_in_the_world(act, body)
            option = options[forward.choice % len(options)]
            step, rule = option.step, option.rule
            if world.space.step(body.node, step) not in world.space:
                if not world.assumptions_broken:
                    self._record(Failed(robot, "It steps into a wall.", t=now))
                    return Ack(body.seq)
                step = NO_STEP  # A fault has misled it, or has moved it since its look.
            if option.colour:
                to = None if step == NO_STEP else world.space.step(body.node, step)
                self._record(Lit(robot, option.colour, to, rule, forward.held, t=now))
                if to:
                    return ColourAck(act.seq)
        elif forward.light_only and body.bound != NO_STEP:
            return ColourAck(act.seq)
        else:
            step, rule = body.bound, body.lit.rule
        times = {
            "held": forward.held,
            "snapshot_held": forward.snapshot_held,
            "network": forward.network,
            "compute": act.compute,
            "t": now,
        }
        if step == NO_STEP or world.space.step(body.node, step) not in world.space:
            would_move = any(option.step not in STAYING_STEPS for option in act.options)
            self._record(Stayed(robot, act.latency, would_move, **times))
        else:
            to, stale = world.space.step(body.node, step), world.is_stale(robot)
            self._record(Moved(robot, body.node, to, stale, act.latency, rule, **times))
        return Ack(body.seq)

    def _what_is_illegal(
        self, options: Iterable[Option], bearings: Bearings
    ) -> tuple[Reason, str] | None:
        for option in options:
            if not bearings.steps_for(option.step):
                step = option.step if isinstance(option.step, int) else list(option.step)
                return "not-one-hop", f"the step {step}, which is not one hop"
            if option.colour not in self._colours:
                colour = repr(option.colour)[:40]
                return "unknown-colour", f"the colour {colour}, which is not declared"
        return None

    def _last_reply(self, robot: int) -> Reply:
        body = self.world.bodies[robot]
        return Ack(body.seq) if body.needs_snapshot else self._snapshots[robot]

    def _refuse(self, forward: Forward, reason: Reason, detail: str = "") -> Refusal:
        self._record(Refused(reason, forward.request.robot, detail=detail, t=self._now))
        return Refusal(forward.request.seq, reason, detail)

    def _refuse_answer(self, forward: Forward, reason: Reason, detail: str) -> Refusal:
        """A robot may correct an illegal answer. One that keeps giving it has failed."""
        robot, refusal = forward.request.robot, self._refuse(forward, reason, detail)
        has_faults = self.world.table.has_had_faults
        if len(self.world.bodies[robot].illegal_answers) >= _ILLEGAL_ANSWERS_TO_FAIL[has_faults]:
            report = f"Its program gave {detail}, and repeated that when it was refused."
            self._record(Failed(robot, report, t=self._now))
        return refusal

    def _record(self, event: Event) -> None:
        self.world.apply(event)
        self._events.append(event)
        self._follow(event)

    def _follow(self, event: Event) -> None:
        self._referee.observe(event)
        if type(event) is Looked:
            # A repeated look must get the same snapshot, whatever has moved since.
            robot, seq = event.robot, self.world.bodies[event.robot].seq
            if event.again:
                self._snapshots[robot] = replace(self._snapshots[robot], seq=seq)
            else:
                self._snapshots[robot] = Snapshot.of(seq, self.world.view(event))
