"""The table of a check's verdicts as a page, as CSV and as a LaTeX `tabular`."""

import warnings
from pathlib import Path

from torus_swarm.checker.verifying.record import Record
from torus_swarm.checker.verifying.result import SizeResult
from torus_swarm.checker.verifying.sweep import folder_name
from torus_swarm.checker.verifying.table import WORDY_COLUMNS, table_of
from torus_swarm.coordinator.trace import COUNTEREXAMPLE_NAME
from torus_swarm.errors import InputError
from torus_swarm.files.results import as_a_cell, csv_line
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.senses import Synchrony
from torus_swarm.reports.names import without_folders
from torus_swarm.reports.output import link_to, write_output
from torus_swarm.reports.page import render
from torus_swarm.reports.run_page import run_page
from torus_swarm.reports.story import read_story
from torus_swarm.reports.tikz import escaped

_COLUMNS = (
    *("size", "space", "model", "verdict", "failure", "starts", "failing", "states"),
    *("worst_case_moves", "worst_case_rounds", "covers_larger_sizes", "outside_theorem", "reason"),
)
_OF_THE_SCOPE = "senses", "goal", "starts"
_EXAMPLE_PAGE = "counterexample.html"


def verdicts_as(out: Path, record: Record, folder: Path) -> bytes:
    """Return the table of the check in `folder`. A page also writes those of its failing rows."""
    if (suffix := out.suffix.lower()) == ".html":
        links = [_example_link(row, record, folder, out) for row in record.by_size]
        return _page(record, links).encode()
    return (_csv if suffix == ".csv" else _latex)(record).encode()


def _example_link(row: SizeResult, record: Record, folder: Path, out: Path) -> str:
    """Write the page of a failing row's counterexample, and return the link to it from `out`."""
    if len(record.by_size) > 1:
        folder /= folder_name(parse_space(row.space), Synchrony(row.model))
    trace, page = folder / COUNTEREXAMPLE_NAME, folder / _EXAMPLE_PAGE
    if row.verdict != "fails" or not trace.is_file():
        return ""
    try:
        write_output(page, run_page(read_story(trace), page).encode(), trace)
    except InputError as error:
        warnings.warn(f"The row of {row.name} has no link. {error}", stacklevel=1)
        return ""
    return link_to(page, out)


def _facts(record: Record) -> dict[str, str]:
    own = {"algorithm": record.algorithm_name, "checked by": f"torus-swarm {record.version}"}
    return table_of(record.by_size).facts | own


def _page(record: Record, links: list[str]) -> str:
    table = table_of(record.by_size)
    return render(
        "verdicts",
        record=record,
        table=table,
        facts=_facts(record),
        links=links,
        shareable=without_folders,
    )


def _csv(record: Record) -> str:
    lines = [
        csv_line([*_COLUMNS, "algorithm", "senses", "goal", "scope", "faults", "stopped_early"])
    ]
    for row in record.by_size:
        cells = [
            row.short_size,
            *(getattr(row, name) for name in _COLUMNS[1:]),
            record.algorithm_name,
        ]
        cells += [getattr(row.scope, name, "") for name in _OF_THE_SCOPE]
        cells += [" ".join(row.scope.faults if row.scope else ()), row.stopped_early]
        lines.append(csv_line(cells))
    return b"".join(lines).decode()


def _latex(record: Record) -> str:
    """Write a `tabular` that needs no package."""
    table = table_of(record.by_size)
    # A heading of two words takes two lines, so that the table fits an article's text.
    titles = (r"\\".join(map(escaped, title.split())) for title in table.heading)
    lines = [
        [rf"\shortstack[r]{{{title}}}" if r"\\" in title else title for title in titles],
        *(list(map(escaped, cells)) for cells in table.rows),
    ]
    heading, *rows = ("  " + " & ".join(cells) + r" \\" for cells in lines)
    columns = "l" * WORDY_COLUMNS + "r" * (len(table.heading) - WORDY_COLUMNS)
    return "\n".join(
        [
            *(f"% {name}: {as_a_cell(text)}" for name, text in _facts(record).items()),
            rf"\begin{{tabular}}{{{columns}}}",
            *(r"  \hline", heading, r"  \hline", *rows, r"  \hline"),
            "\\end{tabular}\n",
        ]
    )
