"""The table of a check's verdicts as a page, as CSV and as a LaTeX `tabular`."""

from pathlib import Path

from torus_swarm.checker.verifying.record import Record
from torus_swarm.checker.verifying.table import WORDY_COLUMNS, table_of
from torus_swarm.files.results import as_a_cell, csv_line
from torus_swarm.reports.page import render
from torus_swarm.reports.tikz import escaped

_COLUMNS = (
    *("size", "space", "model", "verdict", "failure", "starts", "failing", "states"),
    *("worst_case_moves", "worst_case_rounds", "covers_larger_sizes", "outside_theorem", "reason"),
)
_OF_THE_SCOPE = "senses", "goal", "starts"


def verdicts_as(out: Path, record: Record) -> bytes:
    writers = {".html": _page, ".csv": _csv, ".tex": _latex}
    return writers[out.suffix.lower()](record).encode()


def _facts(record: Record) -> dict[str, str]:
    own = {"algorithm": record.algorithm_name, "checked by": f"torus-swarm {record.version}"}
    return table_of(record.by_size).facts | own


def _page(record: Record) -> str:
    table = table_of(record.by_size)
    return render("verdicts", record=record, table=table, facts=_facts(record))


def _csv(record: Record) -> str:
    lines = [
        csv_line([*_COLUMNS, "algorithm", "senses", "goal", "scope", "faults", "stopped_early"])
    ]
    for row in record.by_size:
        cells = [*(getattr(row, name) for name in _COLUMNS), record.algorithm_name]
        cells += [getattr(row.scope, name, "") for name in _OF_THE_SCOPE]
        cells += [" ".join(row.scope.faults if row.scope else ()), row.stopped_early]
        lines.append(csv_line(cells))
    return b"".join(lines).decode()


def _latex(record: Record) -> str:
    """It needs no package."""
    table = table_of(record.by_size)
    heading, *rows = (
        "  " + " & ".join(map(escaped, cells)) + r" \\" for cells in [table.heading, *table.rows]
    )
    columns = "l" * WORDY_COLUMNS + "r" * (len(table.heading) - WORDY_COLUMNS)
    return "\n".join(
        [
            *(f"% {name}: {as_a_cell(text)}" for name, text in _facts(record).items()),
            rf"\begin{{tabular}}{{{columns}}}",
            *(r"  \hline", heading, r"  \hline", *rows, r"  \hline"),
            "\\end{tabular}\n",
        ]
    )
