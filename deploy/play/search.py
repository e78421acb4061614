"""The checker's search for a failing schedule, in a worker that can be ended at any time."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path

from torus_swarm.checker.continuation import failing_continuation
from torus_swarm.coordinator.traces import Trace
from torus_swarm.files.folders import save
from torus_swarm.model.senses import Synchrony
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import local_pool
from torus_swarm.usercode.source import Source

SECONDS_TO_SEARCH = 20


class WinSearch:
    """One search in the background. `outcome` is the future of its result."""

    def __init__(
        self, source: Source, trace: Trace, events: int, synchrony: Synchrony, folder: Path
    ) -> None:
        """Start searching from the position after the first `events` events of the trace."""
        self.events = trace.events[:events]
        self._began, self._states = clock.now(), folder / "states"
        on_progress = partial(_save_count, self._states)
        on_progress(0)
        self._stack = ExitStack()
        question = source, trace.header, self.events, SECONDS_TO_SEARCH, on_progress, synchrony
        pool = self._stack.enter_context(local_pool(1))
        self.outcome = pool.submit(failing_continuation, *question)

    def progress(self) -> str:
        states, seconds = int(self._states.read_text()), clock.now() - self._began
        return f"{states:,} states in {seconds:.0f} s. It stops after about {SECONDS_TO_SEARCH} s."

    def close(self) -> None:
        self._stack.close()


def _save_count(path: Path, states: int) -> None:
    """Write the number of states to a file, by which the worker tells its progress."""
    save(path, str(states).encode())
