"""Putting a finished report on disk, and pointing from it to the files around it."""

import os
import re
import shlex
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from torus_swarm.errors import InputError, MachineError, shortage_behind
from torus_swarm.files.folders import save
from torus_swarm.files.textfile import is_file

REPORT_NAME = "report.html"
_OUR_OPENING = re.compile(rb"<!doctype html>.*Content-Security-Policy.*:root \{ --", re.DOTALL)
"""How each release's pages begin."""
_OPENING_BYTES = 8192


def default_report_in(folder: Path) -> Path:
    """Return the path of the folder's report, which may replace only an earlier report."""
    path = folder / REPORT_NAME
    if is_file(str(path)):
        with suppress(OSError), path.open("rb") as file:
            if not _OUR_OPENING.match(file.read(_OPENING_BYTES)):
                raise InputError(
                    f"{path} is no report of ours, and would be replaced. Name a file with --out."
                )
    return path


def link_to(target: Path, page: Path) -> str:
    """Return the relative URL that leads from `page` to `target`."""
    return quote(os.fsencode(os.path.relpath(target.resolve(), page.resolve().parent)))


def replay_command(trace: Path, folder: Path) -> str:
    """Return the command that replays a trace, when it is run in `folder`."""
    path = str(trace.relative_to(folder))
    return shlex.join(["torus-swarm", "replay", f"./{path}" if path.startswith("-") else path])


def write_output(out: Path, content: bytes, source: Path | None) -> None:
    """Write `out`, unless it is the file that the content was made from."""
    try:
        if source and out.exists() and out.samefile(source):
            raise InputError(f"Writing {out} would overwrite the input. Give --out another name.")
        if out.exists() and not out.is_file():
            out.write_bytes(content)  # A pipe or a device must not be replaced.
        else:
            save(out.resolve(), content)
    except (OSError, MachineError) as error:
        cause = error.__cause__ or error
        raise shortage_behind(cause) or InputError(
            f"Cannot write {out}: {getattr(cause, 'strerror', cause)}. Give --out a file in a"
            " writable folder."
        ) from None
