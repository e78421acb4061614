"""`results.csv`: one row for each finished run, written as it comes."""

import csv
import io
import os
import re
from pathlib import Path

import msgspec

from torus_swarm.errors import UNDECODABLE, InputError, SwarmError, cannot_write

RESULTS_NAME = "results.csv"
_FORMULA = re.compile(r"'*[=+\-@]")


class Row(msgspec.Struct, frozen=True):
    run: int
    torus: str
    robots: int
    family: str
    adversary: str
    faults: str
    seed: int
    verdict: str
    audit: str
    cause: str
    looks: int
    moves: int
    stale_moves: int
    lower_bound: int
    rounds: int
    seconds: float
    look_p50_ms: float
    look_p90_ms: float
    look_p99_ms: float
    folder: str
    """Relative to the campaign's, for the runs whose folder was kept."""


def read_results(folder: Path) -> list[Row]:
    """A last row that a kill has cut short is left out."""
    path = folder / RESULTS_NAME
    try:
        text = path.read_bytes().rpartition(b"\n")[0].decode("utf-8-sig")
        records = list(csv.DictReader(io.StringIO(text, newline="")))
        cells = [{key: _unguarded(cell or "") for key, cell in r.items() if key} for r in records]
        return msgspec.convert(cells, list[Row], strict=False)
    except (OSError, csv.Error, *UNDECODABLE) as error:
        raise InputError(
            f"Cannot read {path}: {error}. Restore it, or start a new campaign."
        ) from None


def start_results(folder: Path) -> None:
    """Write the heading, or drop what a kill left of the last row."""
    path = folder / RESULTS_NAME
    if whole := path.exists() and path.read_bytes().rfind(b"\n") + 1:
        os.truncate(path, whole)
    else:
        _write_line(path, "w", Row.__struct_fields__)


def append_result(folder: Path, row: Row) -> None:
    cells = msgspec.structs.astuple(row)
    _write_line(
        folder / RESULTS_NAME, "a", tuple(_guarded(c) if isinstance(c, str) else c for c in cells)
    )


def _write_line(path: Path, mode: str, cells: tuple[object, ...]) -> None:
    try:
        with path.open(mode, encoding="utf-8", errors="replace", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow(cells)
    except OSError as error:
        raise SwarmError(cannot_write(path, error)) from None


def _guarded(text: str) -> str:
    """On one line, and with a leading quote where a spreadsheet would see a formula."""
    text = " ".join(text.split())
    return f"'{text}" if _FORMULA.match(text) else text


def _unguarded(text: str) -> str:
    return text.removeprefix("'") if _FORMULA.match(text) else text
