"""Following the trace, and recording beside it what the algorithm has to say."""

import math
from io import FileIO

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
        self._file: FileIO | None = None
        self._due_at = 0.0
        self._named: dict[int, str | None] = {}
        self._recorded = RemarkReader(trace.path, trace.header)
        said_until = max((remark.after for remark in self._recorded.new_remarks()), default=-1)
        self._commentator = algorithm and Commentator(
            algorithm, trace.world, said_until, self._named
        )
        if algorithm and algorithm.has_orders_on(trace.world.torus):
            self._open()

    def expect_rule(self, robot: int, rule: str | None) -> None:
        """The file comes before the event, so that the launcher knows to wait for its remark."""
        self._named[robot] = rule
        if rule and self._commentator and not self._file:
            self._open()

    def _open(self) -> None:
        recorded = self._recorded
        try:
            self._file = recorded.path.open("ab", buffering=0)
            self._file.truncate(recorded.bytes_read)
            self._file.write(b"" if recorded.bytes_read else opening_line(self._trace.header))
        except OSError:
            self._commentator = None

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
