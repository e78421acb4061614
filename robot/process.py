"""One robot's process: look, decide, move, and again."""

import os
import random
import time
from itertools import count

import msgspec
import zmq

from torus_swarm import sockets
from torus_swarm.children import is_orphan
from torus_swarm.messages import (
    REPLIES,
    REQUESTS,
    Act,
    Fail,
    Join,
    Look,
    Refusal,
    Reply,
    Request,
    Snapshot,
)
from torus_swarm.robot.algorithm import AlgorithmError
from torus_swarm.view import Algorithm, Move

_HOPS = [move for move in Move if move is not Move.STAY]


class Ticket(msgspec.Struct, frozen=True):
    """All that a robot's process is told. None of it reaches the algorithm."""

    address: str
    identity: str
    robot: int
    host: str
    first_retry: float
    last_retry: float
    """Seconds to wait for a reply. The wait doubles from the first to the last."""
    keys: sockets.Keys | None = None


class Dismissed(Exception):
    """This process is no longer wanted."""


def run_robot(ticket: Ticket, decide: Algorithm, byzantine_moves: int = 0) -> None:
    link, robot = _Link(ticket), ticket.robot
    try:
        link.ask(Join(robot, 0, ticket.host, os.getpid(), byzantine_moves))
        for seq in count(1, 2):
            asked = time.monotonic()
            snapshot = link.ask(Look(robot, seq))
            latency = round(time.monotonic() - asked, 6)
            assert isinstance(snapshot, Snapshot)
            try:
                answer: Request = Act(robot, seq + 1, decide(snapshot.view()).value, latency)
            except AlgorithmError as error:
                answer = Fail(robot, seq + 1, str(error))
            link.ask(answer)
    except Dismissed as cause:
        print(f"robot {robot} ends: {cause}")


def byzantine(moves: int, seed: str) -> Algorithm:
    """So many arbitrary hops, then no more. The seed lets a replay repeat them."""
    rng = random.Random(seed)
    hops = (rng.choice(_HOPS) for _ in range(moves))
    return lambda view: next(hops, Move.STAY)


class _Link:
    def __init__(self, ticket: Ticket) -> None:
        self._ticket, self._parent = ticket, os.getppid()
        socket = sockets.open_socket(zmq.Context(), zmq.DEALER, sockets.MAX_FRAME_BYTES)
        self._socket = sockets.connect(socket, ticket.address, ticket.identity, ticket.keys)

    def ask(self, request: Request) -> Reply:
        """Repeat a request until its reply comes. Replies to earlier ones are ignored."""
        data, patience = REQUESTS.encode(request), self._ticket.first_retry
        while not is_orphan(self._parent):
            sockets.send(self._socket, data)
            while sockets.wait([self._socket], patience):
                reply = REPLIES.decode(self._socket.recv())
                if isinstance(reply, Refusal):
                    raise Dismissed(f"refused as {reply.reason}")
                if reply.seq == request.seq:
                    return reply
            patience = min(2 * patience, self._ticket.last_retry)
        raise Dismissed("its parent is gone")
