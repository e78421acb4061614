"""The scheduler's logic: messages and the time go in, messages and a deadline come out.

A request passes the adversary, then the faults, on its way to the coordinator. So does a snapshot
on its way back. conversation.py has the states and the transitions.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from torus_swarm.coordinator.turns import Turn, turn_of
from torus_swarm.coordinator.world import World
from torus_swarm.faults.base import Fault
from torus_swarm.files.events import Ended
from torus_swarm.model.torus import NO_STEP
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime.messages import (
    REPLIES,
    REQUESTS,
    Act,
    Answer,
    BadMessage,
    Forward,
    Glowing,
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
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.conversation import TRANSITIONS, Conversation, Effect, Signal, State
from torus_swarm.scheduler.delays import parse_delays
from torus_swarm.scheduler.driver import AdversaryDriver
from torus_swarm.scheduler.identity import sender_of
from torus_swarm.scheduler.injector import Injector
from torus_swarm.scheduler.outbox import Outbox
from torus_swarm.scheduler.stage import Held, Stage
from torus_swarm.usercode.algorithm import LoadedAlgorithm

_SECONDS_TO_HEAR_A_REFUSAL = 0.5


class Relay:
    def __init__(
        self,
        world: World,
        adversary: Adversary,
        outbox: Outbox,
        *,
        delay: str,
        faults: Sequence[Fault],
        seed: int,
        secret: str,
        algorithm: LoadedAlgorithm | None,
    ) -> None:
        """`world` follows the trace. The caller brings it up to date before each answer."""
        self.world, self.timers = world, Timers()
        self.to_robots: list[tuple[bytes, bytes]] = []
        self.to_coordinator: list[Forward | Notes] = []
        self._outbox, self._secret = outbox, secret
        self._conversations = [Conversation(robot) for robot in range(len(world.bodies))]
        self._injector = Injector(faults, world, self.timers, outbox.add, seed)
        delays = parse_delays(delay)
        self._stage = Stage(
            world, self.timers, self._on_release, self._injector.arm, delays, seed, algorithm
        )
        self._driver = AdversaryDriver(adversary, self._stage, self.timers)
        self._takes_looks_early = adversary._takes_looks_early
        # What the adversary would release at once need not be shown to it.
        self._is_free_flowing = adversary._lets_moves_flow(delay) and not faults
        self._on_snapshot = Signal.REPLY if self._is_free_flowing else Signal.SNAPSHOT
        self._extensions = extensions_for(world.model)
        self._fences_seen = 0
        self._stopped: list[Held] = []
        """Released messages that wait for a claimed fault to strike."""
        self._has_struck = False
        self._last_words: list[Forward] = []
        self._effects: dict[Effect, Callable[[Conversation, Any], None]] = {
            Effect.HOLD: self._hold,
            Effect.FORWARD: self._forward,
            Effect.FORWARD_BOTH: self._forward_both,
            Effect.FORWARD_AGAIN: self._forward_again,
            Effect.PASS_ON: self._pass_on,
            Effect.ADMIT_THE_REST: self._admit_the_rest,
            Effect.DELIVER: self._deliver,
            Effect.ABANDON: self._abandon,
        }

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
        conversation = self._conversations[robot]
        if request.robot != robot:
            self._refuse(identity, robot, request.seq, "wrong-name")
        elif incarnation < conversation.incarnation:
            self._refuse(identity, robot, request.seq, "superseded")
        elif type(request) is Join and not set(request.knows).issuperset(self._extensions):
            self._turn_away(identity, request)
        else:
            if incarnation > conversation.incarnation:
                self._signal(conversation, Signal.DEATH)
                conversation = self._conversations[robot] = Conversation(
                    robot, incarnation, identity
                )
            self._admit(conversation, request)

    def from_coordinator(self, answer: Answer) -> None:
        conversation, reply = self._conversations[answer.robot], answer.reply
        if answer.incarnation != conversation.incarnation:
            return
        request = conversation.forward.request if conversation.forward else None
        if isinstance(reply, Glowing):
            if (
                conversation.forward
                and conversation.forward.light_only
                and conversation.has_in_hand(reply.seq)
            ):
                self._signal(conversation, Signal.PART_DONE, request)
        elif request is None or request.seq != reply.seq:
            if type(reply) is Refusal:
                self._send_to_robot(conversation, reply)
            else:
                self._signal(conversation, Signal.STRAY_REPLY, reply)
        elif type(reply) is Snapshot:
            self._signal(conversation, self._on_snapshot, reply)
        elif isinstance(request, Act) and request.then_look and not isinstance(reply, Refusal):
            self._signal(conversation, Signal.PART_DONE, request)
        else:
            self._signal(conversation, Signal.REPLY, reply)

    def advance(self) -> float:
        """Act on all that has arrived or come due. Returns the time of the next thing due."""
        timers, outbox, injector = self.timers, self._outbox, self._injector
        timers.run_due()
        if self.world.fences != self._fences_seen or self._last_words:
            self._follow_deaths()
        expires_at = self._driver.advance()
        fault_at = injector.advance()
        if self.world.budget.claim:
            self._inject_claimed_faults()
        if notes := outbox.due(timers.now):
            self.to_coordinator.append(notes)
        return min(timers.next_at, outbox.next_try_at, expires_at, fault_at)

    def _admit(self, conversation: Conversation, request: Request) -> None:
        body = self.world.bodies[conversation.robot]
        if type(request) is Act and request.then_look and request.seq <= body.seq:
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
                conversation, Signal.REQUEST if turn is Turn.NEXT else Signal.FORMALITY, request
            )

    def _is_a_free_hop(self, conversation: Conversation, request: Request) -> bool:
        return (
            self._is_free_flowing
            and conversation.state is State.ROBOTS_TURN
            and type(request) is Act
            and request.then_look
            and request.step != NO_STEP
            and not (request.colour or request.others)
        )

    def _on_release(self, message: Held) -> None:
        if self._stopped or self._has_struck or self._injector.would_strike_before(message.is_hop):
            self._stopped.append(message)
        else:
            self._let_pass(message)

    def _let_pass(self, message: Held) -> None:
        conversation = self._conversations[message.robot]
        if conversation.held is message:
            self._signal(conversation, Signal.RELEASE, message.content)

    def _inject_claimed_faults(self) -> None:
        """One at a time, each once nothing is in flight. Messages go on when all are recorded."""
        if not self._outbox.is_empty:
            return
        if not any(each.forward for each in self._conversations):
            self._has_struck = self._injector.strike_a_claimed_fault(bool(self._stopped))
            if self._has_struck:
                return
        elif not self.world.everyone_settled:  # If so, looks stay in flight until the verdict.
            return
        stopped, self._stopped = self._stopped, []
        for message in stopped:
            self._let_pass(message)

    def _follow_deaths(self) -> None:
        bodies = self.world.bodies
        if self.world.fences != self._fences_seen:
            self._fences_seen = self.world.fences
            for conversation, body in zip(self._conversations, bodies, strict=True):
                if body.fenced and conversation.incarnation <= body.incarnation:
                    self._signal(conversation, Signal.DEATH)
        for forward in self._last_words[:]:
            if turn_of(self.world, forward.incarnation, forward.request) is Turn.SUPERSEDED:
                self._last_words.remove(forward)
                self.to_coordinator.append(forward)

    def _signal(
        self, conversation: Conversation, signal: Signal, message: Request | Reply | None = None
    ) -> None:
        if transition := TRANSITIONS[conversation.state].get(signal):
            effect, conversation.state = transition
            self._effects[effect](conversation, message)

    def _hold(self, conversation: Conversation, content: Request | Snapshot) -> None:
        conversation.held, conversation.forward = (
            self._stage.take(conversation.robot, content),
            None,
        )
        self._driver.present(conversation.held)

    def _forward(self, conversation: Conversation, request: Request) -> None:
        message, conversation.held = conversation.held, None
        assert message
        if message.phase == "look":
            misread, colour = message.misread, message.misread_colour
            if misread is None:
                misread, colour = self._injector.misread(conversation.robot)
            conversation.forward = Forward(
                conversation.incarnation, request, message.frame, misread, misread_colour=colour
            )
        else:
            is_light = message.phase == "light"
            conversation.forward = Forward(
                conversation.incarnation, request, None, None, message.choice, is_light
            )
        self._injector.transmit(
            conversation.robot, self.to_coordinator.append, conversation.forward
        )
        may_skip_the_ack = self._takes_looks_early and self._injector.is_harmless
        if may_skip_the_ack and isinstance(request, Act) and request.then_look and message.is_hop:
            self._signal(conversation, Signal.REQUEST, Look(conversation.robot, request.seq + 1))

    def _forward_both(self, conversation: Conversation, hop: Act) -> None:
        look = Look(conversation.robot, hop.seq + 1)
        conversation.forward = Forward(
            conversation.incarnation, look, self._stage.draw_frame(conversation.robot)
        )
        self.to_coordinator += Forward(conversation.incarnation, hop), conversation.forward

    def _forward_again(self, conversation: Conversation, _: None) -> None:
        assert conversation.forward
        self._injector.transmit(
            conversation.robot, self.to_coordinator.append, conversation.forward
        )

    def _pass_on(self, conversation: Conversation, request: Request) -> None:
        forward = Forward(conversation.incarnation, request)
        self._injector.transmit(conversation.robot, self.to_coordinator.append, forward)

    def _admit_the_rest(self, conversation: Conversation, request: Request) -> None:
        conversation.forward = None
        self._admit(conversation, request)

    def _deliver(self, conversation: Conversation, reply: Reply) -> None:
        conversation.held = conversation.forward = None
        self._send_to_robot(conversation, reply)

    def _abandon(self, conversation: Conversation, _: None) -> None:
        """A dead process's move still arrives, once the coordinator will refuse it."""
        message, conversation.held, conversation.forward = conversation.held, None, None
        self._stage.held.pop(conversation.robot, None)
        if message and message.is_hop and isinstance(message.content, Act):
            self._last_words.append(Forward(conversation.incarnation, message.content))

    def _send_to_robot(self, conversation: Conversation, reply: Reply) -> None:
        parcel = conversation.identity, REPLIES.encode(reply)
        self._injector.transmit(conversation.robot, self.to_robots.append, parcel)

    def _turn_away(self, identity: bytes, join: Join) -> None:
        """The run ends, but not before the robot has had time to hear why."""
        reason = old_wire_message(self._extensions)
        self._outbox.refuse("old-wire", join.robot)
        self.to_robots.append((identity, REPLIES.encode(Refusal(join.seq, "old-wire", reason))))
        end = Ended(Verdict.INCONCLUSIVE, reason, t=0)
        self.timers.after(_SECONDS_TO_HEAR_A_REFUSAL, partial(self._outbox.add, end))

    def _refuse(self, identity: bytes, robot: int | None, seq: int | None, reason: Reason) -> None:
        self._outbox.refuse(reason, robot)
        self.to_robots.append((identity, REPLIES.encode(Refusal(seq, reason))))
