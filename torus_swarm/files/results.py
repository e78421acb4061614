"""`results.csv`: one row for each finished run, written as it comes."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

import msgspec

from torus_swarm.errors import UNDECODABLE, InputError, cannot_write
from torus_swarm.files.folders import save
from torus_swarm.files.textfile import decode
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.verdict import Verdict

RESULTS_NAME = "results.csv"
RULE_SEPARATOR = "; "
_SUCCESSES = frozenset(verdict for verdict in Verdict if verdict.meets_goal)
_FAILURES = frozenset(verdict for verdict in Verdict if verdict.blames_algorithm)
_FORMULA = re.compile(r"'*[=+\-@]")


class Row(msgspec.Struct, frozen=True):
    """One run of a campaign. The fields are the columns of `results.csv`, in their order."""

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
    """The run's folder, relative to the campaign's, if it was kept."""
    algorithm: str = ""
    rules: str = ""
    """The rules that fired, with RULE_SEPARATOR between them."""
    strikes: int | None = None
    """How often faults struck. Rows of earlier formats do not tell."""
    never_struck: str = ""
    """The faults of the run that never struck."""
    delay: str = ""
    """The delay as `--delay` gave it, or nothing for the adversary's own."""
    hosts: str = ""
    """The hosts that had robots in the run, with spaces between."""

    @property
    def meets_goal(self) -> bool:
        return self.verdict in _SUCCESSES

    @property
    def blames_algorithm(self) -> bool:
        return self.verdict in _FAILURES

    @property
    def lost_its_trace(self) -> bool:
        """Whether this is the row that format 1 wrote for a run that met a full disk."""
        return (self.verdict, self.audit, self.strikes) == (Verdict.INCONCLUSIVE, "failed", None)

    def fired(self, rule: str) -> bool:
        fence = RULE_SEPARATOR
        return f"{fence}{as_a_cell(rule)}{fence}" in f"{fence}{self.rules}{fence}"


_COLUMNS = Row.__struct_fields__


def read_results(folder: Path) -> list[Row]:
    """Read a campaign's rows. A last row that a kill cut short is left out, as are repeats."""
    return list(_read(folder / RESULTS_NAME)[1])


def start_results(folder: Path, algorithm: str = "") -> None:
    """Write the file anew, with today's columns first and without what a kill left of a row.

    Rows of the first release name no algorithm, and get this one.
    """
    path = folder / RESULTS_NAME
    own_columns, own_cells = _read(path) if path.exists() else ([], {})
    lines = [csv_line(_COLUMNS, own_columns)]
    for row, cells in own_cells.items():
        named = msgspec.structs.replace(row, algorithm=row.algorithm or algorithm)
        if not row.lost_its_trace:
            lines.append(csv_line(msgspec.structs.astuple(named), cells))
    save(path, b"".join(lines))


def _read(path: Path) -> tuple[list[str], dict[Row, list[str]]]:
    """The columns that a user has added, and each row with its cells in those."""
    try:
        text = decode(path.read_bytes()).removeprefix("\ufeff")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Restore it.") from None
    delimiter = max(",;\t", key=text.lstrip()[:50].count)
    table = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    try:
        return _rows_in(list(table), is_cut=not text.endswith(("\n", "\r")))
    except (csv.Error, *UNDECODABLE) as error:
        raise InputError(
            f"Cannot read {path}: {error}. Correct it, or start a new campaign."
        ) from None


def _rows_in(table: list[list[str]], is_cut: bool) -> tuple[list[str], dict[Row, list[str]]]:
    """Turn the file's cells into what `_read` returns, or raise ValueError with the row's number.

    `is_cut` says that the file lacks its last line end, so its last row may be incomplete.
    """
    lines = [(number, cells) for number, cells in enumerate(table, 1) if any(map(str.strip, cells))]
    heading = lines.pop(0)[1] if lines else _COLUMNS
    names = [name.strip().lower() for name in heading]
    for field in msgspec.structs.fields(Row):
        if names.count(field.name) > 1 or (field.required and field.name not in names):
            raise ValueError(f"its first row must name the column {field.name} once")
    known = {name: at for at, name in enumerate(names) if name in _COLUMNS}
    own = [at for at, name in enumerate(names) if name not in known]
    if is_cut and lines and len(lines[-1][1]) <= max(known.values()):
        lines.pop()
    runs: dict[tuple[int, str], tuple[Row, list[str]]] = {}
    for number, cells in lines:
        try:
            if any(cells[len(names) :]):
                raise ValueError("it has more cells than there are columns")
            cells += [""] * (len(names) - len(cells))
            row = _row_of({name: cells[at] for name, at in known.items()})
            entry = row, [cells[at] for at in own]
            if runs.setdefault((row.run, row.algorithm), entry) != entry:
                raise ValueError(f"run {row.run} has another row, which differs")
        except UNDECODABLE as error:
            raise ValueError(f"row {number}: {str(error).removesuffix('.')}") from None
    return [heading[at] for at in own], dict(runs.values())


def _row_of(cells: dict[str, str]) -> Row:
    values = {name: _unguarded(cell.strip()) for name, cell in cells.items()}
    row = msgspec.convert({**values, "strikes": values.get("strikes") or None}, Row, strict=False)
    if row.verdict not in list(Verdict) or row.audit not in ("passed", "failed"):
        raise ValueError(f"{row.verdict!r} and {row.audit!r} are no verdict and audit")
    parse_space(row.torus)
    return row


def append_result(folder: Path, row: Row) -> None:
    path = folder / RESULTS_NAME
    try:
        with path.open("ab") as file:
            file.write(csv_line(msgspec.structs.astuple(row)))
    except OSError as error:
        raise cannot_write(path, error) from None


def as_a_cell(text: str) -> str:
    """Put text on one line, with ? for each character that could steer a terminal or the layout."""
    return "".join(char if char.isprintable() else "?" for char in " ".join(text.split()))


def csv_line(cells: Sequence[object], users_cells: Sequence[str] = ()) -> bytes:
    """Return one line of the file. `cells` are made safe, and a user's own stay as they were."""
    text = io.StringIO()
    guarded = (_guarded(cell) if isinstance(cell, str) else cell for cell in cells)
    csv.writer(text, lineterminator="\n").writerow([*guarded, *users_cells])
    return text.getvalue().encode()


def _guarded(text: str) -> str:
    """Return a cell's text, with a quote before it if a spreadsheet would see a formula."""
    text = as_a_cell(text)
    return f"'{text}" if _FORMULA.match(text) else text


def _unguarded(text: str) -> str:
    return text.removeprefix("'") if _FORMULA.match(text) else text
