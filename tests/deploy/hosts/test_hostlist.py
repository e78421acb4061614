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
    ],
    ids=range(8),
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
        ("# nothing\n", "names no host"),
    ],
)
def test_bad_hosts_files(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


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
