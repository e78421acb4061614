"""Which hosts take part in a run, and which robots each one gets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import count, islice
from pathlib import Path

from torus_swarm.deploy.hosts.hostlist import SshHost, read_hosts
from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.units import as_seconds

LOCAL = "local"
DEFAULT_LEASE = 20.0
_SHORTEST_LEASE = 2.0


class HostLoss(StrEnum):
    """What becomes of a run once a host's lease is over."""

    FAIL = "fail"
    RESPAWN = "respawn"
    """Its robots get new processes on the other hosts."""
    CRASH = "crash"
    """Its robots count as crashed."""


def parse_host_loss(text: str | None) -> HostLoss:
    name = (text or HostLoss.FAIL).strip().lower()
    if name not in list(HostLoss):
        raise unknown_name("value of --on-host-loss", name, map(str, HostLoss))
    return HostLoss(name)


@dataclass(frozen=True)
class Roster:
    """The other hosts that a run asks for, and the settings for reaching them."""

    ssh_hosts: list[SshHost]
    agents: int
    """How many agents will dial in with the join file."""
    listen: str | None
    lease: float
    remote_command: str | None
    ssh_config: str | None


def make_roster(
    robots: int,
    hosts: str | Sequence[str] | None,
    agents: int | None,
    listen: str | None,
    lease: float | str | None,
    remote_command: str | None,
    ssh_config: str | None,
) -> Roster | None:
    """Check the flags about hosts, and return their roster, or None for a local run."""
    found, agents = read_hosts(hosts or []), agents or 0
    lease = None if lease is None else as_seconds(lease)
    if not found and not agents:
        if listen:
            raise InputError(
                "--listen is for several hosts. Add --hosts or --agents, or leave it out."
            )
        return None
    if agents and not listen:
        raise InputError("Agents need an address to dial. Add --listen with one of this machine's.")
    if lease is not None and not _SHORTEST_LEASE <= lease <= 86_400:
        raise InputError(
            f"A lease of {lease:g} s cannot work. Give {_SHORTEST_LEASE:g} s to a day."
        )
    if not agents:
        place(robots, {str(at): host.capacity for at, host in enumerate(found)})
    if ssh_config and ssh_config != "none":
        ssh_config = _existing_config(ssh_config)
    labels: list[str] = []
    for host in found:
        labels.append(unused_label(host.label, labels))
    found = [replace(host, label=label) for host, label in zip(found, labels, strict=True)]
    return Roster(found, agents, listen, lease or DEFAULT_LEASE, remote_command, ssh_config)


def _existing_config(name: str) -> str:
    path = Path(name).expanduser()
    if not path.exists():
        raise InputError(f"--ssh-config {name} does not exist. Check the path.")
    return str(path)


def unused_label(wanted: str, taken: Sequence[str]) -> str:
    """Return the first of `wanted`, `wanted-2` and so on that is free."""
    labels = (wanted if number == 1 else f"{wanted}-{number}" for number in count(1))
    return next(label for label in labels if label not in taken and label != LOCAL)


def place(robots: int, capacities: dict[str, int | None]) -> list[str]:
    """The host of each robot: they are dealt out in turn, to the hosts that still have room."""
    dealt = (
        host
        for turn in range(robots)
        for host, room in capacities.items()
        if room is None or turn < room
    )
    placement = list(islice(dealt, robots))
    if len(placement) < robots:
        raise InputError(
            f"The hosts have room for {len(placement)} robots, not {robots}. Raise a capacity, add"
            " a host, or use fewer robots."
        )
    return placement
