"""How a player talks to the scheduler: orders in one file, and what is held in another.

Files outlive a restart of the scheduler, which a player may well ask for.
"""

from pathlib import Path

import msgspec

from torus_swarm.files.events import Count
from torus_swarm.files.folders import save
from torus_swarm.model.torus import Step
from torus_swarm.runtime.messages import Tagged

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


Order = Serve | Land | Inject | HandOver


class Option(msgspec.Struct, frozen=True):
    step: Step | None
    colour: str | None
    rule: str | None


class Waiting(msgspec.Struct, frozen=True):
    """The message that a robot waits on."""

    robot: int
    phase: str
    options: list[Option]
    failure: str | None


class Table(msgspec.Struct, frozen=True):
    driver: str = RECORD
    orders_done: int = 0
    is_quiet: bool = False
    """Whether nothing will happen until the next order."""
    waiting: list[Waiting] = []
    remark: str = ""


class Console:
    def __init__(self, folder: Path) -> None:
        self._orders, self._table = folder / "orders.jsonl", folder / "table.json"
        self._orders.touch()
        self._read_up_to = 0

    def give(self, order: Order) -> None:
        with self._orders.open("ab") as file:
            file.write(msgspec.json.encode(order) + b"\n")

    def new_orders(self) -> list[Order]:
        with self._orders.open("rb") as file:
            file.seek(self._read_up_to)
            lines, newline, _ = file.read().rpartition(b"\n")
        self._read_up_to += len(lines + newline)
        orders: list[Order] = msgspec.json.Decoder(Order).decode_lines(lines)
        return orders

    def show(self, table: Table) -> None:
        save(self._table, msgspec.json.encode(table))

    def table(self) -> Table:
        if not self._table.exists():
            return Table()
        return msgspec.json.decode(self._table.read_bytes(), type=Table)
