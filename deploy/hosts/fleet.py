"""The launcher's side of the agents on other machines."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import zmq

from torus_swarm.deploy.agent.commands import Command, Dismiss, Gone, Report, StandBy
from torus_swarm.deploy.hosts.invitation import JOIN_NAME, Invitation
from torus_swarm.deploy.hosts.link import MAX_PACKET_BYTES, TO_AGENT, TO_LAUNCHER, Hello, Link
from torus_swarm.deploy.hosts.listening import find_endpoint
from torus_swarm.deploy.hosts.roster import Roster, unused_label
from torus_swarm.deploy.hosts.ssh import SshSession, tunnel_end
from torus_swarm.deploy.logs import Logs
from torus_swarm.files.folders import save
from torus_swarm.runtime import clock, sockets
from torus_swarm.runtime.messages import WIRE_VERSION, BadMessage

_SECONDS_TO_LEAVE = 5


@dataclass
class _Peer:
    identity: bytes
    link: Link[Command, Report | Hello]
    capacity: int | None
    gone: bool = False


class Fleet:
    """With `listen`, agents and robots dial that address. Without, they come through ssh."""

    def __init__(self, roster: Roster, logs: Logs) -> None:
        self.roster, self._logs = roster, logs
        self.server_keys, self.client_keys = sockets.make_keys()
        self._peers: dict[str, _Peer] = {}
        self._labels: dict[bytes, str] = {}
        self._sessions: dict[str, SshSession] = {}
        self._tunnels: dict[str, str] = {}
        self._unread: list[tuple[str, Report]] = []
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
        """Of the agents that have said hello: the SSH hosts in their order, then the others."""
        listed = {h.label: h.capacity for h in self.roster.ssh_hosts if h.label in self._peers}
        return listed | {name: p.capacity for name, p in self._peers.items() if name not in listed}

    def invite(self, folder: Path) -> None:
        lease, keys, robot_port = self.roster.lease, self.client_keys, self._robot_port
        if self.roster.agents:
            invitation = Invitation(WIRE_VERSION, self._endpoint.url(self._port), keys, lease)
            save(folder / JOIN_NAME, invitation.encode(), private=True)
            self._resources.callback((folder / JOIN_NAME).unlink, missing_ok=True)
        for host in self.roster.ssh_hosts:
            address, tunnels = self._endpoint.url(self._port), {}
            if not self.roster.listen:
                control, robots = tunnel_end(), tunnel_end()
                address, tunnels = f"ipc://{control}", {control: self._port, robots: robot_port}
                self._tunnels[host.label] = f"ipc://{robots}"
            invitation = Invitation(WIRE_VERSION, address, keys, lease, host.label)
            log = self._logs.path(f"ssh-{host.label}")
            self._sessions[host.label] = SshSession(host, self.roster, invitation, tunnels, log)

    def scheduler_seen_from(self, host: str) -> str:
        return self._tunnels.get(host) or self._endpoint.url(self._robot_port)

    def send(self, host: str, command: Command) -> None:
        self._peers[host].link.put(command)

    def flush(self) -> None:
        now = clock.now()
        for peer in self._peers.values():
            if packet := peer.link.due(now):
                sockets.send_to(self.socket, peer.identity, TO_AGENT.encode(packet))

    def receive(self) -> Iterator[tuple[str, Report]]:
        unread, self._unread = self._unread, []
        yield from unread
        now = clock.now()
        for identity, data in sockets.receive_from(self.socket):
            with suppress(BadMessage):
                yield from self._unpack(identity, data, now)
        for label, session in self._sessions.items():
            if cause := session.failure():
                yield from self._lose(label, cause)
        for label, peer in self._peers.items():
            if now > peer.link.heard_at + self.roster.lease:
                cause = f"no word for {self.roster.lease:g} s. Check the link, or raise --lease."
                yield from self._lose(label, cause)

    def stand_by(self, patience: float) -> None:
        """Have the agents know of the coming silence."""
        for peer in self._peers.values():
            peer.link.put(StandBy(until_further_notice=True))
        self._unread = self._exchange_until(lambda peer: peer.link.all_confirmed, patience)

    def carry_on(self) -> None:
        for peer in self._peers.values():
            peer.link.put(StandBy(until_further_notice=False))

    def close(self) -> list[tuple[str, Report]]:
        """Dismiss every agent, and return their last reports."""
        # ssh would wait for the connections that nobody is left to accept.
        self.robot_listener.close()
        with self._resources:
            try:
                for peer in self._peers.values():
                    peer.link.put(Dismiss())
                reports = self._exchange_until(lambda peer: peer.gone, _SECONDS_TO_LEAVE)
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
    ) -> list[tuple[str, Report]]:
        reports: list[tuple[str, Report]] = []
        deadline = clock.now() + patience
        while not all(map(is_done, self._peers.values())) and clock.now() < deadline:
            self.flush()
            sockets.wait([self.socket], 0.05)
            reports += self.receive()
        return reports

    def _unpack(self, identity: bytes, data: bytes, now: float) -> Iterator[tuple[str, Report]]:
        packet = TO_LAUNCHER.decode(data)
        if (
            identity not in self._labels
            and packet.items
            and isinstance(hello := packet.items[0], Hello)
        ):
            self._welcome(identity, hello, now)
        if label := self._labels.get(identity):
            for report in self._peers[label].link.take(packet, now):
                if isinstance(report, Gone):
                    yield from self._lose(label, report.cause)
                elif not isinstance(report, Hello):
                    yield label, report

    def _welcome(self, identity: bytes, hello: Hello, now: float) -> None:
        """An agent beyond the number asked for gets no answer, and leaves when its lease ends."""
        if hello.invited_by_ssh:
            label, wanted = hello.name, hello.name in self._sessions.keys() - self._peers.keys()
        else:
            label = unused_label(hello.name[:255] or "agent", [*self._sessions, *self._peers])
            wanted = len(self._peers.keys() - self._sessions.keys()) < self.roster.agents
        if wanted:
            self._labels[identity] = label
            self._peers[label] = _Peer(identity, Link(now), hello.capacity)

    def _lose(self, label: str, cause: str) -> Iterator[tuple[str, Report]]:
        peer = self._peers.get(label)
        if not (peer and peer.gone):
            yield label, Gone(cause)
        if peer:
            peer.gone = True

    @property
    def _robot_port(self) -> int:
        return int(self.robot_listener.getsockname()[1])
