"""The launcher's side of the agents on other machines.

Each agent sends a heartbeat four times a second. Once the run is under way, a host goes through
these states, and `receive` reports each change:

    present  ⇄  lost  →  given up

A host is lost when it falls silent, its agent ends, or its SSH tunnels break. It returns when the
same agent is heard again, or when a new one says hello under its name. A broken SSH connection is
dialled again to that end. A host that has not returned within the lease is given up for good.
Before and after the run, a lost host is given up at once.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import zmq

from torus_swarm.deploy.agent.commands import (
    Clear,
    Cleared,
    Command,
    Dismiss,
    Gone,
    Output,
    Report,
    StandBy,
)
from torus_swarm.deploy.hosts.hostlist import SshHost
from torus_swarm.deploy.hosts.invitation import (
    JOIN_NAME,
    Invitation,
    refuse_to_replace_another_file,
)
from torus_swarm.deploy.hosts.link import (
    MAX_PACKET_BYTES,
    TO_AGENT,
    TO_LAUNCHER,
    Hello,
    Link,
    Packet,
)
from torus_swarm.deploy.hosts.listening import find_endpoint
from torus_swarm.deploy.hosts.roster import Roster, unused_label
from torus_swarm.deploy.hosts.ssh import SshSession, tunnel_end
from torus_swarm.deploy.logs import Logs
from torus_swarm.errors import MachineError, SwarmError
from torus_swarm.files.folders import command_line, save
from torus_swarm.runtime import clock, sockets
from torus_swarm.runtime.messages import WIRE_VERSION, BadMessage

SECONDS_TO_ANSWER = 60
_SECONDS_FOR_AGENTS_TO_DIAL_IN = 600
_SECONDS_TO_LEAVE = 5
_SILENCE_OF_A_LOST_HOST = 1.5
# The wait between two attempts to dial a host doubles from the first to the last of these.
_FIRST_REDIAL, _LAST_REDIAL = 0.25, 4.0

_log = logging.getLogger("torus_swarm")


class Lost(NamedTuple):
    """The host is out of contact, and has until the end of its lease to return."""

    cause: str
    silent: float


class Returned(NamedTuple):
    """A lost host is in contact again, after `silent` seconds."""

    silent: float
    has_new_agent: bool
    """Whether another agent has taken its place. That has no robots, and has loaded no code."""


News = Report | Lost | Returned
"""What `Fleet.receive` says of a host. `Gone` means that the host has been given up."""


@dataclass
class _Peer:
    """One agent. A host that returns with a new agent gets a new peer."""

    identity: bytes
    hello: Hello
    link: Link[Command, Report | Hello]
    is_lost: bool = False
    end_cause: str | None = None
    """Why this agent cannot be heard again, if that is known."""
    is_given_up: bool = False
    runs_to_clear: int = 0
    """How many `Clear` commands it has yet to confirm. Until then it speaks of an earlier run."""
    redial_at: float = 0.0
    redial_wait: float = _FIRST_REDIAL


class _Applicant(NamedTuple):
    """An agent that has said hello, and has been neither taken nor turned away."""

    hello: Hello
    packet: Packet[Report | Hello]
    since: float


class Fleet:
    """The connections to all remote agents, and the state of each host.

    If the roster has `listen`, agents and robots dial that address. Otherwise the launcher listens
    on loopback only, and they come through SSH tunnels.
    """

    def __init__(self, roster: Roster, logs: Logs) -> None:
        self.roster, self._logs = roster, logs
        self.server_keys, self.client_keys = sockets.make_keys()
        self.is_under_way = False
        """Whether the run has begun and not ended, so that lost hosts are waited for."""
        self._peers: dict[str, _Peer] = {}
        self._labels: dict[bytes, str] = {}
        self._applicants: dict[bytes, _Applicant] = {}
        self._sessions: dict[str, SshSession] = {}
        self._tunnels: dict[str, str] = {}
        self._unread: list[tuple[str, News]] = []
        self._silence = min(_SILENCE_OF_A_LOST_HOST, roster.lease / 2)
        self._are_leases_held, self._leases_from = False, 0.0
        self._endpoint = endpoint = find_endpoint(roster.listen or "127.0.0.1")
        with ExitStack() as stack:
            port = endpoint.port
            # Bound here and handed on, so that a restarted scheduler serves the very same port.
            self.robot_listener = stack.enter_context(endpoint.listen(port and port + 1))
            control = endpoint.listen(port)
            self._port = control.getsockname()[1]
            context = stack.enter_context(zmq.Context())
            self.socket = stack.enter_context(
                sockets.open_socket(context, zmq.ROUTER, MAX_PACKET_BYTES)
            )
            stack.enter_context(
                sockets.serve_with_curve(self.socket, control.detach(), self.server_keys)
            )
            self._resources = stack.pop_all()

    @property
    def capacities(self) -> dict[str, int | None]:
        """The most robots that each host takes, of those that have said hello and still count.

        The SSH hosts come in the order of their list, and then the agents by name. So the same
        hosts always get the same robots.
        """
        listed = {host.label: host.capacity for host in self.roster.ssh_hosts}
        dialled = {name: self._peers[name].hello.capacity for name in sorted(self._peers)}
        agents = {name: capacity for name, capacity in dialled.items() if name not in listed}
        return {
            name: capacity
            for name, capacity in (listed | agents).items()
            if name in self._peers and not self._peers[name].is_given_up
        }

    def is_lost(self, host: str) -> bool:
        return self._peers[host].is_lost

    def assemble(self, folder: Path, between_polls: Callable[[], None] = lambda: None) -> None:
        """Dial the SSH hosts, write the join file into `folder`, and wait for every hello."""
        roster, patience = self.roster, SECONDS_TO_ANSWER
        self._invite(folder)
        if roster.agents:
            patience = _SECONDS_FOR_AGENTS_TO_DIAL_IN
            command = command_line("agent", folder / JOIN_NAME)
            _log.info("Waiting for %d agents. Start each with: %s", roster.agents, command)
        deadline = clock.now() + patience
        while len(self._peers) < len(roster.ssh_hosts) + roster.agents:
            if clock.now() > deadline:
                silent = [host.label for host in roster.ssh_hosts if host.label not in self._peers]
                raise SwarmError(
                    f"No word within {patience} s from"
                    f" {', '.join(silent) or 'all the agents asked for'}. Check that they run, and"
                    " can reach this machine."
                )
            between_polls()
            for host, news in self._exchange():
                if isinstance(news, Gone):
                    raise MachineError(f"Host {host} cannot take part: {news.cause}")

    def clear(self) -> list[tuple[str, News]]:
        """End a run and keep the agents for another. Return their last reports."""
        self.is_under_way = True
        for peer in self._peers.values():
            peer.link.put(Clear())
            peer.runs_to_clear += 1
        # Nobody will send heartbeats until the next run, which may be long in coming.
        self.hold_leases(True)
        return self._exchange_until(
            lambda peer: peer.is_lost or (peer.link.all_confirmed and not peer.runs_to_clear),
            _SECONDS_TO_LEAVE,
        )

    def await_lost_hosts(self, cancelled: threading.Event) -> list[tuple[str, str]]:
        """Wait, before another run, until each lost host has returned or has been given up.

        Return the hosts that were given up meanwhile, each with the cause.
        """
        self._leases_from = clock.now()
        for peer in self._peers.values():
            if not peer.is_lost:
                peer.link.heard_at = clock.now()  # Its heartbeats have not been read.
        self.hold_leases(False)
        news = self._exchange(0)
        while any(map(self.is_lost, self.capacities)) and not cancelled.is_set():
            news += self._exchange()
        return [(host, each.cause) for host, each in news if isinstance(each, Gone)]

    def _invite(self, folder: Path) -> None:
        """Write the join file if agents are to dial in, and start an agent on each SSH host."""
        if self.roster.agents:
            refuse_to_replace_another_file(folder / JOIN_NAME)
            address = self._endpoint.url(self._port)
            invitation = Invitation(WIRE_VERSION, address, self.client_keys, self.roster.lease)
            save(folder / JOIN_NAME, invitation.encode(), private=True)
            self._resources.callback((folder / JOIN_NAME).unlink, missing_ok=True)
        for host in self.roster.ssh_hosts:
            self._dial(host)

    def scheduler_seen_from(self, host: str) -> str:
        return self._tunnels.get(host) or self._endpoint.url(self._robot_port)

    def send(self, host: str, command: Command) -> None:
        self._peers[host].link.put(command)

    def flush(self) -> None:
        """Send each agent the commands, the confirmation or the heartbeat that is due."""
        now = clock.now()
        for peer in self._peers.values():
            if packet := peer.link.due(now):
                sockets.send_to(self.socket, peer.identity, TO_AGENT.encode(packet))

    def receive(self) -> Iterator[tuple[str, News]]:
        """What the agents have reported, and which hosts have been lost or have returned."""
        unread, self._unread = self._unread, []
        yield from unread
        now = clock.now()
        for identity, data in sockets.receive_from(self.socket):
            with suppress(BadMessage):
                yield from self._unpack(identity, TO_LAUNCHER.decode(data), now)
        for host in self.roster.ssh_hosts:
            yield from self._check_ssh(host, now)
        for label in self._peers:
            yield from self._check_silence(label, now)
        for identity in list(self._applicants):
            yield from self._consider(identity, now)

    def give_up(self, host: str, cause: str) -> None:
        """Stop waiting for a host. Should its agent still be listening, it is told why."""
        peer = self._peers[host]
        peer.is_given_up, peer.end_cause = True, cause
        if self.is_under_way and host in self._sessions:
            self._sessions[host].hang_up()

    def hold_leases(self, is_held: bool) -> None:
        """Suspend or resume the leases. While they are held, neither side gives the other up."""
        self._are_leases_held = is_held
        for peer in self._peers.values():
            peer.link.put(StandBy(until_further_notice=is_held))

    def stand_by(self, patience: float) -> None:
        """Tell the agents that the launcher is about to be stopped, and wait until they know."""
        for peer in self._peers.values():
            peer.link.put(StandBy(until_further_notice=True))
        self._unread = self._exchange_until(lambda peer: peer.link.all_confirmed, patience)

    def carry_on(self) -> None:
        """Undo `stand_by`, once the launcher runs again."""
        self.hold_leases(self._are_leases_held)

    def close(self) -> list[tuple[str, News]]:
        """Dismiss every agent, and return their last reports."""
        self.is_under_way = False
        # ssh would wait for the connections that nobody is left to accept.
        self.robot_listener.close()
        with self._resources:
            try:
                for peer in self._peers.values():
                    peer.link.put(Dismiss())
                reports = self._exchange_until(lambda peer: peer.is_lost, _SECONDS_TO_LEAVE)
                self.flush()
            finally:
                for session in self._sessions.values():
                    session.hang_up()
                deadline = clock.now() + _SECONDS_TO_LEAVE
                for session in self._sessions.values():
                    session.end(max(0, deadline - clock.now()))
        return reports

    def _exchange_until(
        self, is_done: Callable[[_Peer], bool], patience: float
    ) -> list[tuple[str, News]]:
        """Exchange packets until every host is done or given up, for `patience` seconds at most."""
        reports: list[tuple[str, News]] = []
        deadline = clock.now() + patience
        while clock.now() < deadline:
            if all(peer.is_given_up or is_done(peer) for peer in self._peers.values()):
                break
            reports += self._exchange()
        return reports

    def _exchange(self, seconds: float = 0.05) -> list[tuple[str, News]]:
        self.flush()
        sockets.wait([self.socket], seconds)
        return list(self.receive())

    def _dial(self, host: SshHost) -> None:
        """Start an agent through SSH. Without `listen`, it gets tunnels to our two ports."""
        address, tunnels = self._endpoint.url(self._port), {}
        if not self.roster.listen:
            control, robots = tunnel_end(), tunnel_end()
            address, tunnels = f"ipc://{control}", {control: self._port, robots: self._robot_port}
            self._tunnels[host.label] = f"ipc://{robots}"
        lease, log = self.roster.lease, self._logs.path(f"ssh-{host.label}")
        invitation = Invitation(WIRE_VERSION, address, self.client_keys, lease, host.label)
        self._sessions[host.label] = SshSession(host, self.roster, invitation, tunnels, log)

    def _unpack(
        self, identity: bytes, packet: Packet[Report | Hello], now: float
    ) -> Iterator[tuple[str, News]]:
        """Yield the news in one packet.

        An unknown sender that says hello becomes an applicant. An agent that has been replaced or
        given up is turned away. Of a run that is being cleared, only the output is passed on.
        """
        label = self._labels.get(identity)
        if label is None:
            if packet.items and isinstance(hello := packet.items[0], Hello):
                self._applicants.setdefault(identity, _Applicant(hello, packet, now))
            return
        peer = self._peers[label]
        if peer.identity != identity:
            self._turn_away(identity, f"Another agent has taken over as host {label}.")
            return
        if peer.is_given_up and self.is_under_way:
            self._turn_away(identity, self._why_given_up(label))
            return
        if peer.is_lost and not peer.end_cause:
            peer.is_lost = False
            yield label, Returned(now - peer.link.heard_at, has_new_agent=False)
        for report in peer.link.take(packet, now):
            if isinstance(report, Gone):
                yield from self._lose(label, report.cause, now)
            elif isinstance(report, Cleared):
                peer.runs_to_clear -= 1
            elif isinstance(report, Output) or not (
                isinstance(report, Hello) or peer.runs_to_clear
            ):
                yield label, report

    def _consider(self, identity: bytes, now: float) -> Iterator[tuple[str, News]]:
        """Take an applicant as a new host or as one that returns, or turn it away, or wait."""
        hello, packet, since = self._applicants[identity]
        label = self._label_for(hello)
        if label is None:
            namesakes = self._hosts_named(hello)
            # An agent that was killed a moment ago has yet to be missed.
            if any(not self._peers[name].is_given_up for name in namesakes):
                if now < since + self._silence + 0.5:
                    return
                reason = f"Host {hello.name} is still in the run. Stop its agent first."
            elif namesakes:
                reason = self._why_given_up(namesakes[0])
            else:
                reason = (
                    f"The run has all the agents that it asked for: {', '.join(self._peers)}. To"
                    " replace a lost one, give its --name."
                )
            self._turn_away(identity, reason)
        else:
            earlier = self._peers.get(label)
            self._labels[identity] = label
            self._peers[label] = peer = _Peer(identity, hello, Link(now))
            peer.link.take(packet, now)
            if earlier:
                peer.link.put(StandBy(until_further_notice=self._are_leases_held))
                yield label, Returned(now - earlier.link.heard_at, has_new_agent=True)
        del self._applicants[identity]

    def _label_for(self, hello: Hello) -> str | None:
        """The host that this agent may become, if there is one."""
        if hello.invited_by_ssh and hello.name not in self._peers:
            return hello.name if hello.name in self._sessions else None
        has_room = len(self._peers.keys() - self._sessions.keys()) < self.roster.agents
        if has_room and not hello.invited_by_ssh:
            return unused_label(hello.name[:255] or "agent", [*self._sessions, *self._peers])
        for label in self._hosts_named(hello) if self.is_under_way else ():
            peer = self._peers[label]
            # Only the newest SSH connection can have started this agent, so it is always wanted.
            if (peer.is_lost or hello.invited_by_ssh) and not peer.is_given_up:
                return label
        return None

    def _hosts_named(self, hello: Hello) -> list[str]:
        """Return the labels of the agents with this one's name: `name`, `name-2` and so on."""
        return [
            label
            for label, peer in self._peers.items()
            if hello.name in (label, peer.hello.name)
            and hello.invited_by_ssh == peer.hello.invited_by_ssh
        ]

    def _why_given_up(self, host: str) -> str:
        cause = self._peers[host].end_cause
        return f"The run has given up host {host}, and goes on without it: {cause}"

    def _turn_away(self, identity: bytes, reason: str) -> None:
        packet = Packet[Command](0, [], 0, refusal=reason)
        sockets.send_to(self.socket, identity, TO_AGENT.encode(packet))

    def _check_ssh(self, host: SshHost, now: float) -> Iterator[tuple[str, News]]:
        """Report a host whose `ssh` has ended, and dial it again if the run is under way."""
        session, peer = self._sessions.get(host.label), self._peers.get(host.label)
        if session is None or (peer and peer.is_given_up) or not (cause := session.failure()):
            return
        if peer is None:
            yield host.label, Gone(cause)
            return
        # An agent that dials us directly may outlive its SSH connection, and then it still serves.
        if peer.is_lost or not (self.roster.listen and self.is_under_way):
            yield from self._lose(host.label, cause, now)
        if peer.is_lost and self.is_under_way and now >= peer.redial_at:
            peer.redial_at = now + peer.redial_wait
            peer.redial_wait = min(2 * peer.redial_wait, _LAST_REDIAL)
            session.hang_up()
            self._dial(host)

    def _check_silence(self, label: str, now: float) -> Iterator[tuple[str, News]]:
        """Report a silent host as lost, or give it up if its lease is over."""
        peer, lease = self._peers[label], self.roster.lease
        if peer.is_given_up:
            return
        if self._are_leases_held:
            self._leases_from = now
        silent = now - peer.link.heard_at
        if now > max(peer.link.heard_at, self._leases_from) + lease:
            cause = f"no word for {lease:g} s. Check the link, or raise --lease."
            if peer.end_cause:
                cause = f"it did not return within {lease:g} s. The cause: {peer.end_cause}"
            self.give_up(label, cause)
            yield label, Gone(cause)
        elif silent > self._silence and self.is_under_way and not peer.is_lost:
            peer.is_lost = True
            yield label, Lost("It has fallen silent.", silent)

    def _lose(self, label: str, cause: str, now: float) -> Iterator[tuple[str, News]]:
        """Note that a host's agent has ended, or can no longer be reached."""
        peer = self._peers[label]
        was_lost, peer.is_lost, peer.end_cause = peer.is_lost, True, cause
        if peer.is_given_up:
            return
        if not self.is_under_way:
            self.give_up(label, cause)
            yield label, Gone(cause)
        elif not was_lost:
            yield label, Lost(cause, now - peer.link.heard_at)

    @property
    def _robot_port(self) -> int:
        return int(self.robot_listener.getsockname()[1])
