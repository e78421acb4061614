"""Calling an algorithm, with a plain message for each way in which that can fail."""

import reprlib
import traceback
from contextlib import nullcontext
from pathlib import Path

from torus_swarm.model.view import Algorithm, Move, View
from torus_swarm.robot.loading import load_code
from torus_swarm.robot.source import BUILT_IN, Source
from torus_swarm.robot.time_limit import OutOfTime, TimeLimit

SECONDS_TO_DECIDE = 5
_MAX_REPORT_CHARS = 8000


class AlgorithmError(Exception):
    """The algorithm raised, returned something that is no Move, or did not return."""


def load_algorithm(source: Source) -> Algorithm:
    """The algorithm as a function that returns a Move or raises AlgorithmError."""
    function = load_code(source)
    time_limit = nullcontext() if source == BUILT_IN else TimeLimit(SECONDS_TO_DECIDE)

    def checked(view: View) -> Move:
        try:
            with time_limit:
                answer = function(view)
        except KeyboardInterrupt:
            raise
        except OutOfTime as error:
            problem = f"did not return within {SECONDS_TO_DECIDE} s"
            raise _failure(source, problem, view, error) from None
        except BaseException as error:
            raise _failure(source, f"raised {type(error).__name__}", view, error) from None
        if not isinstance(answer, Move):
            problem = f"returned {reprlib.repr(answer)} instead of a Move, such as Move.STAY,"
            raise _failure(source, problem, view, None)
        return answer

    return checked


def _failure(
    source: Source, problem: str, view: View, error: BaseException | None
) -> AlgorithmError:
    report = f"{source} {problem} on this view:\n{view}"
    if error is not None:
        details = traceback.TracebackException.from_exception(error)
        details.stack[:] = [
            frame for frame in details.stack if Path(frame.filename).parent != Path(__file__).parent
        ]
        lines = list(details.format())
        text = "".join(lines[:-1] if isinstance(error, OutOfTime) else lines)
        report += "\n" + text[-_MAX_REPORT_CHARS:].rstrip()
    return AlgorithmError(report.encode(errors="replace").decode())
