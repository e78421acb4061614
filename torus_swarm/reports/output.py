"""Putting a finished report on disk."""

from pathlib import Path

from torus_swarm.errors import InputError

REPORT_NAME = "report.html"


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
