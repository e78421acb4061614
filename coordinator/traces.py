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
    path: Path
    header: Header
    start: Start
    events: list[Event]
    positions: list[Node]
    """Where each robot stands after the last event."""
    verdict: Verdict | None
    """None if the trace stops before the run's end."""

    def __fspath__(self) -> str:
        return str(self.path)


@checks_arguments
def read_trace(path: str | PathLike[str]) -> Trace:
    """Read a run's folder, a trace file or a counterexample. No code that it names is run."""
    with TraceReader(find_trace(Path(path))) as reader:
        world = reader.world
        start = reader.header.as_start()
        events = list(reader.all_events())
    verdict = world.end.verdict if world.end else None
    return Trace(reader.path, reader.header, start, events, world.positions, verdict)
