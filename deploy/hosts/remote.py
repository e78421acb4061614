"""`torus-swarm agent`: a host agent that takes its commands from a launcher on another machine."""

import os
import secrets
import socket as plain_socket
from contextlib import suppress

import zmq

from torus_swarm.deploy.agent.commands import (
    Clear,
    Command,
    Dismiss,
    Gone,
    Prepare,
    Report,
    StandBy,
)
from torus_swarm.deploy.agent.handle import LocalAgent
from torus_swarm.deploy.hosts.invitation import Invitation
from torus_swarm.deploy.hosts.link import (
    MAX_PACKET_BYTES,
    SECONDS_BETWEEN_HEARTBEATS,
    TO_AGENT,
    TO_LAUNCHER,
    Hello,
    Link,
)
from torus_swarm.errors import InputError, SwarmError
from torus_swarm.runtime import clock, sockets
from torus_swarm.usercode.source import Source

_SECONDS_TO_SAY_GOODBYE = 2


class _TurnedAway(SwarmError):
    """The launcher has said why it will not have this agent."""


def serve(
    invitation: Invitation, name: str | None, capacity: int | None, lifeline: int | None
) -> None:
    """Join the run of the invitation, and serve it until the launcher dismisses this agent.

    Raises SwarmError if the lease runs out, the launcher refuses, or the descriptor `lifeline`
    reaches its end. Under SSH that is standard input, which closes with the connection.
    """
    with (
        zmq.Context() as context,
        sockets.open_socket(context, zmq.DEALER, MAX_PACKET_BYTES) as socket,
        socket.get_monitor_socket(zmq.EVENT_DISCONNECTED) as disconnections,
    ):
        try:
            sockets.connect(socket, invitation.address, secrets.token_hex(8), invitation.keys)
        except (zmq.ZMQError, ValueError):
            raise InputError("The join file is damaged. Copy it from the launcher again.") from None
        bridge = _Bridge(socket, disconnections, invitation)
        name = invitation.name or name or plain_socket.gethostname()
        bridge.link.put(Hello(name, capacity, invited_by_ssh=bool(invitation.name)))
        try:
            bridge.relay(lifeline)
        finally:
            # ZeroMQ would wait for ever to tell a closed monitor of the last disconnection.
            socket.disable_monitor()


class _Bridge:
    """Passes commands from the link to this host's agent, and its reports back."""

    def __init__(
        self, socket: sockets.Socket, disconnections: sockets.Socket, invitation: Invitation
    ) -> None:
        self._socket, self._disconnections, self._invitation = socket, disconnections, invitation
        self._is_standing_by = False
        self._agent = LocalAgent()
        self._agents: dict[Source, LocalAgent] = {}
        """An import cannot be undone, so each algorithm of a campaign has an agent of its own."""
        self.link = Link[Report | Hello, Command](clock.now())

    def relay(self, lifeline: int | None) -> None:
        """Relay until the end. Then close the local agents, and try to deliver their last
        reports.
        """
        try:
            self._until_dismissed([] if lifeline is None else [lifeline])
        finally:
            last_reports = self._agent.close()
            for agent in self._agents.values():
                agent.close()
            for report in *last_reports, Gone("its agent has ended"):
                self.link.put(report)
            deadline = clock.now() + _SECONDS_TO_SAY_GOODBYE
            with suppress(_TurnedAway):
                while not self.link.all_confirmed and clock.now() < deadline:
                    self._exchange([])

    def _until_dismissed(self, lifelines: list[int]) -> None:
        lease = self._invitation.lease
        while self._lease_holds():
            for command in self._exchange([self._agent.fileno(), *lifelines]):
                if isinstance(command, Dismiss):
                    return
                self._obey(command)
            self._agent.flush()
            for report in self._agent.receive():
                if isinstance(report, Gone):
                    raise SwarmError("The process that forks the robots was killed.")
                self.link.put(report)
            if lifelines and sockets.wait(lifelines, 0) and not os.read(lifelines[0], 4096):
                raise SwarmError("The connection from the launcher has closed.")
        raise SwarmError(
            f"No word from the launcher at {self._invitation.address} for {lease:g} s. Check that"
            " it is running, that it can be reached, and that the join file is from this run."
        )

    def _obey(self, command: Command) -> None:
        if isinstance(command, StandBy):
            self._is_standing_by = command.until_further_notice
        elif isinstance(command, Clear):
            for report in self._agent.clear():
                self.link.put(report)
        else:
            if isinstance(command, Prepare) and command.algorithm not in self._agents:
                self._agents[command.algorithm] = LocalAgent() if self._agents else self._agent
            if isinstance(command, Prepare):
                self._agent = self._agents[command.algorithm]
            self._agent.send(command)

    def _lease_holds(self) -> bool:
        """Whether to go on waiting for the launcher.

        After `StandBy`, silence does not count while the connection stays open. That tells a
        stopped launcher from a killed one.
        """
        if list(sockets.receive(self._disconnections)):
            self._is_standing_by = False
        if self._is_standing_by:
            self.link.heard_at = clock.now()
        return clock.now() < self.link.heard_at + self._invitation.lease

    def _exchange(self, also_wake_on: list[int]) -> list[Command]:
        if packet := self.link.due(clock.now()):
            sockets.send(self._socket, TO_LAUNCHER.encode(packet))
        sockets.wait([self._socket, *also_wake_on], SECONDS_BETWEEN_HEARTBEATS)
        packets = list(map(TO_AGENT.decode, sockets.receive(self._socket)))
        for packet_in in packets:
            if packet_in.refusal:
                raise _TurnedAway(packet_in.refusal)
        return [command for each in packets for command in self.link.take(each, clock.now())]
