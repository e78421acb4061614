"""The commentator's process. It follows the trace, so no message waits for the commentary."""

import os
import time
from contextlib import suppress
from pathlib import Path

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.files.commentary import COMMENTARY_NAME, encode_remarks, opening_line
from torus_swarm.runtime.children import is_orphan
from torus_swarm.runtime.messages import Tagged
from torus_swarm.scheduler.commentator import Commentator
from torus_swarm.usercode.algorithm import LoadedAlgorithm

_SECONDS_BETWEEN_READS = 0.02


class CommentatorTask(Tagged, frozen=True):
    trace: str


def run_commentator(task: CommentatorTask, algorithm: LoadedAlgorithm) -> None:
    """Write the commentary beside a trace until the run ends.

    After a restart it begins again. A run is whole without it, so a full disk only ends this
    process.
    """
    path, parent = Path(task.trace), os.getppid()
    with (
        TraceReader(path) as trace,
        suppress(OSError),
        path.with_name(COMMENTARY_NAME).open("wb") as file,
        algorithm.many_calls(),
    ):
        commentator = Commentator(algorithm, trace.world)
        file.write(opening_line(trace.header) + encode_remarks(commentator.remarks_on(None)))
        while not (trace.world.end or is_orphan(parent)):
            file.flush()
            time.sleep(_SECONDS_BETWEEN_READS)
            for event in trace.new_events():
                file.write(encode_remarks(commentator.remarks_on(event)))
