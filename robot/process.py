"""The loop of one robot's process: look, decide, move, and again.

The robot talks only to the scheduler, with the messages of `runtime/messages.py`. Its requests are
numbered. The join is 0, looks have odd numbers and moves have even ones. A move also asks for the
next look, so after the first look each cycle is one `Act` up and one `Snapshot` down. Any message
may be lost, so the robot repeats a request until the reply with the right number comes.
"""

import os
import random
import time
from collections.abc import Callable, Sequence
from itertools import count

import msgspec

from torus_swarm.errors import AlgorithmError
from torus_swarm.faults.byzantine import FOR_EVER
from torus_swarm.model.graph.view import GraphView
from torus_swarm.model.view import Action, AnyView, Move
from torus_swarm.runtime import sockets
from torus_swarm.runtime.children import is_orphan
from torus_swarm.runtime.messages import (
    REPLIES,
    REQUESTS,
    Ack,
    Act,
    Fail,
    Join,
    Look,
    Option,
    Refusal,
    Reply,
    Request,
    Snapshot,
)

Actions = Callable[[AnyView], tuple[Action, ...]]

_MOST_RULE_CHARS = 80
_HOPS = [move for move in Move if move is not Move.STAY]
_HOPS_ON_A_RING = [Move.LEFT, Move.RIGHT]


class Ticket(msgspec.Struct, frozen=True, omit_defaults=True):
    """All that a robot's process is told when it starts. None of it reaches the algorithm."""

    address: str
    identity: str
    robot: int
    host: str
    first_retry: float
    last_retry: float
    """Seconds to wait for a reply. The wait doubles from the first to the last."""
    keys: sockets.Keys | None
    needs: tuple[str, ...] = ()
    """The extensions of the wire that the model needs."""


class Dismissed(Exception):
    """Ends a robot's process, because the scheduler has refused it or its parent is gone."""


def run_robot(ticket: Ticket, decide: Actions, byzantine_moves: int = 0) -> None:
    """Join the swarm, and go through look-compute-move cycles until the process is dismissed.

    `byzantine_moves` is only reported in the join. The arbitrary hops come from `decide`.
    """
    link, robot = _Link(ticket), ticket.robot
    try:
        join = Join(robot, 0, ticket.host, os.getpid(), byzantine_moves, ticket.needs)
        link.ask(join, answered_by=0)
        request: Request = Look(robot, 1)
        for look in count(1, 2):
            asked = time.monotonic()
            snapshot = link.ask(request, answered_by=look)
            latency = _seconds_since(asked)
            assert isinstance(snapshot, Snapshot)
            request = reply_to(snapshot, robot, decide, latency)
    except Dismissed as cause:
        print(f"robot {robot} ends: {cause}")


def reply_to(snapshot: Snapshot, robot: int, decide: Actions, latency: float) -> Act | Fail:
    """Run the algorithm on a snapshot, and return the message with its answer or its error.

    The `Act` also asks for the next look. The adversary still holds the two separately.
    """
    seq = snapshot.seq + 1
    began = time.monotonic()
    try:
        actions = decide(snapshot.view())
    except AlgorithmError as error:
        return Fail(robot, seq, str(error))
    first, compute = actions[0], _seconds_since(began)
    if len(actions) == 1 and not first.rule:
        return Act(robot, seq, first.step, latency, True, first.colour, compute=compute)
    # Send each distinct action once, with the first rule that gave it, in a fixed order.
    rules = {(a.step, a.colour): a.rule and a.rule[:_MOST_RULE_CHARS] for a in reversed(actions)}
    option, *others = [
        Option(*step_and_colour, rule) for step_and_colour, rule in sorted(rules.items(), key=str)
    ]
    step, colour, rule = option.step, option.colour, option.rule
    return Act(robot, seq, step, latency, True, colour, rule, tuple(others), compute)


def _seconds_since(began: float) -> float:
    """Return the time since `began` in whole microseconds, which keeps the trace short."""
    return int((time.monotonic() - began) * 1e6) / 1e6


def byzantine(moves: int, seed: str) -> Actions:
    """Return a faulty algorithm that makes `moves` random hops, and then stays.

    The seed lets a replay repeat the hops. With `FOR_EVER`, the algorithm instead offers all that
    it could do at every look, and leaves the choice to the adversary.
    """
    rng, made = random.Random(seed), count()

    def decide(view: AnyView) -> tuple[Action, ...]:
        hops = _hops_in(view)
        if moves == FOR_EVER:
            return tuple(map(Action, [Move.STAY, *hops]))
        return (Action(rng.choice(hops) if hops and next(made) < moves else Move.STAY),)

    return decide


def _hops_in(view: AnyView) -> Sequence[Move | int]:
    """Return the hops that are open to a robot with this view."""
    if isinstance(view, GraphView):
        return view.neighbours[0]
    hops = _HOPS_ON_A_RING if len(view.occupied) == 1 else _HOPS
    return [hop for hop in hops if not view.walls[hop.value]]


class _Link:
    """The robot's socket to the scheduler, which repeats requests at growing intervals."""

    def __init__(self, ticket: Ticket) -> None:
        self._ticket, self._parent = ticket, os.getppid()
        socket = sockets.open_only_socket()
        self._socket = sockets.connect(socket, ticket.address, ticket.identity, ticket.keys)
        self._timeout = 0.0
        self._first_retry, self._last_retry = ticket.first_retry, ticket.last_retry

    def ask(self, request: Request, answered_by: int) -> Reply:
        """Repeat a request until the reply with that number comes. Others are ignored."""
        data, timeout = REQUESTS.encode(request), self._first_retry
        while True:
            if timeout != self._timeout:
                self._timeout = timeout
                sockets.set_receive_timeout(self._socket, timeout)
            sockets.send(self._socket, data)
            while received := sockets.receive_until_timeout(self._socket):
                reply = REPLIES.decode(received)
                if isinstance(reply, Refusal):
                    raise Dismissed(f"refused as {reply.reason}")
                if reply.seq == answered_by:
                    return reply
                if type(reply) is Ack and reply.retry:
                    self._first_retry, self._last_retry = reply.retry
                    break  # Repeat the request now, and from then on at the new pace.
            if is_orphan(self._parent):
                raise Dismissed("its parent is gone")
            timeout = min(2 * timeout, self._last_retry)
