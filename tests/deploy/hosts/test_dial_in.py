"""Agents that are started by hand, here on loopback."""

import json
import stat
from collections import Counter
from pathlib import Path

import msgpack
import pytest
import zmq
from support import PROGRAM, background, cli, events_in, family_of, is_alive, wait_until
from support.gate import GATE, open_the_gate

JOIN = Path("o/join.json")


def launcher_for(agents, *arguments):
    options = "--agents", agents, "--listen", "127.0.0.1", "--out", "o", "--json"
    return background(PROGRAM, "run", *options, *arguments)


def agent(*arguments):
    return background(PROGRAM, "agent", JOIN, "--wait", 60, *arguments)


def test_agents_dial_in_and_no_key_shows_anywhere():
    with (
        launcher_for(2, "--seed", 1, *GATE) as launcher,
        agent("--name", "small", "--capacity", 2) as small,
        agent("--name", "large") as large,
    ):
        wait_until(JOIN.exists)
        keys = json.loads(JOIN.read_text())["keys"].values()
        assert stat.S_IMODE(JOIN.stat().st_mode) == 0o600
        wait_until(lambda: events_in("o", "move"))
        processes = [each for root in (launcher, small, large) for each in family_of(root.pid)]
        exposed = [str(each.cmdline()) + str(each.environ()) for each in processes]
        open_the_gate()
        exposed += [text for root in (launcher, small, large) for text in root.communicate()]
    exposed += [path.read_text() for path in Path("o").rglob("*") if path.is_file()]
    assert [root.returncode for root in (launcher, small, large)] == [0, 0, 0]
    assert not any(key in text for key in keys for text in exposed)
    assert Counter(join["host"] for join in events_in("o", "join")) == {"small": 2, "large": 6}
    assert not any(map(is_alive, processes))


def is_answered(address, message, server_key=None, pair=None):
    with zmq.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.linger = 0
        if pair:
            socket.curve_serverkey = server_key.encode()
            socket.curve_publickey, socket.curve_secretkey = pair
        socket.connect(address)
        socket.send(msgpack.packb([1, message]))
        return bool(socket.poll(1000))


@pytest.mark.lab
def test_a_client_with_no_key_or_an_unlisted_one_gets_nothing():
    hello = {"type": "hello", "name": "guest", "capacity": 0, "invited_by_ssh": False}
    packet = {"first": 0, "items": [hello], "received": 0}
    move = {"type": "move", "robot": 0, "seq": 2, "step": [0, 1]}
    with launcher_for(1, "--delay", "1h") as launcher:
        wait_until(JOIN.exists)
        invitation = json.loads(JOIN.read_text())
        keys, control = invitation["keys"], invitation["address"]
        assert not is_answered(control, packet)
        assert not is_answered(control, packet, keys["peer"], zmq.curve_keypair())
        with agent("--name", "invited") as invited:
            wait_until(lambda: len(events_in("o", "join")) == 8)
            ports = {
                c.laddr.port
                for c in family_of(launcher.pid)[0].net_connections()
                if c.status == "LISTEN"
            }
            (robots,) = {f"tcp://127.0.0.1:{port}" for port in ports} - {control}
            assert not is_answered(robots, move)
            assert not is_answered(robots, move, keys["peer"], zmq.curve_keypair())
            assert events_in("o", "refused", "move") == []
            # The listed key gets as far as a refusal, which shows that the probe can be heard.
            listed = keys["public"].encode(), keys["secret"].encode()
            wait_until(lambda: is_answered(robots, move, keys["peer"], listed))
            launcher.terminate()
            assert invited.wait() == 0
    assert {join["host"] for join in events_in("o", "join")} == {"invited"}


@pytest.mark.lab
def test_an_agent_outlives_its_launcher_only_by_the_lease():
    with launcher_for(1, "--delay", "1h", "--lease", 3) as launcher, agent() as orphan:
        wait_until(lambda: len(events_in("o", "join")) == 8)
        family = family_of(orphan.pid)
        launcher.kill()
        assert "No word from the launcher" in orphan.communicate()[1]
    assert not any(map(is_alive, family))


def test_a_file_that_is_no_join_file():
    Path("join.json").write_text('{"version": 1}')
    done = cli("agent", "join.json")
    assert (done.returncode, "no join file" in done.stderr) == (2, True)


def test_a_users_file_of_that_name_is_not_replaced():
    JOIN.parent.mkdir()
    JOIN.write_text("mine")
    done = cli("run", "--agents", 1, "--listen", "127.0.0.1", "--out", "o")
    assert (done.returncode, JOIN.read_text()) == (2, "mine")


def test_robots_on_agents_gather_on_a_graph():
    flags = "--graph", "bipartite:1x9", "--algorithm", "tree-gather", "--robots", 4
    with launcher_for(2, *flags) as launcher, agent("--name", "a"), agent("--name", "b"):
        result = json.loads(launcher.communicate()[0])
    assert (result["verdict"], result["end"]) == ("gathered", ["0"] * 4)
    assert sorted(result["by_host"]) == ["a", "b"]
