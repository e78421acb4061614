"""The page of a campaign. assets/campaign.js shows what this works out."""

from operator import attrgetter
from pathlib import Path

from torus_swarm.deploy.stress.campaign import CAMPAIGN_NAME, Campaign
from torus_swarm.files.results import Row, read_results
from torus_swarm.files.settings import read_settings
from torus_swarm.model.torus import Torus
from torus_swarm.model.verdict import Verdict
from torus_swarm.reports.campaign.causes import causes_data
from torus_swarm.reports.campaign.costs import plots
from torus_swarm.reports.campaign.rows import grouped, severity, verdicts
from torus_swarm.reports.names import short_name
from torus_swarm.reports.page import build_page
from torus_swarm.robot.source import BUILT_IN


def campaign_page(folder: Path, out: Path) -> str:
    """The page to be saved as `out`. Also writes the pages of the failures that it links to."""
    rows, folder = read_results(folder), folder.resolve()
    data = {
        "name": folder.name,
        "facts": _facts(folder, rows),
        "runs": len(rows),
        "moves": sum(row.moves for row in rows),
        "staleMoves": sum(row.stale_moves for row in rows),
        "failedAudits": sum(row.audit != "passed" for row in rows),
        "verdicts": verdicts(rows),
        "exitStatus": {verdict: verdict.exit_status for verdict in Verdict},
        "algorithms": [{"name": "", "cells": _cells(rows)}],
        "coverage": _coverage(rows),
        "plots": plots(rows),
        **causes_data(rows, folder, out),
    }
    return build_page("campaign", data)


def _facts(folder: Path, rows: list[Row]) -> list[str]:
    facts = []
    if (folder / CAMPAIGN_NAME).exists():
        campaign = read_settings(folder / CAMPAIGN_NAME, "campaign", Campaign, {})
        names = campaign.names or map(short_name, campaign.algorithms or [str(BUILT_IN)])
        facts += [f"algorithm {', '.join(names)}"]
        facts += [f"seed {campaign.seed}"]
    return [*facts, _spaces(rows)] if rows else facts


def _spaces(rows: list[Row]) -> str:
    tori = sorted({Torus.parse(row.torus) for row in rows}, key=attrgetter("size", "rows"))
    return ", ".join(torus.name for torus in tori)


def _coverage(rows: list[Row]) -> dict[str, str]:
    def named(field: str) -> str:
        return ", ".join(sorted({short_name(getattr(row, field)) for row in rows}))

    counts = sorted({row.robots for row in rows})
    return {
        "spaces": _spaces(rows),
        "robots": ", ".join(map(str, counts)),
        "starts": named("family"),
        "adversaries": named("adversary"),
        "faults": named("faults"),
    }


def _cells(rows: list[Row]) -> list[object]:
    """Failures come first, so that they are at the top left."""
    ordered = sorted(rows, key=lambda row: (severity(row), row.faults != "none", row.faults))
    return [
        {"adversary": short_name(adversary), "faults": faults, "verdicts": verdicts(cell)}
        for (adversary, faults), cell in grouped(ordered, attrgetter("adversary", "faults")).items()
    ]
