"""Reading a whole trace into memory, for scripts and reports."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from torus_swarm.coordinator.trace import TraceReader, find_trace
from torus_swarm.display import Displayable
from torus_swarm.files.events import Event, Header
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.space import Node
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Verdict


@dataclass(frozen=True)
class Trace(Displayable):
    """A whole trace in memory. It can be passed on as a path, and draws itself in a notebook.

    Attributes:
        path: The file.
        header: Its first line, with the model, the algorithm and the seed.
        start: Where the robots began.
        events: Every later line. Each has `kind`, `t`, and the fields that the manual lists.
        positions: Where each robot stands after the last event.
        verdict: How the run ended, or None if the trace stops before that.
    """

    path: Path
    header: Header
    start: Start
    events: list[Event]
    positions: list[Node]
    verdict: Verdict | None

    def __fspath__(self) -> str:
        return str(self.path)


@checks_arguments
def read_trace(path: str | PathLike[str]) -> Trace:
    """Read a trace. No code that it names is run.

    Args:
        path: A run's folder, a trace file, a counterexample, or a result that has one.

    Returns:
        The `Trace`.

    Raises:
        InputError: The file is missing or damaged, or needs a later torus-swarm.
    """
    with TraceReader(find_trace(Path(path))) as reader:
        world = reader.world
        start = reader.header.as_start()
        events = list(reader.all_events())
    verdict = world.end.verdict if world.end else None
    return Trace(reader.path, reader.header, start, events, world.positions, verdict)
