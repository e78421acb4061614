"""What `--listen` binds and tells the hosts, on a made-up machine named `node`."""

import socket
import sys
from types import SimpleNamespace

import psutil
import pytest
from support import EXAMPLES, PROGRAM, background, events_in, require, wait_until

from torus_swarm import InputError
from torus_swarm.deploy.hosts.listening import find_endpoint

NAMES = {
    "node": ["127.0.1.1"],
    "node.example.org": ["127.0.1.1"],
    "alias": ["127.0.0.1"],
    "localhost": ["::1", "127.0.0.1"],
    "both": ["127.0.1.1", "2001:db8::5", "192.0.2.5"],
    "six": ["2001:db8::5"],
}
INTERFACES = {
    "lo": ["127.0.0.1", "::1"],
    "down": ["198.51.100.1"],
    "eth0": ["192.0.2.5", "fe80::1%eth0", "2001:db8::5"],
}


@pytest.fixture
def debian(monkeypatch):
    def look_up(name, port, type):
        if name not in NAMES:
            raise socket.gaierror
        return [(0, type, 0, "", (address, 0)) for address in NAMES[name]]

    assigned = {
        name: [SimpleNamespace(family=socket.AF_INET, address=each) for each in addresses]
        for name, addresses in INTERFACES.items()
    }
    states = {name: SimpleNamespace(isup=name != "down") for name in INTERFACES}
    monkeypatch.setattr(socket, "gethostname", lambda: "node")
    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: assigned)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)


@pytest.mark.parametrize(
    ("listen", "bound", "dialled"),
    [
        ("node", "192.0.2.5", "192.0.2.5"),
        ("node.example.org:7000", "192.0.2.5", "192.0.2.5"),
        ("0.0.0.0", "0.0.0.0", "192.0.2.5"),
        ("[::]", "::", "[2001:db8::5]"),
        ("both", "192.0.2.5", "both"),
        ("six", "2001:db8::5", "[2001:db8::5]"),
        ("localhost", "127.0.0.1", "localhost"),
        ("127.0.0.1", "127.0.0.1", "127.0.0.1"),
    ],
)
def test_the_hosts_are_told_an_address_that_they_can_dial(debian, listen, bound, dialled):
    endpoint = find_endpoint(listen)
    assert (str(endpoint.bound), endpoint.url(9)) == (bound, f"tcp://{dialled}:9")


def test_another_name_of_loopback_opens_no_outward_port_and_says_so(debian):
    with pytest.warns(UserWarning, match="no other machine can dial"):
        assert find_endpoint("alias").bound.is_loopback


@pytest.mark.parametrize(("listen", "words"), [("nowhere", "unknown"), ("::1", "in brackets")])
def test_what_is_no_address_is_refused(debian, listen, words):
    with pytest.raises(InputError, match=words):
        find_endpoint(listen)


def test_the_example_robot_plays_over_ipv6():
    loopback = psutil.net_if_addrs().values()
    require(any(a.address == "::1" for each in loopback for a in each), "there is no IPv6")
    robot = f"{sys.executable} {EXAMPLES}/foreign_robot.py"
    flags = "--agents", 1, "--listen", "[::1]", "--robots", 3, "--robot-command", robot
    with (
        background(PROGRAM, "run", "--out", "o", *flags) as launcher,
        background(PROGRAM, "agent", "o/join.json", "--wait", 60) as agent,
    ):
        wait_until(lambda: events_in("o", "move", "stay"))
        launcher.terminate()
        assert agent.wait() == 0
