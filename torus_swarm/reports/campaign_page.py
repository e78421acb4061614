"""The page of a campaign. assets/campaign.js shows what this works out."""

import os
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from operator import attrgetter
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote

import numpy as np

from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.errors import InputError
from torus_swarm.files.results import Row, read_results
from torus_swarm.model.torus import Torus
from torus_swarm.model.verdict import Verdict
from torus_swarm.reports.output import REPORT_NAME, write_output
from torus_swarm.reports.page import build_page
from torus_swarm.reports.run_page import run_page
from torus_swarm.reports.story import read_story

MAX_FAILURE_PAGES = 50
MAX_FAILURES_LISTED = 1000

_Key = TypeVar("_Key")

_SIZES: dict[str, Callable[[Row], int]] = {
    "robots": attrgetter("robots"),
    "nodes": lambda row: Torus.parse(row.torus).size,
}


def campaign_page(folder: Path, out: Path) -> str:
    """The page to be saved as `out`. Also writes the pages of the failures that it links to."""
    rows, folder = read_results(folder), folder.resolve()
    gathered = [row for row in rows if row.verdict == Verdict.GATHERED]
    failures = [row for row in rows if row.verdict != Verdict.GATHERED or row.audit != "passed"]
    failures.sort(key=_is_excusable)
    cells = _group(rows, attrgetter("adversary", "faults"))
    data = {
        "name": folder.name,
        "runs": len(rows),
        "moves": sum(row.moves for row in rows),
        "staleMoves": sum(row.stale_moves for row in rows),
        "failedAudits": sum(row.audit != "passed" for row in rows),
        "verdicts": _verdicts(rows),
        "exitStatus": {verdict: verdict.exit_status for verdict in Verdict},
        "cells": [
            {"adversary": adversary, "faults": faults, "verdicts": _verdicts(cell)}
            for (adversary, faults), cell in cells.items()
        ],
        "plots": [
            {"measure": measure, "size": size, "series": _series(gathered, measure, size)}
            for size in _SIZES
            for measure in ("moves", "seconds")
        ],
        "failureCount": len(failures),
        "failures": [
            _failure(row, folder, out, with_page=rank < MAX_FAILURE_PAGES)
            for rank, row in enumerate(failures[:MAX_FAILURES_LISTED])
        ],
        "maxFailurePages": MAX_FAILURE_PAGES,
    }
    return build_page("campaign", data)


def _is_excusable(row: Row) -> bool:
    """Hundreds of time-outs must not crowd out the one run that shows a bug."""
    blamed = any(row.verdict == verdict for verdict in Verdict if verdict.blames_algorithm)
    return row.audit == "passed" and not blamed


def _group(rows: Iterable[Row], key: Callable[[Row], _Key]) -> dict[_Key, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _verdicts(rows: list[Row]) -> dict[str, int]:
    return dict(Counter(row.verdict for row in rows).most_common())


def _series(rows: list[Row], measure: str, size: str) -> list[object]:
    """For each adversary, the spread of a measure at each size."""
    series: list[object] = []
    for adversary, its_rows in sorted(_group(rows, attrgetter("adversary")).items()):
        points = []
        for x, runs in sorted(_group(its_rows, _SIZES[size]).items()):
            low, median, high = np.percentile([getattr(run, measure) for run in runs], (10, 50, 90))
            points.append({"x": x, "low": low, "median": median, "high": high, "runs": len(runs)})
        series.append({"name": adversary, "points": points})
    return series


def _failure(row: Row, campaign: Path, out: Path, with_page: bool) -> dict[str, object]:
    shown = "run", "verdict", "audit", "torus", "robots", "adversary", "faults", "cause"
    failure: dict[str, object] = {field: getattr(row, field) for field in shown}
    folder = (campaign / row.folder).resolve()
    trace, page = folder / TRACE_NAME, folder / REPORT_NAME
    if campaign not in folder.parents or not trace.is_file():
        return failure | {"problem": "The campaign's folder holds no trace of this run."}
    failure["replay"] = shlex.join(["torus-swarm", "replay", str(folder)])
    if with_page:
        try:
            write_output(page, run_page(read_story(trace)).encode(), trace)
        except InputError as error:
            # One damaged run must not hide the rest of the campaign.
            return failure | {"problem": str(error)}
        failure["link"] = quote(os.fsencode(os.path.relpath(page, out.resolve().parent)))
    return failure
