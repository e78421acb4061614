"""How the scheduler is given orders: by the launcher in any run, and by the player in a game.

Orders are lines in a file, which outlives a restart of the scheduler. In a game, the scheduler
also says in a second file what it holds.
"""

from pathlib import Path
from typing import Any, Generic, Literal, TypeVar

import msgspec

from torus_swarm.coordinator.options import WorldOption
from torus_swarm.files.events import Count
from torus_swarm.files.folders import save
from torus_swarm.model.space import Node
from torus_swarm.runtime.messages import Tagged

Line = TypeVar("Line")

SECONDS_BETWEEN_POLLS = 0.02
"""How often the scheduler reads a file of orders."""


class OrderLog(Generic[Line]):
    """A file of orders to which one process appends, and which another follows."""

    def __init__(self, path: Path, kind: Any) -> None:
        path.touch()
        self._path, self._decoder = path, msgspec.json.Decoder(kind)
        self._read_up_to = 0

    def append(self, order: Line) -> None:
        with self._path.open("ab") as file:
            file.write(msgspec.json.encode(order) + b"\n")

    def read_new(self) -> list[Line]:
        """The whole lines that this object has not returned before."""
        with self._path.open("rb", buffering=0) as file:
            file.seek(self._read_up_to)
            lines, newline, _ = file.readall().rpartition(b"\n")
        self._read_up_to += len(lines + newline)
        return self._decoder.decode_lines(lines)


class AddFault(Tagged, frozen=True):
    spec: str


class RemoveFault(Tagged, frozen=True):
    id: int


class ChangeDelay(Tagged, frozen=True):
    delay: str


class Switch(Tagged, frozen=True):
    action: Literal["pause", "resume", "stop"]


class HostNews(Tagged, frozen=True):
    """What the launcher knows of a host. It becomes a `HostChanged` event."""

    host: str
    state: str
    silent: float = 0.0
    reason: str = ""
    crashes_robots: tuple[int, ...] = ()
    """The robots that count as crashed, now that their host has been given up."""


Order = AddFault | RemoveFault | ChangeDelay | Switch | HostNews
"""What the launcher may ask for. `operator.py` carries it out. The rest is for the game."""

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
    """Strike a robot. A fault that needs a node or a colour draws those that are not given."""

    fault: str
    robot: Count
    node: Node | None = None
    colour: str | None = None


class HandOver(Tagged, frozen=True):
    """Let the named adversary schedule the robots, or give control back to `PLAYER`."""

    driver: str


Command = Serve | Land | Inject | HandOver


class Waiting(msgspec.Struct, frozen=True):
    """The message that a robot waits on."""

    robot: int
    phase: str
    options: tuple[WorldOption, ...]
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
    """The two files of a game, both in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.commands = OrderLog[Command](folder / "orders.jsonl", Command)
        self._status = folder / "status.json"

    def show(self, status: Status) -> None:
        save(self._status, msgspec.json.encode(status))

    def status(self) -> Status:
        if not self._status.exists():
            return Status()
        return msgspec.json.decode(self._status.read_bytes(), type=Status)
