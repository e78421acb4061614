"""`logbook.json`: what a campaign has learnt besides the rows of its runs."""

from pathlib import Path

import msgspec

from torus_swarm.errors import UNDECODABLE, InputError
from torus_swarm.files.folders import save
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.torus import Torus

LOGBOOK_NAME = "logbook.json"
LOGBOOK_FORMAT = 2


class Scouted(msgspec.Struct):
    """What the scouts of one algorithm have done: the cheap searches for runs worth making."""

    schedules: int = 0
    states: int = 0
    cpu_seconds: float = 0.0
    sizes: dict[str, list[int]] = {}
    """The numbers of robots on each torus."""
    exhausted: dict[str, list[int]] = {}
    """The numbers of robots with which every schedule of every start was tried, and none failed."""
    rules: list[str] = []
    recalled: str | None = None
    """Why the scouts had to stop, if they did."""


class Shrunk(msgspec.Struct, frozen=True):
    """The small example of one cause of failure."""

    algorithm: str
    cause: str
    run: int
    counterexample: str
    """The path of its trace. In the logbook, it is relative to the campaign's folder."""
    torus: tuple[int, int]
    robots: int
    moves: int
    before: dict[str, int]
    space: str = ""

    @property
    def space_name(self) -> str:
        return (parse_space(self.space) if self.space else Torus(*self.torus)).name


class Logbook(msgspec.Struct):
    """The content of `logbook.json`. `rules` and `scouted` are keyed by the algorithm's name."""

    format: int = LOGBOOK_FORMAT
    rules: dict[str, list[str]] = {}
    """The rules that each algorithm declares."""
    scouted: dict[str, Scouted] = {}
    shrunk: list[Shrunk] = []
    files_read: dict[str, str] = {}
    """The digest of each file that the algorithms have read, apart from their own modules."""
    environments: dict[str, str] = {}
    """For each algorithm, a digest of the variables that it names."""
    unfinished: int = 0
    """How many runs the budget of the last command cut short. Resuming makes them again."""

    def save(self, folder: Path) -> None:
        save(folder / LOGBOOK_NAME, msgspec.json.encode(self) + b"\n")


def read_logbook(folder: Path) -> Logbook:
    """Read a campaign's logbook, or return an empty one if its folder has none."""
    path = folder / LOGBOOK_NAME
    try:
        logbook = msgspec.json.decode(path.read_bytes(), type=Logbook)
    except FileNotFoundError:
        return Logbook()
    except (OSError, *UNDECODABLE) as error:
        raise InputError(f"Cannot read {path}: {error}. Restore it, or remove it.") from None
    if not 1 <= logbook.format <= LOGBOOK_FORMAT:
        raise InputError(f"{path} has format {logbook.format}. Upgrade torus-swarm to read it.")
    return msgspec.structs.replace(logbook, format=LOGBOOK_FORMAT)
