"""A campaign's failures by cause, with links to their own pages."""

from itertools import chain, islice, zip_longest
from operator import attrgetter
from pathlib import Path

from torus_swarm.coordinator.trace import find_trace
from torus_swarm.errors import InputError
from torus_swarm.files.logbook import Shrunk
from torus_swarm.files.results import Row
from torus_swarm.model.torus import Torus
from torus_swarm.reports.campaign.rows import Severity, grouped, severity
from torus_swarm.reports.drawing import draw
from torus_swarm.reports.names import short_name
from torus_swarm.reports.output import REPORT_NAME, link_to, replay_command, write_output
from torus_swarm.reports.playback import picture_after
from torus_swarm.reports.run_page import run_page
from torus_swarm.reports.story import read_story
from torus_swarm.reports.svg import to_address

MAX_FAILURE_PAGES = 50
MAX_FAILURES_LISTED = 1000

_Entry = dict[str, object]


def causes_data(
    rows: list[Row], shrunk: list[Shrunk], campaign: Path, out: Path
) -> dict[str, object]:
    failures = sorted((row for row in rows if severity(row) is not Severity.FINE), key=severity)
    causes = list(grouped(failures, attrgetter("algorithm", "verdict", "audit", "cause")).values())
    examples = {(each.algorithm, each.cause): _example(each, campaign, out) for each in shrunk}
    # Each cause gets a page before any gets a second.
    in_turn = sorted(filter(None, chain.from_iterable(zip_longest(*causes))), key=severity)
    listed = {
        row: _run(row, campaign, out, with_page=rank < MAX_FAILURE_PAGES)
        for rank, row in enumerate(islice(in_turn, MAX_FAILURES_LISTED))
    }
    return {
        "causes": [
            _cause(runs, listed, examples.get((runs[0].algorithm, runs[0].cause)))
            for runs in causes
            if runs[0] in listed
        ],
        "failureCount": len(failures),
        "maxFailuresListed": MAX_FAILURES_LISTED,
        "maxFailurePages": MAX_FAILURE_PAGES,
    }


def _cause(runs: list[Row], listed: dict[Row, _Entry], example: _Entry | None) -> _Entry:
    first, shown = runs[0], [listed[run] for run in runs if run in listed]
    pictures = [each.pop("pictures", None) for each in filter(None, [example, *shown])]
    return {
        "algorithm": first.algorithm,
        "verdict": first.verdict,
        "audited": first.audit == "passed",
        "cause": first.cause,
        "runs": len(runs),
        "example": example,
        "pictures": pictures[0] or [],
        "listed": shown,
    }


def _example(shrunk: Shrunk, campaign: Path, out: Path) -> _Entry:
    return {
        "run": shrunk.run,
        "robots": shrunk.robots,
        "space": Torus(*shrunk.torus).name,
        "moves": shrunk.moves,
        "before": shrunk.before,
        **_kept(campaign, shrunk.counterexample, out, with_page=True),
    }


def _run(row: Row, campaign: Path, out: Path, with_page: bool) -> dict[str, object]:
    return {
        "run": row.run,
        "robots": row.robots,
        "space": Torus.parse(row.torus).name,
        "adversary": short_name(row.adversary),
        "faults": row.faults,
        **_kept(campaign, row.folder, out, with_page),
    }


def _kept(campaign: Path, name: str, out: Path, with_page: bool) -> dict[str, object]:
    """What can be said of a trace that the campaign has kept under this name."""
    path = (campaign / name).resolve()
    trace = find_trace(path)
    if campaign not in path.parents or not trace.is_file():
        return {"problem": "The campaign's folder holds no trace of this run."}
    replay = replay_command(path, campaign)
    if not with_page:
        return {"replay": replay}
    page = trace.with_name(REPORT_NAME)
    try:
        story = read_story(trace)
        write_output(page, run_page(story, page, out).encode(), trace)
    except InputError as error:
        # One damaged run must not hide the rest of the campaign.
        return {"replay": replay, "problem": str(error).replace(f"{campaign}/", "")}
    return {
        "replay": replay,
        "link": link_to(page, out),
        "reason": story.world.end and story.world.end.reason,
        "pictures": [
            to_address(draw(s)) for s in (picture_after(story, 0), picture_after(story, "end"))
        ],
    }
