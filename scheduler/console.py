"""How a player talks to the scheduler: orders in one file, and what is held in another.

Files outlive a restart of the scheduler, which a player may well ask for.
"""

from pathlib import Path

import msgspec

from torus_swarm.files.events import Count
from torus_swarm.files.folders import save
from torus_swarm.runtime.messages import Option, Tagged

PLAYER, RECORD = "player", "record"


class Serve(Tagged, frozen=True):
    """Let a robot look, or all that wait to, in this mirror image or else a random one."""

    robot: Count | None = None
    frame: Count | None = None


class Land(Tagged, frozen=True):
    """Let a held move or change of colour pass. In rounds, the others' pass with it."""

    robot: Count
    choice: Count = 0


class Inject(Tagged, frozen=True):
    fault: str
    robot: Count


class HandOver(Tagged, frozen=True):
    """To an adversary by name, or back to `PLAYER`."""

    driver: str


Command = Serve | Land | Inject | HandOver


class Waiting(msgspec.Struct, frozen=True):
    """The message that a robot waits on."""

    robot: int
    phase: str
    options: tuple[Option, ...]
    """None for a look or a failure."""
    failure: str | None


class Status(msgspec.Struct, frozen=True):
    driver: str = RECORD
    orders_done: int = 0
    is_quiet: bool = False
    """Whether nothing will happen until the next order."""
    waiting: list[Waiting] = []
    remark: str = ""


class Console:
    def __init__(self, folder: Path) -> None:
        self._orders, self._status = folder / "orders.jsonl", folder / "status.json"
        self._orders.touch()
        self._read_up_to = 0

    def give(self, order: Command) -> None:
        with self._orders.open("ab") as file:
            file.write(msgspec.json.encode(order) + b"\n")

    def new_orders(self) -> list[Command]:
        with self._orders.open("rb") as file:
            file.seek(self._read_up_to)
            lines, newline, _ = file.read().rpartition(b"\n")
        self._read_up_to += len(lines + newline)
        orders: list[Command] = msgspec.json.Decoder(Command).decode_lines(lines)
        return orders

    def show(self, status: Status) -> None:
        save(self._status, msgspec.json.encode(status))

    def status(self) -> Status:
        if not self._status.exists():
            return Status()
        return msgspec.json.decode(self._status.read_bytes(), type=Status)
