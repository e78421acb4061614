import json
import re
import time
from collections import Counter
from pathlib import Path

import pytest
from gate import GATE, MOVES_BEFORE_THE_HALT, open_the_gate
from lab import ADDRESSES, HOSTS, LISTED, open_lab
from support import PROGRAM, events_in, wait_until

from torus_swarm.checker.audit import audit

pytestmark = pytest.mark.lab


@pytest.fixture(scope="module")
def network():
    with open_lab() as lab:
        yield lab


@pytest.fixture
def lab(network):
    """Each test must end with nothing left on any host."""
    yield network
    for host in HOSTS:
        network.lose(host, 0)
    wait_until(lambda: not any(map(network.processes, ADDRESSES)))


def outcome(launcher):
    stdout, stderr = launcher.communicate()
    return launcher.returncode, json.loads(stdout) if stdout else stderr


def robots_on(lab, host):
    pids = {join["pid"] for join in events_in("o", "join")}
    return [process for process in lab.processes(host) if process.pid in pids]


@pytest.mark.parametrize("route", [(), ("--listen", ADDRESSES["home"])], ids=["tunnel", "direct"])
def test_thirty_robots_gather_through_loss_and_a_partition_that_heals(lab, route):
    algorithm = lab.hidden / "mine.py"
    algorithm.write_text("from torus_swarm import decide\nprint('loaded')\n")
    faults = (
        "restart:after=2",
        "pause:after=3",
        "restart-scheduler:after=4",
        "restart-coordinator:after=5",
    )
    swarm = "--torus", "6x9", "--robots", 30, "--seed", 1, "--algorithm", algorithm, *GATE
    links = "--hosts", LISTED, *route, "--timeout", 400, "--lease", 60
    with lab.launch(*swarm, *links, *(f"--fault={fault}" for fault in faults)) as launcher:
        wait_until(lambda: len(events_in("o", "move")) >= MOVES_BEFORE_THE_HALT)
        assert [len(robots_on(lab, host)) for host in HOSTS] == [10, 10, 10]
        tunnels = re.findall(
            r"/tmp/\S+\.sock", " ".join(w for p in lab.processes("home") for w in p.cmdline())
        )
        for host, percent in ("a", 3), ("b", 100), ("c", 3):
            lab.lose(host, percent)
        open_the_gate()
        time.sleep(3)
        assert not events_in("o", "end")
        lab.lose("b", 3)
        status, result = outcome(launcher)
    assert (status, result["verdict"], result["restarts"]) == (0, "gathered", 1)
    assert audit(Path("o")) is None
    assert {join["host"] for join in events_in("o", "join")} == {"a", "b:2222", "c"}
    assert all(
        "robot" in Path(f"o/logs/robots-{host}.log").read_text() for host in ("a", "b_2222", "c")
    )
    assert bool(tunnels) != bool(route)
    wait_until(lambda: not any(Path(path).exists() for path in tunnels))
    assert not any(lab.folder.glob("tmp-*/*"))


def test_capacities_and_a_jump_host(lab):
    Path("hosts.txt").write_text("b:2222 2\nbehind 9\n")
    with lab.launch("--hosts", "hosts.txt", "--robots", 7) as launcher:
        assert outcome(launcher)[0] == 0
    assert Counter(join["host"] for join in events_in("o", "join")) == {"b:2222": 2, "behind": 5}


def test_a_host_that_dies_is_named(lab):
    with lab.launch("--hosts", LISTED, "--delay", "1s", "--lease", 4) as launcher:
        wait_until(lambda: events_in("o", "look"))
        lab.lose("c", 100)
        lab.kill_everything_on("c")
        status, result = outcome(launcher)
    assert (status, result["verdict"]) == (3, "inconclusive")
    assert "Host c was lost" in result["reason"]


def test_agents_end_their_robots_when_the_launcher_dies(lab):
    with lab.launch(
        "--hosts", LISTED, "--lease", 3600, "--fault", "pause:after=1,duration=1h"
    ) as launcher:
        wait_until(lambda: events_in("o", "fault"))
        launcher.kill()
        launcher.wait()
    wait_until(lambda: not any(map(lab.processes, ADDRESSES)))
    assert not events_in("o", "end")


def test_agents_end_their_robots_when_the_link_stays_down(lab):
    with lab.launch("--hosts", LISTED, "--delay", "1s", "--lease", 4) as launcher:
        wait_until(lambda: events_in("o", "look"))
        assert robots_on(lab, "a")
        lab.lose("a", 100)
        wait_until(lambda: not robots_on(lab, "a"))
        assert outcome(launcher)[0] == 3
    # Only sshd's end of the connection may remain, until TCP gives up.
    wait_until(
        lambda: {process.name() for process in lab.processes("a")} <= {"sshd", "sshd-session"}
    )
    lab.kill_everything_on("a")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--hosts", "a,b:9"), ["Host b:9", "Connection refused", "ssh b"]),
        (
            ("--hosts", "a", "--remote-command", "$(touch pwned); 'x"),
            ["Host a", "Install torus-swarm"],
        ),
        (
            ("--hosts", "a", "--remote-command", "~/later"),
            ["Host a", "protocol version 9", "Install the same"],
        ),
    ],
    ids=["unreachable", "not installed", "other version"],
)
def test_a_host_that_cannot_take_part_is_named_with_the_remedy(lab, arguments, words):
    later = lab.folder / "later"
    later.write_text(
        f'#!/bin/sh\nhead -n 1 | sed \'s/"version":1/"version":9/\' | {PROGRAM} "$@"\n'
    )
    later.chmod(0o755)
    with lab.launch(
        *(
            each.replace("~", str(lab.folder)).replace("pwned", f"{lab.folder}/pwned")
            for each in arguments
        )
    ) as launcher:
        status, message = outcome(launcher)
    assert status == 3
    assert all(word in message for word in words), message
    assert not (lab.folder / "pwned").exists()
