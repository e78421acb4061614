"""The folders that commands write to.

One rule holds for every `--out` folder: a command never deletes or replaces a file of the user's or
of another command. So each command lists all the names that it may write, and calls
`refuse_to_overwrite` with them before it writes any. Only a command that finds its own earlier work
there, and resumes it, takes those names to be its own. Files with other names are left alone.
"""

import fcntl
import os
import secrets
import shlex
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from torus_swarm.errors import InputError, cannot_write

DEFAULT_PARENT = Path("runs")


def choose_folder(out: str | Path | None, kind: str) -> Path:
    """Return `out` as an absolute path, or without it a new name under `runs/`."""
    if out is None:
        out = DEFAULT_PARENT / f"{kind}-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}"
    return Path(out).expanduser().absolute()


def refuse_to_overwrite(folder: Path, names: Iterable[str]) -> None:
    """Raise InputError if one of these names is taken. A name may be a pattern with `*`."""
    for name in names:
        paths = sorted(folder.glob(name)) if "*" in name else [folder / name]
        for path in filter(os.path.lexists, paths):
            raise InputError(
                f"{folder} already holds {path.relative_to(folder)}, and earlier work is never"
                " overwritten. Give --out a new folder."
            )


@contextmanager
def occupy(folder: Path) -> Iterator[None]:
    """Create the folder and keep other commands out. The lock ends with the process."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    except OSError as error:
        raise InputError(
            f"Cannot use {folder} as a folder: {error.strerror}. Give --out another."
        ) from None
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"Another command is writing to {folder}. Wait for it, or give --out a new folder."
            ) from None
        yield
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"The work so far is in {short(folder)}")
        raise
    finally:
        os.close(descriptor)


def save(path: Path, data: bytes, private: bool = False) -> None:
    """Replace a file in one step, so that a kill leaves the old or the new."""
    partial = path.with_name(f".{secrets.token_hex(4)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch(0o600 if private else 0o666, exist_ok=False)
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def save_copies(folder: Path, copies: Mapping[str, bytes]) -> None:
    """Write files into a folder, each under its relative path."""
    for name, content in copies.items():
        save(folder / name, content)


def short(path: Path) -> str:
    """Return a path relative to the working folder, if that still exists and holds the path."""
    try:
        return str(path.relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(path)


def command_line(subcommand: str, path: Path) -> str:
    """Return a command to paste into a shell, in which the path cannot pass for a flag or code."""
    name = short(path)
    return f"torus-swarm {subcommand} {shlex.quote(f'./{name}' if name.startswith('-') else name)}"
