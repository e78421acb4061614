"""Following the trace, and recording beside it what the algorithm has to say."""

import math
from contextlib import suppress
from pathlib import Path

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.files.commentary import Remark, RemarkReader, encode_remarks, opening_line
from torus_swarm.robot.algorithm import LoadedAlgorithm
from torus_swarm.scheduler.commentator import Commentator

_MOST_EVENTS_BEHIND = 64
MOST_SECONDS_BEHIND = 0.04


class Follower:
    """It may lag a little. Remarks cost a third as much in a row as they do between messages."""

    def __init__(self, path: Path, algorithm: LoadedAlgorithm | None) -> None:
        """A restarted scheduler goes on after the last whole remark of the one before."""
        self._trace = trace = TraceReader(path)
        self._commentator = self._file = None
        self._due_at = 0.0
        recorded = RemarkReader(path, trace.header)
        said_until = max((remark.after for remark in recorded.new_remarks()), default=-1)
        commentator = algorithm and Commentator(algorithm, trace.world, said_until)
        if commentator and commentator.has_remarks:
            with suppress(OSError):
                self._file = recorded.path.open("ab", buffering=0)
                self._file.truncate(recorded.bytes_read)
                self._file.write(b"" if recorded.bytes_read else opening_line(trace.header))
                self._commentator = commentator
                self._write([commentator.remark_on(None)])

    def keep_up(self, events: int, now: float) -> float:
        """The trace has so many events. Returns when to call again, if no more come."""
        behind = events - self._trace.world.events
        if not self._commentator or behind <= 0:
            return math.inf
        if behind < _MOST_EVENTS_BEHIND and now < self._due_at:
            return self._due_at
        self.catch_up()
        self._due_at = now + MOST_SECONDS_BEHIND
        return math.inf

    def catch_up(self) -> None:
        if commentator := self._commentator:
            self._write([commentator.remark_on(event) for event in self._trace.new_events()])

    def close(self) -> None:
        with self._trace:
            self.catch_up()
        if self._file:
            self._file.close()

    def _write(self, remarks: list[Remark | None]) -> None:
        """A run is whole without its commentary, so a full disk only ends that."""
        if self._file and any(remarks):
            try:
                self._file.write(encode_remarks([remark for remark in remarks if remark]))
            except OSError:
                self._commentator = None
