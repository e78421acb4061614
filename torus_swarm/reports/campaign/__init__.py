"""The page of a campaign. assets/campaign.js shows what this works out."""

from operator import attrgetter
from pathlib import Path

from torus_swarm.deploy.stress.campaign import saved_in
from torus_swarm.deploy.stress.summary import StressResult, finished_by_all, summarise
from torus_swarm.files.results import Row, read_results
from torus_swarm.model.verdict import Verdict
from torus_swarm.reports.campaign.causes import causes_data
from torus_swarm.reports.campaign.costs import plots
from torus_swarm.reports.campaign.coverage import coverage
from torus_swarm.reports.campaign.rows import grouped, severity, verdicts
from torus_swarm.reports.names import short_name
from torus_swarm.reports.page import build_page
from torus_swarm.usercode.source import BUILT_IN


def campaign_page(folder: Path, out: Path) -> str:
    """The page to be saved as `out`. Also writes the pages of the failures that it links to."""
    folder = folder.resolve()
    rows, result = read_results(folder), summarise(folder)
    by_algorithm = grouped(rows, attrgetter("algorithm"))
    is_a_comparison = len(result.algorithms) > 1
    compared = finished_by_all(rows, len(result.algorithms))
    data = {
        "name": folder.name,
        "facts": _facts(result),
        "runs": result.runs,
        "moves": result.moves,
        "staleMoves": result.stale_moves,
        "failedAudits": result.audit_failures,
        "verdicts": result.verdicts,
        "exitStatus": {verdict: verdict.exit_status for verdict in Verdict},
        "algorithms": [
            {
                "name": name,
                "verdicts": score.verdicts,
                "moves": score.moves,
                "rounds": score.rounds,
                "comparedRuns": score.compared_runs,
                "cells": _cells(by_algorithm[name]),
            }
            for name, score in result.algorithms.items()
        ],
        "coverage": coverage(result),
        "plots": plots(compared, "algorithm" if is_a_comparison else "adversary"),
        **causes_data(rows, result.shrunk, folder, out),
    }
    return build_page("campaign", data)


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


def _cells(rows: list[Row]) -> list[object]:
    """Failures come first, so that they are at the top left."""
    ordered = sorted(rows, key=lambda row: (severity(row), row.faults != "none", row.faults))
    return [
        {"adversary": short_name(adversary), "faults": faults, "verdicts": verdicts(cell)}
        for (adversary, faults), cell in grouped(ordered, attrgetter("adversary", "faults")).items()
    ]
