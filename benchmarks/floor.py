"""The floor: bare pyzmq and msgpack echoes through one relay process, from forked clients.

With `in-turn`, one client is served at a time and all run on one core, as in a gathering.
Run as a program, so that its start-up is timed the same way as a swarm's.
"""

import json
import os
import resource
import signal
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable

import msgpack
import zmq

TRIPS_A_TURN = 30
"""A robot of the protocol makes about so many moves in a row."""


def echo(folder: str, clients: int, seconds: float, in_turn: bool, results: int) -> None:
    """Greets every client, then counts round trips for so long."""
    socket = zmq.Context().socket(zmq.ROUTER)
    socket.sndhwm = socket.rcvhwm = 0
    socket.bind(f"ipc://{folder}/echo")
    greetings = [socket.recv_multipart() for _ in range(clients)]
    all_up_at, trips = time.monotonic(), 0
    waiting = deque(greetings)
    for _ in range(1 if in_turn else clients):
        socket.send_multipart(waiting.popleft())
    while time.monotonic() < all_up_at + seconds:
        frames = socket.recv_multipart()
        if in_turn and trips % TRIPS_A_TURN == 0:
            waiting.append(frames)
            frames = waiting.popleft()
        *envelope, payload = frames
        socket.send_multipart([*envelope, msgpack.packb(msgpack.unpackb(payload))])
        trips += 1
    os.write(results, json.dumps({"all_up_at": all_up_at, "rate": trips / seconds}).encode())


def relay(folder: str) -> None:
    context = zmq.Context()
    front, back = context.socket(zmq.ROUTER), context.socket(zmq.DEALER)
    front.backlog, back.sndhwm, back.rcvhwm, back.reconnect_ivl = 4096, 0, 0, 5
    front.bind(f"ipc://{folder}/relay")
    back.connect(f"ipc://{folder}/echo")
    poller = zmq.Poller()
    poller.register(front, zmq.POLLIN)
    poller.register(back, zmq.POLLIN)
    while True:
        for socket, _ in poller.poll():
            (back if socket is front else front).send_multipart(socket.recv_multipart())


def client(folder: str) -> None:
    socket = zmq.Context().socket(zmq.DEALER)
    socket.connect(f"ipc://{folder}/relay")
    message = {"type": "look", "robot": 0, "seq": 0}
    while True:
        socket.send(msgpack.packb(message))
        message = msgpack.unpackb(socket.recv())


def fork(work: Callable[..., None], *arguments: object) -> int:
    if pid := os.fork():
        return pid
    try:
        work(*arguments)
    finally:
        os._exit(0)


def main(clients: int, seconds: float, in_turn: bool) -> None:
    if in_turn:
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (2 * clients + 256, hard))
    read_end, write_end = os.pipe()
    children = []
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        try:
            children += [
                fork(echo, folder, clients, seconds, in_turn, write_end),
                fork(relay, folder),
            ]
            os.close(write_end)
            children += [fork(client, folder) for _ in range(clients)]
            print(os.read(read_end, 4096).decode())
        finally:
            for pid in children:
                os.kill(pid, signal.SIGKILL)
            for pid in children:
                os.waitpid(pid, 0)


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]), "in-turn" in sys.argv)
