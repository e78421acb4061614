"""The scheduler's logic: messages and the time go in, messages and a deadline come out.

A request and its reply take these ways:

    robot → slow link → adversary (holds it) → faults of messages → coordinator
    robot ← slow link ← faults of messages ← adversary (holds it) ← coordinator

The relay has one `Conversation` with each robot. It turns each message into a `Signal`, looks up
the effect and the next state in the table of `conversation.py`, and carries the effect out. It has
no sockets: `process.py` feeds it, and sends what it leaves in `to_robots` and `to_coordinator`.
Joins and acks are not held, and the relay's own refusals go straight back to the robot.

While the run has had no fault, two short cuts save time:

- If the adversary would release hops and snapshots at once, they skip it. Such a hop is *free*, and
  goes to the coordinator together with the robot's next look.
- Once a hop is released, the next look is offered to the adversary without waiting for the ack.

Terms
    A robot's *answer* to a snapshot is an `Act`. The class `Answer` is something else: the envelope
    of a reply from the coordinator.
    The adversary makes the choices that the model leaves open, which travel beside a request: the
    *frame*, or mirror image, of a look, and which action is taken if an `Act` offers `others` too.
    An `Act` with a new colour takes effect in two parts. In between, its robot is *lit*.
    A *claimed* fault is one that the algorithm says it tolerates. See `_inject_claimed_faults`.
    A process is *fenced* once a fault has ended it, and the coordinator then refuses its requests.
"""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from torus_swarm.coordinator.turns import Turn, turn_of
from torus_swarm.coordinator.world import World
from torus_swarm.files.delays import parse_delays
from torus_swarm.files.events import Ended
from torus_swarm.files.measurements import anchored
from torus_swarm.model.space import NO_STEP
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime.messages import (
    REPLIES,
    REQUESTS,
    Ack,
    Act,
    Answer,
    BadMessage,
    ColourAck,
    Forward,
    Join,
    Look,
    Notes,
    Reason,
    Refusal,
    Reply,
    Request,
    Snapshot,
    extensions_for,
    old_wire_message,
)
from torus_swarm.runtime.timers import Timers
from torus_swarm.scheduler.active_faults import ActiveFaults
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.conversation import TRANSITIONS, Conversation, Effect, Signal, State
from torus_swarm.scheduler.driver import AdversaryDriver
from torus_swarm.scheduler.identity import sender_of
from torus_swarm.scheduler.injector import Injector
from torus_swarm.scheduler.outbox import Outbox
from torus_swarm.scheduler.retries import retry_times
from torus_swarm.scheduler.slow_links import SlowLinks
from torus_swarm.scheduler.stage import Held, Stage
from torus_swarm.usercode.algorithm import LoadedAlgorithm

_SECONDS_TO_HEAR_A_REFUSAL = 0.5


class Relay:
    """Passes messages between the robots and the coordinator, by way of the adversary.

    Call `from_robot` and `from_coordinator` for what has arrived, and then `advance`.
    """

    def __init__(
        self,
        world: World,
        adversary: Adversary,
        outbox: Outbox,
        *,
        folder: Path,
        seed: int,
        secret: str,
        algorithm: LoadedAlgorithm | None,
    ) -> None:
        """Take over the faults and the delay that `world` has, for the run in `folder`.

        `world` follows the trace. The caller brings it up to date before `from_coordinator`.
        """
        self.world, self.timers = world, Timers()
        self.to_robots: list[tuple[bytes, bytes]] = []
        self.to_coordinator: list[Forward | Notes] = []
        self._outbox, self._secret = outbox, secret
        self._conversations = [Conversation(robot) for robot in range(len(world.bodies))]
        self._adversary, self._folder = adversary, folder
        self.is_paused = world.clock.is_paused
        self._requests_in_pause: dict[bytes, bytes] = {}
        self._answers_in_pause: list[Answer] = []
        self._hosts = [body.host for body in world.bodies]
        self.faults = ActiveFaults(world, self.timers, outbox.add, folder)
        self._injector = Injector(self.faults, world, self._hosts, self.timers, outbox.add, seed)
        self._links = SlowLinks(self.faults, self._hosts, self.timers, seed)
        self._robots_retry_soon = self.faults.has_had_faults
        """Whether the robots have the short retry times of a run with faults."""
        self._stage = Stage(
            world,
            self.timers,
            self._on_release,
            lambda fault, aim: self.faults.add(fault.spec, aim=aim),
            {},
            seed,
            algorithm,
        )
        self.change_delay(world.table.delay or adversary.default_delay)
        self._driver = AdversaryDriver(adversary, self._stage, self.timers)
        self._extensions = extensions_for(world.model)
        self._fences_seen = 0
        """The world's `fences` when last checked. It counts the processes that faults have
        ended.
        """
        self._awaiting_a_fault: list[Held] = []
        """Released messages that must wait until a claimed fault has struck."""
        self._has_struck = False
        """Whether a claimed fault has just struck, so that another may follow before anything
        moves.
        """
        self._moves_of_the_dead: list[Forward] = []
        """Hops that were held when their process ended. See `_abandon`."""
        self._effects: dict[Effect, Callable[[Conversation, Any], None]] = {
            Effect.HOLD: self._hold,
            Effect.FORWARD: self._forward,
            Effect.FORWARD_BOTH: self._forward_both,
            Effect.FORWARD_AGAIN: self._forward_again,
            Effect.PASS_ON: self._pass_on,
            Effect.ADMIT_REMAINDER: self._admit_remainder,
            Effect.DELIVER: self._deliver,
            Effect.ABANDON: self._abandon,
        }

    def from_robot(self, identity: bytes, data: bytes) -> None:
        """Take the bytes that a robot has sent. `identity` proves which process that was."""
        sender = sender_of(self._secret, identity)
        if sender is None:
            self._refuse(identity, None, None, "unknown-sender")
        elif self.is_paused:
            self._requests_in_pause[identity] = data  # Whatever else it sends now is a retry.
        elif self.faults.entries:
            self._cross_slow_link(identity, *sender, data)
        else:
            self._take_request(identity, *sender, data)

    def change_delay(self, delay: str) -> None:
        delays = parse_delays(anchored(delay, self._folder))
        self._stage._change_delays(delays)
        self._adversary_lets_moves_flow = self._adversary._lets_moves_flow(delays)

    def abandon_host(self, host: str) -> None:
        """Ignore the processes on a host from now on, because the launcher has given it up."""
        for conversation in self._conversations:
            if self._hosts[conversation.robot] == host:
                self._signal(conversation, Signal.DEATH)

    @property
    def _is_free_flowing(self) -> bool:
        """Whether hops and snapshots may skip the adversary, which would release them at once."""
        return self._adversary_lets_moves_flow and not self.faults.has_had_faults

    def _cross_slow_link(self, identity: bytes, robot: int, incarnation: int, data: bytes) -> None:
        """Take a request once its latency is over.

        A retry is dropped while the request or its reply is still crossing. Each copy would draw a
        latency of its own, the quickest would win, and the link would be faster than was asked.
        """
        conversation, links = self._conversations[robot], self._links
        is_retry = data == conversation.last_data
        conversation.last_data = data

        def arrive() -> None:
            if not (is_retry and links.is_carrying(robot, "down")):
                self._take_request(identity, robot, incarnation, data)

        if not (is_retry and (links.is_carrying(robot, "up") or links.is_carrying(robot, "down"))):
            links.carry(robot, "up", arrive)

    def _take_request(self, identity: bytes, robot: int, incarnation: int, data: bytes) -> None:
        """Decode a request, and refuse it unless it comes from the robot's newest process.

        The first request of a newer process ends the conversation with the old one.
        """
        try:
            request = REQUESTS.decode(data)
        except BadMessage as error:
            self._refuse(identity, robot, None, error.reason)
            return
        conversation = self._conversations[robot]
        if request.robot != robot:
            self._refuse(identity, robot, request.seq, "wrong-name")
        elif incarnation < conversation.incarnation:
            self._refuse(identity, robot, request.seq, "superseded")
        elif type(request) is Join and not set(request.knows).issuperset(self._extensions):
            self._refuse_old_wire(identity, request)
        else:
            if incarnation > conversation.incarnation:
                self._signal(conversation, Signal.DEATH)
                conversation = self._conversations[robot] = Conversation(
                    robot, incarnation, identity
                )
            if type(request) is Join:
                self._hosts[robot] = request.host
            self._admit(conversation, request)

    def from_coordinator(self, answer: Answer) -> None:
        """Take a reply of the coordinator's, and turn it into the signal that it amounts to."""
        if self.is_paused:
            self._answers_in_pause.append(answer)
            return
        conversation, reply = self._conversations[answer.robot], answer.reply
        if answer.incarnation != conversation.incarnation:
            return
        request = conversation.forward.request if conversation.forward else None
        if isinstance(reply, ColourAck):  # The colour has changed, and the hop is still to be held.
            if (
                conversation.forward
                and conversation.forward.light_only
                and conversation.has_in_hand(reply.seq)
            ):
                self._signal(conversation, Signal.PART_DONE, request)
        elif request is None or request.seq != reply.seq:  # It is for no request that is under way.
            if type(reply) is Refusal:
                self._send_to_robot(conversation, reply)
            else:
                self._signal(conversation, Signal.STRAY_REPLY, reply)
        elif type(reply) is Snapshot:
            signal = Signal.REPLY if self._is_free_flowing else Signal.SNAPSHOT
            self._signal(conversation, signal, reply)
        elif isinstance(request, Act) and request.then_look and not isinstance(reply, Refusal):
            # The move is done. The robot gets no ack, since it waits for its next snapshot.
            self._signal(conversation, Signal.PART_DONE, request)
        else:
            self._signal(conversation, Signal.REPLY, reply)

    def advance(self) -> float:
        """Act on all that has arrived or come due. Return the time at which more will be."""
        if self.is_paused:
            return math.inf
        self._take_messages_from_pause()
        self.timers.run_due()
        if self.world.fences != self._fences_seen or self._moves_of_the_dead:
            self._close_ended_conversations()
        expires_at = self._driver.advance()
        fault_at = self._injector.advance()
        if self.faults.has_had_faults:
            self._links.release_healed()
            self._hasten_retries()
        if self.world.budget.claim:
            self._inject_claimed_faults()
        return min(self.timers.next_at, expires_at, fault_at)

    def _take_messages_from_pause(self) -> None:
        while self._answers_in_pause:
            self.from_coordinator(self._answers_in_pause.pop(0))
        while self._requests_in_pause:
            self.from_robot(*self._requests_in_pause.popitem())

    def _hasten_retries(self) -> None:
        """Tell robots that began in a run with no faults that messages may now be lost.

        The news comes as another copy of the ack of their join, which a robot may ignore.
        """
        if self._robots_retry_soon:
            return
        self._robots_retry_soon = True
        news = REPLIES.encode(Ack(0, retry_times(len(self._conversations), has_faults=True)))
        for conversation, body in zip(self._conversations, self.world.bodies, strict=True):
            if conversation.identity and conversation.incarnation == body.incarnation:
                self.to_robots.append((conversation.identity, news))

    def _admit(self, conversation: Conversation, request: Request) -> None:
        """Turn a request into a signal, by where it stands in the robot's sequence."""
        body = self.world.bodies[conversation.robot]
        if type(request) is Act and request.then_look and request.seq <= body.seq:
            # The move has taken effect, so this message now stands for the look that it asks for.
            request = Look(conversation.robot, request.seq + 1)
        turn = turn_of(self.world, conversation.incarnation, request)
        if turn is Turn.NEXT and self._is_a_free_hop(conversation, request) and not body.lit:
            self._signal(conversation, Signal.FREE_HOP, request)
        elif turn in (Turn.EARLY, Turn.OUT_OF_TURN):
            # By the time it reached the coordinator it might be in turn, and never have been held.
            self._refuse(conversation.identity, conversation.robot, request.seq, "out-of-turn")
        elif conversation.has_in_hand(request.seq):
            self._signal(conversation, Signal.RETRY)
        else:
            self._signal(
                conversation, Signal.REQUEST if turn is Turn.NEXT else Signal.PASS_THROUGH, request
            )

    def _is_a_free_hop(self, conversation: Conversation, request: Request) -> bool:
        """Whether a request may take the short cut: a plain hop that leaves the adversary no
        choice.
        """
        return (
            self._is_free_flowing
            and conversation.state is State.ROBOTS_TURN
            and type(request) is Act
            and request.then_look
            and request.step != NO_STEP
            and type(request.step)
            is not int  # On a graph, the adversary may pick a like neighbour.
            and not (request.colour or request.others)
        )

    def _on_release(self, message: Held) -> None:
        """Let a message pass that the adversary has released, unless a claimed fault comes
        first.
        """
        if self._conversations[message.robot].held is not message:
            return
        if (
            self._awaiting_a_fault
            or self._has_struck
            or self._injector.would_strike_before(message.is_hop)
        ):
            self._awaiting_a_fault.append(message)
        else:
            self._let_pass(message)

    def _let_pass(self, message: Held) -> None:
        conversation = self._conversations[message.robot]
        if conversation.held is message:
            conversation.held_so_far += self.timers.now - conversation.hold_began
            self._signal(conversation, Signal.RELEASE, message.content)

    def _inject_claimed_faults(self) -> None:
        """Let the faults strike that the algorithm claims to tolerate, and then let messages go on.

        The checker spends such faults between steps. To match that, each strikes only while no
        request is on its way to the coordinator, and released messages wait until the trace shows
        it.
        """
        if not self._outbox.is_empty:
            return  # The last strike is not in the trace yet.
        is_in_flight = any(each.forward for each in self._conversations)
        if not is_in_flight:
            is_stopped = bool(self._awaiting_a_fault)
            self._has_struck = self._injector.strike_a_claimed_fault(is_stopped)
            if self._has_struck:
                return
        elif not self.world.is_coming_to_rest:
            # Wait for the replies. But the coordinator answers no look of a swarm that is about to
            # rest, so in that case waiting would never end, and the messages go on instead.
            return
        stopped, self._awaiting_a_fault = self._awaiting_a_fault, []
        for message in stopped:
            self._let_pass(message)

    def _close_ended_conversations(self) -> None:
        """Close the conversations whose processes a fault has ended, and send their last moves."""
        bodies = self.world.bodies
        if self.world.fences != self._fences_seen:
            self._fences_seen = self.world.fences
            for conversation, body in zip(self._conversations, bodies, strict=True):
                if body.fenced and conversation.incarnation <= body.incarnation:
                    self._signal(conversation, Signal.DEATH)
        for forward in self._moves_of_the_dead[:]:
            if turn_of(self.world, forward.incarnation, forward.request) is Turn.SUPERSEDED:
                self._moves_of_the_dead.remove(forward)
                self.to_coordinator.append(forward)

    def _signal(
        self, conversation: Conversation, signal: Signal, message: Request | Reply | None = None
    ) -> None:
        """Carry out what the table says for this signal. One that it does not list is ignored."""
        if transition := TRANSITIONS[conversation.state].get(signal):
            effect, conversation.state = transition
            self._effects[effect](conversation, message)

    def _hold(self, conversation: Conversation, content: Request | Snapshot) -> None:
        """Hand a message to the adversary."""
        conversation.held, conversation.forward = (
            self._stage.take(conversation.robot, content),
            None,
        )
        conversation.hold_began = self.timers.now
        self._driver.present(conversation.held)

    def _forward(self, conversation: Conversation, request: Request) -> None:
        """Send a released request to the coordinator, with the adversary's choices and its times.

        For a look, those are the frame and any node that a fault shows wrongly. For an answer, it
        is the `choice` among its actions.
        """
        message, conversation.held = conversation.held, None
        assert message
        held = self._seconds_held(message)
        if message.phase == "look":
            misread, colour = message.misread, message.misread_colour
            if misread is None:
                misread, colour = self._injector.misread(conversation.robot)
            conversation.forward = Forward(
                conversation.incarnation,
                request,
                message.frame,
                misread,
                misread_colour=colour,
                held=held,
            )
        else:
            conversation.forward = Forward(
                conversation.incarnation,
                request,
                choice=message.choice,
                light_only=message.phase == "light",
                held=held,
                snapshot_held=conversation.snapshot_held,
                network=_network_time(conversation, request),
            )
        self._send_to_coordinator(conversation.forward)
        # Where no message can be lost, the next look need not wait for this hop's ack.
        may_skip_the_ack = self._adversary._takes_looks_early and not self.faults.has_had_faults
        if may_skip_the_ack and isinstance(request, Act) and request.then_look and message.is_hop:
            self._signal(conversation, Signal.REQUEST, Look(conversation.robot, request.seq + 1))

    def _forward_both(self, conversation: Conversation, hop: Act) -> None:
        """Take the first short cut: send a free hop, and the look that follows it."""
        incarnation, look = conversation.incarnation, Look(conversation.robot, hop.seq + 1)
        network = _network_time(conversation, hop)
        move = Forward(incarnation, hop, snapshot_held=conversation.snapshot_held, network=network)
        conversation.forward = Forward(incarnation, look, self._stage.draw_frame(look.robot))
        self.to_coordinator += move, conversation.forward

    def _forward_again(self, conversation: Conversation, _: None) -> None:
        """Repeat the request that is under way, because the robot has had no reply."""
        assert conversation.forward
        self._send_to_coordinator(conversation.forward)

    def _pass_on(self, conversation: Conversation, request: Request) -> None:
        """Send a request that moves nothing, such as a join, without holding it."""
        self._send_to_coordinator(Forward(conversation.incarnation, request))

    def _admit_remainder(self, conversation: Conversation, request: Request) -> None:
        """Admit an answer again after part of it has taken effect, for its hop or for its next
        look.
        """
        conversation.forward = None
        self._admit(conversation, request)

    def _deliver(self, conversation: Conversation, reply: Reply) -> None:
        """Send a reply to the robot, and note for how long this cycle was held."""
        if conversation.held or conversation.forward:  # Otherwise it is only a copy of a reply.
            if type(reply) is Snapshot:
                conversation.snapshot_held = self._seconds_held(conversation.held)
                conversation.held_in_last_wait = conversation.held_so_far
            conversation.held_so_far = 0.0
        conversation.held = conversation.forward = None
        self._send_to_robot(conversation, reply)

    def _abandon(self, conversation: Conversation, _: None) -> None:
        """Drop what is held for a process that has ended.

        Its hop is still sent later, once the coordinator is sure to refuse it. On a real network
        such a message could arrive late, and the trace shows that it did no harm.
        """
        message, conversation.held, conversation.forward = conversation.held, None, None
        self._stage.held.pop(conversation.robot, None)
        if message and message.is_hop and isinstance(message.content, Act):
            self._moves_of_the_dead.append(Forward(conversation.incarnation, message.content))

    def _seconds_held(self, message: Held | None) -> float:
        return round(self.timers.now - message.since, 6) if message else 0.0

    def _send_to_coordinator(self, forward: Forward) -> None:
        self._injector.transmit(forward.request.robot, "up", self.to_coordinator.append, forward)

    def _send_to_robot(self, conversation: Conversation, reply: Reply) -> None:
        robot, parcel = conversation.robot, (conversation.identity, REPLIES.encode(reply))
        if not self.faults.entries:
            self.to_robots.append(parcel)
            return
        deliver = partial(self.to_robots.append, parcel)
        self._injector.transmit(robot, "down", partial(self._links.carry, robot, "down"), deliver)

    def _refuse_old_wire(self, identity: bytes, join: Join) -> None:
        """Refuse a robot that lacks an extension of the wire, and end the run once it has heard
        why.
        """
        reason = old_wire_message(self._extensions)
        self._outbox.refuse("old-wire", join.robot)
        self.to_robots.append((identity, REPLIES.encode(Refusal(join.seq, "old-wire", reason))))
        end = Ended(Verdict.INCONCLUSIVE, reason, t=0)
        self.timers.after(_SECONDS_TO_HEAR_A_REFUSAL, partial(self._outbox.add, end))

    def _refuse(self, identity: bytes, robot: int | None, seq: int | None, reason: Reason) -> None:
        self._outbox.refuse(reason, robot)
        self.to_robots.append((identity, REPLIES.encode(Refusal(seq, reason))))


def _network_time(conversation: Conversation, answer: Request) -> float:
    """Return how much of the robot's last wait for a snapshot was not the scheduler's hold."""
    if type(answer) is not Act or conversation.held_in_last_wait is None:
        return 0.0
    return round(max(0.0, answer.latency - conversation.held_in_last_wait), 6)
