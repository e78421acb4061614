"""`--listen`: where the launcher listens, and what it tells the hosts to dial."""

import logging
import re
import socket
import warnings
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import NamedTuple

import psutil

from torus_swarm.errors import InputError

_Address = IPv4Address | IPv6Address
_FORM = re.compile(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+))(?::(\d{1,5}))?")

_log = logging.getLogger("torus_swarm")


class Endpoint(NamedTuple):
    """The address that the launcher binds, and the one that hosts dial to reach it."""

    bound: _Address
    dialled: _Address | str
    port: int
    """The port for agents, or 0 for any that is free."""

    def url(self, port: int) -> str:
        host = f"[{self.dialled}]" if isinstance(self.dialled, IPv6Address) else self.dialled
        return f"tcp://{host}:{port}"

    def listen(self, port: int) -> socket.socket:
        is_ipv6 = self.bound.version == 6
        takes_both = is_ipv6 and self.bound.is_unspecified and socket.has_dualstack_ipv6()
        try:
            listener = socket.create_server(
                (str(self.bound), port),
                family=socket.AF_INET6 if is_ipv6 else socket.AF_INET,
                backlog=4096,
                dualstack_ipv6=takes_both,
            )
        except OSError as error:
            raise InputError(
                f"Cannot listen on {self.bound}: {error}. Give --listen an address of this"
                " machine, and no port or the first of two free ones."
            ) from None
        listener.setblocking(False)
        return listener


def find_endpoint(text: str) -> Endpoint:
    """Parse `HOST` or `HOST:PORT`, and choose the addresses to bind and to dial."""
    match = _FORM.fullmatch(text.strip())
    if not match or int(match[3] or 0) > 65534:
        raise InputError(
            f"--listen {text!r} is no address. Write HOST or HOST:PORT, with IPv6 in brackets."
        )
    host, port = match[1] or match[2], int(match[3] or 0)
    try:
        address = ip_address(host)
    except ValueError:
        return _endpoint_of_name(host, port)
    return Endpoint(address, _any_of_ours(address) if address.is_unspecified else address, port)


def _endpoint_of_name(name: str, port: int) -> Endpoint:
    """Resolve a host name, and prefer an address that other machines can reach."""
    if not (addresses := _resolve(name)):
        raise InputError(
            f"Cannot listen on {name}: the name is unknown. Give --listen an address of this"
            " machine."
        )
    address = next((each for each in addresses if not each.is_loopback), addresses[0])
    if address.is_loopback and "localhost" not in name.lower():
        # Debian gives the machine's own name the address 127.0.1.1.
        is_own = name.lower().split(".")[0] == socket.gethostname().lower().split(".")[0]
        if is_own and (outward := _outward_addresses(prefer_version=4)):
            _log.info("%s is a loopback address here. %s", name, _choice_among(outward))
            return Endpoint(outward[0], outward[0], port)
        warnings.warn(
            f"{name} is the loopback address {address} here, which no other machine can dial. For"
            " them, give --listen an address of this machine on their network.",
            stacklevel=1,
        )
    # ZeroMQ looks a name up as IPv4.
    return Endpoint(address, name if address.version == 4 else address, port)


def _any_of_ours(everywhere: _Address) -> _Address | str:
    """What to dial in order to reach a listener on all addresses."""
    name = socket.gethostname()
    if any(each.version == 4 and not each.is_loopback for each in _resolve(name)):
        return name
    outward = _outward_addresses(prefer_version=everywhere.version)
    if served := [each for each in outward if each.version <= everywhere.version]:
        _log.info("%s", _choice_among(served))
        return served[0]
    return ip_address("::1" if everywhere.version == 6 else "127.0.0.1")


def _resolve(name: str) -> list[_Address]:
    """Return a name's addresses, IPv4 first. An unknown name has none."""
    try:
        found = socket.getaddrinfo(name, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        return []
    addresses = (ip_address(place[0]) for *_, place in found)
    return sorted(filter(_needs_no_zone, addresses), key=lambda each: each.version)


def _outward_addresses(prefer_version: int) -> list[_Address]:
    """Return this machine's addresses that are neither loopback nor link-local."""
    working = {name for name, state in psutil.net_if_stats().items() if state.isup}
    addresses = (
        ip_address(each.address)
        for interface, assigned in psutil.net_if_addrs().items()
        for each in assigned
        if interface in working and each.family in (socket.AF_INET, socket.AF_INET6)
    )
    outward = (each for each in addresses if not each.is_loopback and not each.is_link_local)
    return sorted(outward, key=lambda each: each.version != prefer_version)


def _needs_no_zone(address: _Address) -> bool:
    return address.version == 4 or not address.is_link_local


def _choice_among(addresses: list[_Address]) -> str:
    first, *others = addresses
    hint = f" If they cannot, give --listen one of {', '.join(map(str, others))}." if others else ""
    return f"The hosts will dial {first}.{hint}"
