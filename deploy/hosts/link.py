"""An ordered, reliable stream between launcher and agent, over a link that may lose messages.

Each end times the other's silence on its own clock, so the hosts' clocks need not agree.
"""

from collections import deque
from itertools import islice
from typing import Generic, TypeVar

import msgspec

from torus_swarm.deploy.agent.commands import Command, Report
from torus_swarm.runtime.messages import MessageCodec, Tagged

Sent = TypeVar("Sent")
Received = TypeVar("Received")

SECONDS_BETWEEN_HEARTBEATS = 0.25
MAX_PACKET_BYTES = 8 << 20
_ITEMS_IN_A_PACKET = 64


class Hello(Tagged, frozen=True):
    """An agent's first report."""

    name: str
    capacity: int | None
    invited_by_ssh: bool


class Packet(msgspec.Struct, Generic[Sent], frozen=True):
    """Some items of the sender's stream, and a confirmation. With no items it is a heartbeat."""

    first: int
    """The number of its first item in the sender's stream."""
    items: list[Sent]
    received: int
    """How many of the other side's items have arrived."""
    refusal: str = ""
    """Why the launcher will not talk to this agent. Such a packet is no part of a stream."""


TO_AGENT = MessageCodec[Packet[Command]](Packet[Command])
TO_LAUNCHER = MessageCodec[Packet[Report | Hello]](Packet[Report | Hello])


class Link(Generic[Sent, Received]):
    """One end of the stream. It does no I/O: send what `due` returns, and pass arrivals to `take`.

    Items are numbered from 0, and kept until the other end confirms them. If nothing is confirmed
    for a second, sending begins again at the first unconfirmed item (go-back-N).
    """

    def __init__(self, now: float) -> None:
        self.heard_at = now
        self._unconfirmed: deque[Sent] = deque()
        # Counts of items: ours that are confirmed, ours that are sent, the other end's that have
        # arrived, and those of them that we have confirmed.
        self._confirmed = self._sent = self._received = self._announced = 0
        self._next_heartbeat = self._progress_at = now

    @property
    def all_confirmed(self) -> bool:
        return not self._unconfirmed

    def put(self, item: Sent) -> None:
        self._unconfirmed.append(item)

    def take(self, packet: Packet[Received], now: float) -> list[Received]:
        """Note a packet's confirmation, and return its new items. After a gap, none is taken."""
        self.heard_at = now
        while self._confirmed < packet.received and self._unconfirmed:
            self._unconfirmed.popleft()
            self._confirmed, self._progress_at = self._confirmed + 1, now
        news = (
            packet.items[self._received - packet.first :] if packet.first <= self._received else []
        )
        self._received += len(news)
        return news

    def due(self, now: float) -> Packet[Sent] | None:
        """Return the packet to send now, if items, a confirmation or a heartbeat are due."""
        if (
            now > self._progress_at + 4 * SECONDS_BETWEEN_HEARTBEATS
            or self._sent <= self._confirmed
        ):
            self._sent, self._progress_at = self._confirmed, now
        items = list(islice(self._unconfirmed, self._sent - self._confirmed, _ITEMS_IN_A_PACKET))
        if not items and self._announced == self._received and now < self._next_heartbeat:
            return None
        packet = Packet(self._sent, items, self._received)
        self._sent += len(items)
        self._announced, self._next_heartbeat = self._received, now + SECONDS_BETWEEN_HEARTBEATS
        return packet
