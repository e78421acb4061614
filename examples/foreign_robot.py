"""A robot that is written from docs/reference/wire.md alone.

It walks to any robot beside it, unless it is in a tower.
Run it with `--robot-command "python examples/foreign_robot.py"`. It needs the msgpack package.
"""

import itertools
import json
import os
import sys

import msgpack
import zmq

ticket = json.loads(sys.stdin.readline())
socket = zmq.Context().socket(zmq.DEALER)
socket.routing_id = ticket["identity"].encode()
if keys := ticket["keys"]:
    socket.curve_publickey, socket.curve_secretkey = (
        keys["public"].encode(),
        keys["secret"].encode(),
    )
    socket.curve_serverkey = keys["peer"].encode()
socket.ipv6 = ticket["address"].startswith("tcp://[")
socket.connect(ticket["address"])
numbers = itertools.count()


def ask(kind: str, **fields: object) -> dict:
    request = {"type": kind, "robot": ticket["robot"], "seq": next(numbers), **fields}
    while True:
        socket.send(msgpack.packb([1, request]))
        while socket.poll(int(1000 * ticket["last_retry"])):
            _, reply = msgpack.unpackb(socket.recv())
            if reply["seq"] == request["seq"] and reply["type"] != "refusal":
                return reply


def is_occupied(snapshot: dict, row: int, col: int) -> bool:
    bit = row % snapshot["rows"] * snapshot["cols"] + col % snapshot["cols"]
    return bool(snapshot["cells"][bit // 8] >> 7 - bit % 8 & 1)


def live() -> None:
    while True:
        snapshot = ask("look")
        steps = [
            step for step in ([0, 1], [0, -1], [1, 0], [-1, 0]) if is_occupied(snapshot, *step)
        ]
        ask("move", step=steps[0] if steps and not snapshot["multiplicity"] else [0, 0])


if __name__ == "__main__":
    ask("join", host=ticket["host"], pid=os.getpid())
    live()
