"""Loading and calling an algorithm, with a plain message for each way in which that can fail."""

import hashlib
import importlib
import linecache
import reprlib
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from types import ModuleType

from torus_swarm import rings
from torus_swarm.children import OVERRUN_SIGNAL
from torus_swarm.errors import InputError
from torus_swarm.robot import protocol
from torus_swarm.robot.source import BUILT_IN, Source
from torus_swarm.view import Algorithm, Move, View

SECONDS_TO_DECIDE = 5
SECONDS_TO_IMPORT = 20
_SECONDS_TO_GIVE_UP = 3
_MAX_REPORT_CHARS = 8000


class AlgorithmError(Exception):
    """The algorithm raised, returned something that is no Move, or did not return."""


class _OutOfTime(BaseException):
    """Not an Exception, so that the algorithm's own handlers let it pass."""


@cache
def load_code(source: Source) -> Callable[..., object]:
    """Import the file or module and return the named callable."""
    if source.folder and source.folder not in sys.path:
        sys.path.insert(0, source.folder)
    try:
        with _TimeLimit(SECONDS_TO_IMPORT):
            module = _import(source)
    except _OutOfTime:
        raise InputError(
            f"{source.target} did not finish importing within {SECONDS_TO_IMPORT} s. Move the work"
            " at its top level into a function."
        ) from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == source.target]
        where = f" at line {lines[-1]}" if lines else ""
        raise InputError(
            f"{source.target} failed to import{where}: {type(error).__name__}: {error}."
            " Fix that and try again."
        ) from None
    found: object = getattr(module, source.function, None)
    if not callable(found):
        own = [
            name
            for name, value in vars(module).items()
            if callable(value) and getattr(value, "__module__", "") == module.__name__
        ]
        raise InputError(
            f"{source.target} has no function or class {source.function!r}. Name one after the"
            f" colon; it defines: {', '.join(own) or 'none'}."
        )
    return found


def _import(source: Source) -> ModuleType:
    if source.text is None:
        return importlib.import_module(source.target)
    module = ModuleType(f"torus_swarm_user_{Path(source.target).stem}")
    module.__file__ = source.target
    sys.modules[module.__name__] = module
    # Tracebacks show the lines that ran, even on a host that lacks the file.
    linecache.cache[source.target] = (0, None, source.text.splitlines(keepends=True), source.target)
    exec(compile(source.text, source.target, "exec"), vars(module))
    return module


def version_of(source: Source) -> str:
    """A digest of the algorithm, of the modules beside it that it imports, and of the protocol.

    Any algorithm may call the protocol. It raises InputError if the algorithm does not load.
    """
    load_code(source)
    files = {Path(rings.__file__), *Path(protocol.__file__).parent.glob("*.py")}
    for name, module in list(sys.modules.items()):
        file, package = Path(getattr(module, "__file__", None) or ""), name.partition(".")[0]
        if package != "torus_swarm" and file.is_file():
            beside = Path(source.folder, package) in (file.with_suffix(""), *file.parents)
            if beside or name == source.target:
                files.add(file)
    contents = sorted(file.read_bytes() for file in files)
    return hashlib.sha256(repr((source.function, source.text, contents)).encode()).hexdigest()


def load_algorithm(source: Source) -> Algorithm:
    """The algorithm as a function that returns a Move or raises AlgorithmError."""
    function = load_code(source)
    time_limit = nullcontext() if source == BUILT_IN else _TimeLimit(SECONDS_TO_DECIDE)

    def checked(view: View) -> Move:
        try:
            with time_limit:
                answer = function(view)
        except KeyboardInterrupt:
            raise
        except _OutOfTime as error:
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
        details.stack[:] = [frame for frame in details.stack if frame.filename != __file__]
        lines = list(details.format())
        text = "".join(lines[:-1] if isinstance(error, _OutOfTime) else lines)
        report += "\n" + text[-_MAX_REPORT_CHARS:].rstrip()
    return AlgorithmError(report.encode(errors="replace").decode())


class _TimeLimit:
    """Counts one-second ticks, not the clock: a process that was stopped or starved gets few.

    It takes over SIGALRM, so users' code runs only on the main thread of processes of our own.
    Code that swallows the exception, or loops in C where no handler runs, loses its process.
    """

    ticks_left = 0

    def __init__(self, seconds: int) -> None:
        self.seconds = seconds
        signal.signal(signal.SIGALRM, self._tick)

    def __enter__(self) -> None:
        _TimeLimit.ticks_left = self.seconds
        signal.setitimer(signal.ITIMER_REAL, 1, 1)
        signal.setitimer(signal.ITIMER_VIRTUAL, self.seconds + _SECONDS_TO_GIVE_UP)

    def __exit__(self, *_: object) -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    @staticmethod
    def _tick(*_: object) -> None:
        _TimeLimit.ticks_left -= 1
        if _TimeLimit.ticks_left <= -_SECONDS_TO_GIVE_UP:
            signal.raise_signal(OVERRUN_SIGNAL)
        if _TimeLimit.ticks_left <= 0:
            raise _OutOfTime
