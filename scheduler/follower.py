"""Following the trace, and recording beside it what the algorithm has to say."""

import math
from contextlib import suppress

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.files.commentary import RemarkReader, encode_remarks, opening_line
from torus_swarm.scheduler.commentator import Commentator
from torus_swarm.usercode.algorithm import LoadedAlgorithm

_MOST_REMARKS_BEHIND = 32
MOST_SECONDS_BEHIND = 0.04


class Follower:
    """The remarks may lag a little behind the world."""

    def __init__(self, trace: TraceReader, algorithm: LoadedAlgorithm | None) -> None:
        """A restarted scheduler goes on after the last whole remark of the one before."""
        self._trace = trace
        self._commentator = self._file = None
        self._due_at = 0.0
        recorded = RemarkReader(trace.path, trace.header)
        said_until = max((remark.after for remark in recorded.new_remarks()), default=-1)
        commentator = algorithm and Commentator(algorithm, trace.world, said_until)
        if commentator and commentator.has_remarks:
            with suppress(OSError):
                self._file = recorded.path.open("ab", buffering=0)
                self._file.truncate(recorded.bytes_read)
                self._file.write(b"" if recorded.bytes_read else opening_line(trace.header))
                self._commentator = commentator

    def catch_up(self) -> None:
        """Bring the trace's world up to date."""
        commentator = self._commentator
        for event in self._trace.new_events():
            if commentator:
                commentator.note(event)

    def comment_if_due(self, now: float) -> float:
        """Returns when to call again, if no more events come."""
        if not (self._commentator and self._commentator.notes):
            return math.inf
        if len(self._commentator.notes) < _MOST_REMARKS_BEHIND and now < self._due_at:
            return self._due_at
        self.comment()
        self._due_at = now + MOST_SECONDS_BEHIND
        return math.inf

    def comment(self) -> None:
        """A run is whole without its commentary, so a full disk only ends that."""
        if self._commentator and self._file:
            try:
                self._file.write(encode_remarks(self._commentator.remarks()))
            except OSError:
                self._commentator = None

    def close(self) -> None:
        self.catch_up()
        self.comment()
        if self._file:
            self._file.close()
