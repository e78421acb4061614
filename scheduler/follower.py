"""Following the trace, and recording beside it what the algorithm has to say."""

from contextlib import suppress

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.files.commentary import Remark, RemarkReader, encode_remarks, opening_line
from torus_swarm.files.events import Event
from torus_swarm.robot.algorithm import LoadedAlgorithm
from torus_swarm.scheduler.commentator import Commentator


class Follower:
    def __init__(self, trace: TraceReader, algorithm: LoadedAlgorithm | None) -> None:
        """A restarted scheduler goes on after the last whole remark of the one before."""
        self._trace = trace
        self._unwritten: list[Remark] = []
        self._commentator = self._file = None
        recorded = RemarkReader(trace.path, trace.header)
        said_until = max((remark.after for remark in recorded.new_remarks()), default=-1)
        commentator = algorithm and Commentator(algorithm, trace.world, said_until)
        if commentator and commentator.has_remarks:
            with suppress(OSError):
                self._file = recorded.path.open("ab", buffering=0)
                self._file.truncate(recorded.bytes_read)
                self._file.write(b"" if recorded.bytes_read else opening_line(trace.header))
                self._commentator = commentator
                self._comment(None)

    def catch_up(self) -> None:
        for event in self._trace.new_events():
            self._comment(event)

    def flush(self) -> None:
        """A run is whole without its commentary, so a full disk only ends that."""
        if self._unwritten and self._file:
            try:
                self._file.write(encode_remarks(self._unwritten))
            except OSError:
                self._commentator = None
            self._unwritten.clear()

    def close(self) -> None:
        self.flush()
        if self._file:
            self._file.close()

    def _comment(self, event: Event | None) -> None:
        if self._commentator and (remark := self._commentator.remark_on(event)):
            self._unwritten.append(remark)
