"""The page of a campaign. assets/campaign.html shows what this package works out.

Begin with `campaign_page`, below. Each module makes one part of the page:

    causes.py    The failures, grouped by cause.
    costs.py     Plots of moves and seconds, and the table of delays.
    coverage.py  What was tried, in words.
    rows.py      Helpers that rank and group the rows of results.csv.
"""

import os
from collections import Counter
from operator import attrgetter
from pathlib import Path

from msgspec.structs import replace

from torus_swarm.deploy.stress.campaign import saved_in
from torus_swarm.deploy.stress.summary import StressResult, finished_by_all, summarise
from torus_swarm.files.measurements import anchored
from torus_swarm.files.results import Row, read_results
from torus_swarm.reports.campaign.causes import causes_of, failure_note
from torus_swarm.reports.campaign.costs import by_delay, plots
from torus_swarm.reports.campaign.coverage import coverage
from torus_swarm.reports.campaign.rows import grouped, severity
from torus_swarm.reports.names import short_name, tone, without_folders
from torus_swarm.reports.page import render
from torus_swarm.usercode.source import BUILT_IN


def campaign_page(folder: Path, out: Path) -> str:
    """Return the page that is to be saved as `out`, and write those of the failures it links to."""
    folder = folder.resolve()
    rows, result = read_results(folder), summarise(folder)
    compared = [
        # A file of delays is named as the campaign's own copy of it.
        replace(row, delay=anchored(row.delay, folder))
        for row in finished_by_all(rows, len(result.algorithms))
    ]
    by_algorithm = grouped(rows, attrgetter("algorithm"))
    return render(
        "campaign",
        name=os.fsencode(folder.name).decode(errors="replace"),
        result=result,
        facts=_facts(result),
        causes=causes_of(rows, result.shrunk, folder, out),
        failure_note=failure_note(rows),
        coverage=coverage(result),
        matrices={name: _cells(by_algorithm[name]) for name in result.algorithms if rows},
        plots=plots(compared, "algorithm" if len(result.algorithms) > 1 else "adversary"),
        delays=by_delay(rows),
        tone=tone,
        shareable=without_folders,
    )


def _facts(result: StressResult) -> list[str]:
    facts = []
    if campaign := saved_in(result.folder):
        # The first release stored no names.
        names = campaign.names or [
            short_name(each) for each in campaign.algorithms or [str(BUILT_IN)]
        ]
        facts += [f"algorithm{'s' if len(names) > 1 else ''} {', '.join(names)}"]
        facts += [f"seed {campaign.seed}"]
    if result.covered.sizes:
        facts += [", ".join(result.covered.sizes)]
    if result.runs < result.planned:
        facts += [f"stopped after {result.runs:,} of {result.planned:,} runs"]
    return facts


def _cells(rows: list[Row]) -> dict[tuple[str, str], dict[str, int]]:
    """The verdicts by adversary and faults. Failures come first, so they are at the top left."""
    ordered = sorted(rows, key=lambda row: (severity(row), row.faults != "none", row.faults))
    cells = grouped(ordered, lambda row: (short_name(row.adversary), row.faults))
    return {
        key: dict(Counter(r.verdict for r in cell).most_common()) for key, cell in cells.items()
    }
