"""Robots that share no code with ours: one that behaves, and one that tries everything."""

import sys
from pathlib import Path

from support import EXAMPLES

from torus_swarm import replay, run

TOWER = EXAMPLES / "starts/tower.txt"
ROGUE = f"""
import os, sys
sys.path.insert(0, {str(EXAMPLES)!r})
import msgpack, zmq
from foreign_robot import ask, live, socket, ticket

def refused(frames, reason, sender=socket):
    sender.send_multipart(frames)
    while (reply := msgpack.unpackb(sender.recv())[1])["type"] != "refusal":
        pass
    assert reply["reason"] == reason, reply

def request(version=1, **fields):
    return [msgpack.packb([version, {{"robot": ticket["robot"], **fields}}])]

ask("join", host=ticket["host"], pid=os.getpid())
# It is in the tower, so the stay with which it ends is what `live` would have said.
if ticket["robot"] == 2:
    refused([b"\\xc1 not msgpack"], "malformed")
    refused([b"two", b"frames"], "malformed")
    refused([bytes(100_000)], "oversized")
    refused(request(2, type="look", seq=1), "wrong-version")
    refused(request(type="move", seq=1, step=[0, 1]), "out-of-turn")
    refused(request(type="look", seq=9), "out-of-turn")
    ask("look")
    refused(request(type="move", seq=2, step=[0, 1], robot=1), "wrong-name")
    refused(request(type="move", seq=2, step=[2, 2]), "not-one-hop")
    impostor = zmq.Context.instance().socket(zmq.DEALER)
    impostor.routing_id = b"1.0." + b"0" * 32
    impostor.connect(ticket["address"])
    refused(request(type="move", seq=2, step=[0, 1], robot=1), "unknown-sender", impostor)
    ask("move", step=[0, 0])
live()
"""


def test_a_robot_written_from_the_docs_takes_part():
    result = run(start=TOWER, robot_command=[sys.executable, f"{EXAMPLES}/foreign_robot.py"])
    assert (result.verdict, result.moves, result.refused) == ("gathered", 3, {})
    assert replay(result.run_dir).verdict == "gathered"


def test_bad_messages_are_refused_and_counted_while_the_run_goes_on():
    Path("rogue.py").write_text(ROGUE)
    result = run(start=TOWER, robot_command=[sys.executable, "rogue.py"])
    assert (result.verdict, result.moves) == ("gathered", 3), result.reason
    assert result.refused == {
        "malformed": 2,
        "oversized": 1,
        "wrong-version": 1,
        "out-of-turn": 2,
        "wrong-name": 1,
        "not-one-hop": 1,
        "unknown-sender": 1,
    }


def test_a_robot_that_cannot_start_ends_the_run_with_the_cause():
    result = run(robot_command="no-such-program")
    assert result.verdict == "inconclusive"
    assert "Cannot run no-such-program" in result.reason
