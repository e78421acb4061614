"""A campaign's failures by cause, with links to their own pages."""

from collections.abc import Sequence
from itertools import chain, zip_longest
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from torus_swarm.coordinator.trace import find_trace
from torus_swarm.errors import InputError
from torus_swarm.files.logbook import Shrunk
from torus_swarm.files.results import Row
from torus_swarm.model.kinds import parse_space
from torus_swarm.reports.campaign.rows import Severity, grouped, severity
from torus_swarm.reports.drawing import draw
from torus_swarm.reports.names import count, short_name, without_folders
from torus_swarm.reports.output import REPORT_NAME, link_to, replay_command, write_output
from torus_swarm.reports.playback import picture_after
from torus_swarm.reports.run_page import run_page
from torus_swarm.reports.story import read_story
from torus_swarm.reports.svg import to_data_url

MAX_FAILURE_PAGES = 50
MAX_FAILURES_LISTED = 1000


class FailureEntry(NamedTuple):
    """A run or a shrunk example, with what can be said of its trace."""

    name: str
    setting: str
    origin: str = ""
    """For a shrunk example, the size of the run that it came from."""
    replay: str = ""
    link: str = ""
    reason: str = ""
    problem: str = ""
    pictures: Sequence[str] = ()


class CauseGroup(NamedTuple):
    """The failed runs of one cause, and the entries that the page lists for them."""

    rows: list[Row]
    entries: list[FailureEntry]


def failure_note(rows: list[Row]) -> str:
    """Return the text above the failures: how many there are, and how many are shown."""
    failures = sum(severity(row) is not Severity.FINE for row in rows)
    note = f"{count(failures, 'run')} missed the goal or failed the audit."
    note += " Run the commands in the campaign's folder."
    if failures > MAX_FAILURES_LISTED:
        note += f" The first {MAX_FAILURES_LISTED:,} are listed here, and results.csv has all."
    if failures > MAX_FAILURE_PAGES:
        note += f" The first {MAX_FAILURE_PAGES} have a page."
        note += " For another, run torus-swarm report on its folder."
    return note if failures else "None."


def causes_of(rows: list[Row], shrunk: list[Shrunk], campaign: Path, out: Path) -> list[CauseGroup]:
    """Group the failures by cause, the worst first, and write the pages of the first ones."""
    failures = sorted((row for row in rows if severity(row) is not Severity.FINE), key=severity)
    groups = grouped(failures, attrgetter("algorithm", "verdict", "audit", "cause")).values()
    examples = {
        (each.algorithm, each.cause): _with_trace(
            _example(each), campaign, each.counterexample, out
        )
        for each in shrunk
    }
    # Each cause gets a page before any gets a second.
    in_turn = sorted(filter(None, chain.from_iterable(zip_longest(*groups))), key=severity)
    listed = {
        row: _with_trace(_run(row), campaign, row.folder, out if rank < MAX_FAILURE_PAGES else None)
        for rank, row in enumerate(in_turn[:MAX_FAILURES_LISTED])
    }
    causes = []
    for runs in (runs for runs in groups if runs[0] in listed):
        entries = [examples.get((runs[0].algorithm, runs[0].cause)), *map(listed.get, runs)]
        causes.append(CauseGroup(runs, list(filter(None, entries))))
    return causes


def _example(shrunk: Shrunk) -> FailureEntry:
    robots, moves = count(shrunk.robots, "robot"), count(shrunk.moves, "move")
    had = f"{count(shrunk.before['robots'], 'robot')} and {count(shrunk.before['moves'], 'move')}"
    origin = f"Run {shrunk.run} had {'as many' if had == f'{robots} and {moves}' else had}."
    return FailureEntry("Shrunk example", f"{robots} on a {shrunk.space_name}, {moves}.", origin)


def _run(row: Row) -> FailureEntry:
    size = f"{count(row.robots, 'robot')} on a {parse_space(row.torus).name}"
    faults = "" if row.faults == "none" else f", faults {row.faults}"
    delay = f", delay {row.delay}" if row.delay else ""
    setting = f"{size}, adversary {short_name(row.adversary)}{delay}{faults}"
    return FailureEntry(f"Run {row.run}", without_folders(setting))


def _with_trace(entry: FailureEntry, campaign: Path, name: str, out: Path | None) -> FailureEntry:
    """Complete an entry from the trace at `name` in the campaign's folder.

    If `out`, the campaign's page, is given, also write the trace's own page and link to it.
    """
    path = (campaign / name).resolve()
    trace = find_trace(path)
    if campaign not in path.parents or not trace.is_file():
        return entry._replace(problem="The campaign's folder holds no trace of this run.")
    entry, page = (
        entry._replace(replay=replay_command(path, campaign)),
        trace.with_name(REPORT_NAME),
    )
    if not out:
        return entry
    try:
        story = read_story(trace)
        write_output(page, run_page(story, page, out).encode(), trace)
    except InputError as error:
        # One damaged run must not hide the rest of the campaign.
        return entry._replace(problem=without_folders(str(error).replace(f"{campaign}/", "")))
    ends = picture_after(story, 0), picture_after(story, "end")
    return entry._replace(
        link=link_to(page, out),
        reason=without_folders(story.world.end.reason) if story.world.end else "",
        pictures=[to_data_url(draw(picture)) for picture in ends],
    )
