import json
import re
import socket
import time
from collections import Counter
from ipaddress import ip_address
from pathlib import Path

import pytest
from support import PROGRAM, background, events_in, wait_until
from support.gate import GATE, MOVES_BEFORE_THE_HALT, open_the_gate
from support.lab import ADDRESSES, HOSTS, LISTED, open_lab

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
    wait_until(lambda: not any(map(network.processes, network.machines)))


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


HABITS = """
RemoteCommand tmux new -A
RequestTTY force
LocalForward 127.0.0.1:7001 127.0.0.1:1
LocalForward 127.0.0.1:7001 127.0.0.1:2
RemoteForward /no/such/folder/socket 127.0.0.1:1
ExitOnForwardFailure yes
ControlMaster auto
ControlPath {folder}/master
ControlPersist yes
ForkAfterAuthentication yes
SessionType none
StdinNull yes
PermitLocalCommand yes
LocalCommand sleep 1000
"""


@pytest.mark.parametrize(
    ("habits", "program"),
    [(HABITS, "~/torus-swarm"), ("ClearAllForwardings yes\n", "$HOME/a b/../torus-swarm")],
    ids=["for logging in by hand", "no forwardings"],
)
def test_a_users_own_ssh_settings_and_home_folder(lab, habits, program):
    config = habits.format(folder=lab.folder) + (lab.folder / "ssh_config").read_text()
    Path("config").write_text(config)
    (lab.folder / "a b").mkdir(exist_ok=True)
    (lab.folder / "torus-swarm").write_text(f'#!/bin/sh\nexec {PROGRAM} "$@"\n')
    (lab.folder / "torus-swarm").chmod(0o755)
    flags = "--hosts", "a", "--robots", 3, "--remote-command", program
    with lab.launch(*flags, ssh_config="config") as launcher:
        status, result = outcome(launcher)
    assert status == 0, result


def test_an_sshd_that_forbids_tunnels_gets_its_remedy(lab):
    keys = lab.folder / "client.pub"
    key = keys.read_text()
    keys.write_text(f"no-port-forwarding {key}")
    try:
        with lab.launch("--hosts", "a") as launcher:
            status, message = outcome(launcher)
    finally:
        keys.write_text(key)
    assert (status, "forbids tunnels. Give --listen" in message) == (3, True), message


@pytest.mark.parametrize("listen", ["[::]", "0.0.0.0", socket.gethostname()])
def test_hosts_reach_a_launcher_whose_name_is_of_no_use_to_them(lab, listen):
    if not ip_address(socket.gethostbyname(socket.gethostname())).is_loopback:
        pytest.skip("this machine's name is of use, and test_listening.py covers the choice")
    with lab.launch("--hosts", "a", "--robots", 3, "--listen", listen) as launcher:
        assert f"will dial {ADDRESSES['home']}." in launcher.communicate()[1]
    assert launcher.returncode == 0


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
    wait_until(lambda: not any(map(lab.processes, lab.machines)))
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


def test_a_campaign_keeps_its_connections_and_sends_its_program(lab):
    script = lab.hidden / "walk.sh"
    declaration = '{"ring": 5, "orientation": "compass", "goal": "patrol", "starts": {"robots": 2}}'
    script.write_text(f"echo '{declaration}'\nwhile read v; do echo '{{\"step\": [0, 1]}}'; done\n")
    flags = "--hosts", "a,c", "--ssh-config", lab.folder / "ssh_config", "--out", "o", "--json"
    campaign = "--algorithm", f"exec:sh {script}", "--runs", 3, "--no-scouts", "--ring", 5
    logins = (lab.folder / "a.conf.log").read_text().count("Accepted")
    with background(*lab.inside("home"), PROGRAM, "stress", *campaign, *flags) as stressing:
        status, result = outcome(stressing)
    assert (status, result["verdicts"]) == (0, {"patrolled": 3}), result
    assert (lab.folder / "a.conf.log").read_text().count("Accepted") == logins + 1
    assert Path("o/results.csv").read_text().count(",a c\n") == 3
