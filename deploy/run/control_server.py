"""The launcher's end of `torus-swarm control`. `deploy/control.py` describes the exchange.

The server checks an order, appends it to the file that the scheduler follows, and replies when it
has read the order's event in the trace. It never blocks, so the launcher's loop can drive it.
"""

import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import msgspec

from torus_swarm.coordinator.world import World
from torus_swarm.deploy.control import (
    CONTROL_NAME,
    MAX_REQUEST_BYTES,
    Address,
    AskStatus,
    Reply,
    Request,
)
from torus_swarm.deploy.figures import SwarmStatus
from torus_swarm.deploy.run.plan import RunPlan
from torus_swarm.errors import UNDECODABLE, InputError, SwarmError
from torus_swarm.faults import check_hosts_exist, parse_fault
from torus_swarm.faults.tolerance import check_lights
from torus_swarm.files.delays import parse_delays
from torus_swarm.files.events import Event, Ordered, TableChanged
from torus_swarm.files.folders import save, save_copies
from torus_swarm.files.measurements import capture
from torus_swarm.scheduler.adversaries import adversary_kind
from torus_swarm.scheduler.console import (
    AddFault,
    ChangeDelay,
    Order,
    OrderLog,
    RemoveFault,
    Switch,
)


class ControlServer:
    """Takes requests on the run's Unix socket, and passes orders to the scheduler.

    The launcher calls `observe` for each event of the trace, and `serve` once in each turn of its
    loop.
    """

    def __init__(self, plan: RunPlan, private_folder: Path, hosts: list[str]) -> None:
        """Listen in `private_folder`, and leave the address in the run's folder."""
        self._plan, self._hosts = plan, hosts
        self.orders_path = private_folder / "orders.jsonl"
        self._orders, self._orders_given = OrderLog[Order](self.orders_path, Order), 0
        self._unread: dict[socket.socket, bytes] = {}
        self._awaiting: dict[int, socket.socket] = {}
        """The clients whose orders have gone to the scheduler, by the number of the order."""
        self._confirmed: list[tuple[socket.socket, int | None]] = []
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(str(private_folder / "control"))
        self._listener.listen(socket.SOMAXCONN)
        self._listener.setblocking(False)
        if not plan.console:  # A game takes its orders from the player.
            address = Address(1, socket.gethostname(), self._listener.getsockname())
            save(plan.folder / CONTROL_NAME, msgspec.json.encode(address), private=True)

    @property
    def descriptors(self) -> list[int]:
        """The descriptors to wait on. Input on any of them is work for `serve`."""
        return [each.fileno() for each in (self._listener, *self._unread)]

    def give(self, order: Order) -> int:
        """Pass an order to the scheduler, and return its number."""
        self._orders.append(order)
        self._orders_given += 1
        return self._orders_given

    def observe(self, event: Event) -> None:
        """Note an event that confirms an order, so that the next `serve` replies to its client."""
        if isinstance(event, Ordered) and (client := self._awaiting.pop(event.order or 0, None)):
            self._confirmed.append((client, event.id if isinstance(event, TableChanged) else None))

    def serve(self, world: World, status: Callable[[], SwarmStatus]) -> None:
        """Confirm the orders that `observe` has seen, and take new ones."""
        while self._confirmed:
            client, fault_id = self._confirmed.pop()
            _reply(client, Reply(id=fault_id, verdict=world.end.verdict if world.end else None))
        if world.end or self._listener.fileno() < 0:
            return
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                client.setblocking(False)
                self._unread[client] = b""
        for client in list(self._unread):
            if line := self._read_request(client):
                self._answer(client, line, world, status)

    def close(self) -> None:
        """Stop listening. A client that still waits takes that to mean that the run has ended."""
        with suppress(OSError):
            (self._plan.folder / CONTROL_NAME).unlink()
        for each in self._listener, *self._unread, *self._awaiting.values():
            each.close()

    def _read_request(self, client: socket.socket) -> bytes | None:
        """Return a client's request once its line is whole, and otherwise None.

        A client that has hung up or sent too much is dropped, along with its order.
        """
        with suppress(BlockingIOError):
            try:
                while len(self._unread[client]) <= MAX_REQUEST_BYTES:
                    if not (data := client.recv(MAX_REQUEST_BYTES)):
                        break
                    self._unread[client] += data
            except ConnectionError:
                pass
            del self._unread[client]
            client.close()
            return None
        return self._unread.pop(client) if self._unread[client].endswith(b"\n") else None

    def _answer(
        self, client: socket.socket, line: bytes, world: World, status: Callable[[], SwarmStatus]
    ) -> None:
        try:
            request: Request = msgspec.json.decode(line, type=Request)
            if isinstance(request, AskStatus):
                _reply(client, Reply(status=status()))
            else:
                self._awaiting[self.give(self._checked(request, world))] = client
        except (SwarmError, OSError) as error:
            _reply(client, Reply(error=str(error)))
        except UNDECODABLE:
            _reply(client, Reply(error="The order is not understood. Use the run's torus-swarm."))

    def _checked(self, order: Order, world: World) -> Order:
        """Return the order as the scheduler needs it, or raise InputError."""
        plan, copies = self._plan, dict[str, bytes]()
        if plan.script and not isinstance(order, Switch):
            raise InputError("A replay follows its record. It can only be paused or stopped.")
        match order:
            case AddFault(spec):
                fault = parse_fault(spec, len(world.bodies), is_live=True)
                check_lights(type(fault), world.model.senses)
                check_hosts_exist(fault.host, self._hosts)
                order = AddFault(capture(spec, copies))
            case RemoveFault(fault_id) if fault_id not in world.table.entries:
                ids = ", ".join(map(str, world.table.entries))
                raise InputError(
                    f"No fault has the id {fault_id}, or it has ended already. "
                    + (f"The ids are: {ids}." if ids else "The run has no faults now.")
                )
            case ChangeDelay(delay):
                if not adversary_kind(plan.adversary).heeds_delay:
                    raise InputError(
                        f"The adversary `{plan.adversary}` adds no delay. Inject `latency` instead."
                    )
                parse_delays(delay)
                order = ChangeDelay(capture(delay, copies))
        save_copies(plan.folder, copies)
        return order


def _reply(client: socket.socket, reply: Reply) -> None:
    with client, suppress(OSError):
        client.settimeout(1)
        client.sendall(msgspec.json.encode(reply) + b"\n")
