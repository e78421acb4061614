"""The files that users' code reads: data, installed modules, and whatever else was not captured.

A digest of each tells later whether a result still stands. A path is kept as it was opened, so a
relative one is relative to the working folder.
"""

import hashlib
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

from torus_swarm.usercode.installed import comes_with_us, is_installed

# Users' code runs only beneath these.
_CALLERS = {"torus_swarm.usercode.loading", "torus_swarm.usercode.algorithm"}
_PLACE_OF_PATH = {"open": 0, "sqlite3.connect": 0, "ctypes.dlopen": 0, "import": 1}
_NO_FILES = ("/dev/", "/proc/", "/sys/")
MISSING = "missing"
"""In place of the digest of a file that cannot be read."""

_digests: dict[str, str] = {}
_report_to: int | None = None


@cache
def start_noting_reads() -> None:
    sys.addaudithook(_note)


def report_reads_to(descriptor: int) -> None:
    """Write each further path to this descriptor, with a NUL after it."""
    global _report_to
    _report_to = descriptor


def files_read() -> dict[str, str]:
    """Return the digest of each file, as it was when users' code first opened it in this
    process.
    """
    return dict(_digests)


def add_reads(known: dict[str, str], digests: Mapping[str, str]) -> None:
    """Merge digests into `known`. A file that was seen in two versions then matches neither."""
    for path, digest in digests.items():
        known[path] = digest if known.get(path, digest) == digest else "edited meanwhile"


def changed_files(digests: Mapping[str, str]) -> list[str]:
    return sorted(path for path, digest in digests.items() if digest_of(path) != digest)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _PLACE_OF_PATH or (event == "open" and _is_for_writing(arguments[2])):
        return
    file = arguments[_PLACE_OF_PATH[event]]
    if isinstance(file, str | bytes | os.PathLike) and _is_beneath_users_code(sys._getframe(1)):
        path = str(Path(os.fsdecode(file)))
        with suppress(ValueError):
            path = source_from_cache(path)
        if path not in _digests and not (path.startswith(_NO_FILES) or comes_with_us(path)):
            _digests[path] = digest_of(path)
            if _report_to is not None and not is_installed(path):
                os.write(_report_to, os.fsencode(path) + b"\0")


def _is_for_writing(flags: int) -> bool:
    return bool(flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL))


def _is_beneath_users_code(frame: FrameType | None) -> bool:
    """Whether users' code has made this call, and not this module to take a digest."""
    while frame and frame.f_globals.get("__name__") not in (__name__, *_CALLERS):
        frame = frame.f_back
    return frame is not None and frame.f_globals["__name__"] != __name__


def digest_of(path: str) -> str:
    with suppress(OSError, ValueError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return MISSING
