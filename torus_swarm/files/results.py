"""`results.csv`: one row for each finished run, written as it comes."""

import csv
import io
import re
from pathlib import Path

import msgspec

from torus_swarm.errors import UNDECODABLE, InputError, SwarmError, cannot_write
from torus_swarm.files.folders import save
from torus_swarm.model.verdict import Verdict

RESULTS_NAME = "results.csv"
RULE_SEPARATOR = "; "
_SUCCESSES = frozenset(verdict for verdict in Verdict if verdict.meets_goal)
_FAILURES = frozenset(verdict for verdict in Verdict if verdict.blames_algorithm)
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
    algorithm: str = ""
    rules: str = ""
    """Those that fired, with RULE_SEPARATOR between them."""

    @property
    def meets_goal(self) -> bool:
        return self.verdict in _SUCCESSES

    @property
    def blames_algorithm(self) -> bool:
        return self.verdict in _FAILURES

    def fired(self, rule: str) -> bool:
        fence = RULE_SEPARATOR
        return f"{fence}{as_a_cell(rule)}{fence}" in f"{fence}{self.rules}{fence}"


def read_results(folder: Path) -> list[Row]:
    """A last row that a kill has cut short is left out."""
    return _read(folder / RESULTS_NAME)[0]


def start_results(folder: Path, algorithm: str = "") -> None:
    """Write the file anew, with today's columns first and without what a kill left of a row.

    Rows of the first release name no algorithm, and get this one.
    """
    path, fields = folder / RESULTS_NAME, Row.__struct_fields__
    rows, records = _read(path) if path.exists() else ([], [])
    own = [key for key in (records[0] if records else ()) if key not in fields]
    lines = [_line((*fields, *own))]
    for row, record in zip(rows, records, strict=True):
        named = msgspec.structs.replace(row, algorithm=row.algorithm or algorithm)
        lines.append(_line((*msgspec.structs.astuple(named), *map(record.get, own))))
    save(path, b"".join(lines))


def _read(path: Path) -> tuple[list[Row], list[dict[str, str]]]:
    """The rows, and all their cells, among which may be columns that a user has added."""
    try:
        text = path.read_bytes().rpartition(b"\n")[0].decode("utf-8-sig")
        records = list(csv.DictReader(io.StringIO(text, newline="")))
        cells = [{key: _unguarded(cell or "") for key, cell in r.items() if key} for r in records]
        return msgspec.convert(cells, list[Row], strict=False), cells
    except (OSError, csv.Error, *UNDECODABLE) as error:
        raise InputError(
            f"Cannot read {path}: {error}. Restore it, or start a new campaign."
        ) from None


def append_result(folder: Path, row: Row) -> None:
    path = folder / RESULTS_NAME
    try:
        with path.open("ab") as file:
            file.write(_line(msgspec.structs.astuple(row)))
    except OSError as error:
        raise SwarmError(cannot_write(path, error)) from None


def as_a_cell(text: str) -> str:
    """On one line, and with nothing that could steer a terminal or turn the text round."""
    return "".join(char if char.isprintable() else "?" for char in " ".join(text.split()))


def _line(cells: tuple[object, ...]) -> bytes:
    text = io.StringIO()
    guarded = (_guarded(cell) if isinstance(cell, str) else cell for cell in cells)
    csv.writer(text, lineterminator="\n").writerow(guarded)
    return text.getvalue().encode()


def _guarded(text: str) -> str:
    """With a leading quote where a spreadsheet would see a formula."""
    text = as_a_cell(text)
    return f"'{text}" if _FORMULA.match(text) else text


def _unguarded(text: str) -> str:
    return text.removeprefix("'") if _FORMULA.match(text) else text
