"""Importing the code that a user names, with a plain message for each way in which that fails.

An import cannot be undone, so a process of ours serves one algorithm and ends with its command.
"""

import hashlib
import importlib
import os
import re
import secrets
import sys
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from torus_swarm import model
from torus_swarm.errors import InputError, shortage_behind
from torus_swarm.faults.tolerance import tolerating
from torus_swarm.files import tables
from torus_swarm.files.textfile import TextFile
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.robot import algorithms
from torus_swarm.robot.algorithms import ALGORITHMS
from torus_swarm.runtime.installation import SOURCE_SUFFIXES
from torus_swarm.runtime.time_limit import OutOfTime, TimeLimit
from torus_swarm.usercode.importer import (
    Importer,
    forget_package,
    forget_users_modules,
    show_in_tracebacks,
)
from torus_swarm.usercode.reading import files_read, start_noting_reads
from torus_swarm.usercode.source import Source
from torus_swarm.usercode.unpickling import PICKLED, unpickled

SECONDS_TO_IMPORT = 20
SECONDS_TO_DECIDE = 5


class _Loaded(NamedTuple):
    code: Callable[..., object]
    files_read: dict[str, str]


def load_code(source: Source) -> Callable[..., object]:
    """Import the file or module and return the named callable."""
    return ALGORITHMS[source.bundled] if source.bundled else _load(source).code


def unload(source: Source) -> None:
    """Have the next `load_code` run its files again."""
    _load.cache_clear()
    forget_users_modules()
    if source.text is None and not source.bundled:
        forget_package(source.module_name.partition(".")[0])


def version_of(source: Source) -> str:
    """Return a digest of an algorithm's code, of what it reads at import, and of our own model.

    A checkpoint is resumed only under the same digest. Raises InputError if it does not load.
    """
    if source.program:
        # Nobody knows which files a program reads, so no two checks count as being of one version.
        load_code(source)
        return secrets.token_hex(32)
    read = [] if source.bundled else sorted(_load(source).files_read.values())
    parts = (
        _own_version(),
        source.saved_reference,
        source.saved_files,
        read,
        variables_named_by(source),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def inputs_of(source: Source) -> dict[str, str]:
    """Load an algorithm, and return the digests of the files that it has read in this process."""
    load_code(source)
    return files_read()


def environment_of(source: Source) -> str:
    """A digest of the environment's variables that its code names."""
    return hashlib.sha256(repr(variables_named_by(source)).encode()).hexdigest()


def variables_named_by(source: Source) -> list[tuple[str, str]]:
    """The environment's variables whose names stand in quotes in its code, with their values."""
    texts = () if source.is_table or source.program else source.saved_files.values()
    words = {word.decode() for code in texts for word in re.findall(rb"['\"](\w\w+)", code)}
    return sorted((word, os.environ[word]) for word in words & os.environ.keys())


@cache
def _own_version() -> str:
    folders = [Path(part.__path__[0]) for part in (model, tables, algorithms)]
    files = [file for each in folders for file in each.rglob("*") if file.suffix in SOURCE_SUFFIXES]
    return hashlib.sha256(b"\0".join(sorted(map(Path.read_bytes, files)))).hexdigest()


@cache
def _load(source: Source) -> _Loaded:
    """Load a table, a program or Python code. Any failure becomes an InputError with its place."""
    if source.is_table:
        return _Loaded(_table_of(source), {})
    if source.program:
        from torus_swarm.usercode.program_algorithm import load_program  # Few commands need it.

        return _Loaded(load_program(source.program, source.name, SECONDS_TO_DECIDE), {})
    start_noting_reads()
    Importer(source).install()
    if source.has_saved_data and Path(source.folder).is_dir():
        os.chdir(source.folder)
    try:
        with TimeLimit(SECONDS_TO_IMPORT):
            module = _import(source)
    except OutOfTime:
        raise InputError(
            f"{source.target} did not finish importing within {SECONDS_TO_IMPORT} s. Move the work"
            " at its top level into a function."
        ) from None
    except (Exception, SystemExit) as error:
        if shortage := shortage_behind(error):
            raise shortage from None
        if isinstance(error, InputError):
            if PICKLED.fullmatch(source.text or ""):
                raise
            complaint = str(error).removesuffix(".")
            raise InputError(f"{source.target}{_where(source, error)}: {complaint}.") from None
        raise InputError(
            f"{source.target} failed to import{_where(source, error)}: {type(error).__name__}:"
            f" {error}. Fix that and try again."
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
    return _Loaded(found, files_read())


def _table_of(source: Source) -> Algorithm:
    """Read a rule table, and check its claim of tolerance, which the table's reader cannot."""
    file = TextFile(Path(source.target), "rule table", text=source.text)
    algorithm = tables.read_table(file.path, file.text)
    try:
        tolerating(algorithm.declaration, None)
    except InputError as error:
        lines = (line.number for line in file.lines if line.text.lstrip().startswith("tolerates"))
        raise file.error(str(error), next(lines, None)) from None
    return algorithm


def _import(source: Source) -> ModuleType:
    if source.text is None:
        return importlib.import_module(source.module_name)
    module = ModuleType(f"torus_swarm_user_{Path(source.target).stem}")
    # The data files of a saved copy lie with its modules.
    module.__file__ = str(Path(source.folder, Path(source.target).name))
    sys.modules[module.__name__] = module
    if stored := PICKLED.fullmatch(source.text):
        vars(module)["decide"] = unpickled(stored[2], python=stored[1])
    else:
        show_in_tracebacks(source.target, source.text)
        exec(compile(source.text, source.target, "exec"), vars(module))
    return module


def _where(source: Source, error: BaseException) -> str:
    """Name the last line of the user's that ran before an error."""
    names = {str(Path(each.folder or source.folder, each.path)): each for each in source.modules}
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename == source.target:
            return f" at line {frame.lineno}"
        if frame.filename in names:
            return f" at line {frame.lineno} of {names[frame.filename].path}"
    return ""
