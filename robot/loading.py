"""Importing the code that a user names, with a plain message for each way in which that fails."""

import hashlib
import importlib
import linecache
import sys
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType

from torus_swarm import model
from torus_swarm.errors import InputError
from torus_swarm.robot import algorithms
from torus_swarm.robot.algorithms import ALGORITHMS
from torus_swarm.robot.source import Source
from torus_swarm.robot.time_limit import OutOfTime, TimeLimit

SECONDS_TO_IMPORT = 20


@cache
def load_code(source: Source) -> Callable[..., object]:
    """Import the file or module and return the named callable."""
    if source.bundled:
        return ALGORITHMS[source.bundled]
    if source.folder and source.folder not in sys.path:
        sys.path.insert(0, source.folder)
    try:
        with TimeLimit(SECONDS_TO_IMPORT):
            module = _import(source)
    except OutOfTime:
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
    files = {file for part in (model, algorithms) for file in Path(part.__path__[0]).rglob("*.py")}
    for name, module in list(sys.modules.items()):
        file, package = Path(getattr(module, "__file__", None) or ""), name.partition(".")[0]
        if package != "torus_swarm" and file.is_file():
            beside = Path(source.folder, package) in (file.with_suffix(""), *file.parents)
            if beside or name == source.target:
                files.add(file)
    contents = sorted(file.read_bytes() for file in files)
    return hashlib.sha256(repr((source.function, source.text, contents)).encode()).hexdigest()
