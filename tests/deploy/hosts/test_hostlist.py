from pathlib import Path

import pytest

from torus_swarm import InputError, run
from torus_swarm.deploy.hosts.hostlist import read_hosts

CLEAN = "swarm@lab-1.example.org 200\nlab-2:2222 100\n[::1] 5\n"
HOSTS = [
    ("swarm", "lab-1.example.org", None, 200),
    (None, "lab-2", 2222, 100),
    (None, "::1", None, 5),
]


def read(content):
    Path("hosts").write_bytes(content.encode() if isinstance(content, str) else content)
    return [(host.user, host.name, host.port, host.capacity) for host in read_hosts("hosts")]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        f"Machines de l'équipe\n\n{CLEAN}".encode("cp1252"),
        CLEAN.replace("\n", "  # a remark\r\n\r\n"),
        "Host\tCapacity\n" + CLEAN.replace(" ", "\t"),
        "HOST;ROBOTS\n" + CLEAN.replace(" ", ";"),
        CLEAN.replace(" ", " slots="),
        f"Hosts for the spring experiment\n{CLEAN}",
        f"Lab machines\n============\n{CLEAN}",
        f"Hosts:\n{CLEAN}",
        f"Second floor, east wing\nhost capacity\n{CLEAN}",
        "| host | capacity |\n|---|---|\n" + CLEAN.replace(" ", " | "),
    ],
    ids=range(13),
)
def test_hosts_files_as_people_save_them(content):
    assert read(content) == HOSTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a 4\nb four\n", "line 2: 'b four' is no host"),
        ("a 4\n-oProxyCommand=x 4\n", "line 2"),
        ("Cluster\na 4\nb 4\n", "line 1: 'Cluster' may be a title or a host"),
        ("a 4\nb 4\ntotal 8\n", "line 3: a total is no host"),
        ("host,capacity\n,200\n", "line 2"),
        ("alpha beta gamma\ndelta\n", "line 1: 'alpha beta gamma' is no host"),
        ("alpha,beta\ndelta\n", "line 1"),
        ("alpha four\nbeta 4\n", "line 1"),
        ("Alpha the fast one\nbeta 4\n", "line 1"),
        ("Hosts: alpha beta\ngamma\n", "line 1"),
        ("Host alpha\nbeta\n", "line 1"),
        ("Machines\nalpha\nbeta\n", "line 1: 'Machines' may be a title or a host"),
        ("lab-1\nhost capacity\nlab-2 4\n", "line 2: a heading must stand above"),
        ("host,port\nalpha,2222\n", "line 1: a second column is a capacity"),
        ("node#1\nnode#2\n", "line 1"),
        ("alpha 1.000\n", "line 1"),
        ("# nothing\n", "names no host"),
    ],
)
def test_bad_hosts_files(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_hosts_above_one_that_is_named_like_a_heading_are_kept():
    assert [name for _, name, _, _ in read("alpha\nserver\nbeta\n")] == ["alpha", "server", "beta"]


@pytest.mark.parametrize(
    "text", ["-oProxyCommand=x", "a;b", "$(x)", "-l@a", "a b", "a:0", "a,,b", "u@-a", "typo.txt"]
)
def test_a_host_name_cannot_be_an_option_or_a_command(text):
    with pytest.raises(InputError, match="neither a host nor a hosts file"):
        read_hosts(text)


def test_too_little_capacity_is_refused_before_any_host_is_contacted():
    Path("hosts").write_text("localhost 3\n")
    with pytest.raises(InputError, match="room for 3 robots, not 8"):
        run(hosts="hosts")
