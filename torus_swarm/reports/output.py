"""Putting a finished report on disk, and pointing from it to the files around it."""

import os
import shlex
from pathlib import Path
from urllib.parse import quote

from torus_swarm.errors import InputError

REPORT_NAME = "report.html"


def link_to(target: Path, page: Path) -> str:
    return quote(os.fsencode(os.path.relpath(target.resolve(), page.resolve().parent)))


def replay_command(trace: Path, folder: Path) -> str:
    """To be run in `folder`."""
    path = str(trace.relative_to(folder))
    return shlex.join(["torus-swarm", "replay", f"./{path}" if path.startswith("-") else path])


def write_output(out: Path, content: bytes, source: Path) -> None:
    """Write `out`, unless it is the file that the content was made from."""
    try:
        if out.exists() and out.samefile(source):
            raise InputError(f"Writing {out} would overwrite the input. Give --out another name.")
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"Cannot write {out}: {error.strerror}. Give --out a file in a writable folder."
        ) from None
