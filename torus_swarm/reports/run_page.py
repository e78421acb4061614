"""The page of one run or counterexample. assets/story.js reads what this writes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from torus_swarm.coordinator.fault_note import fault_note
from torus_swarm.coordinator.trace import COUNTEREXAMPLE_NAME
from torus_swarm.faults import FAULTS
from torus_swarm.files.results import RESULTS_NAME
from torus_swarm.model.goals.base import Visits
from torus_swarm.model.space import Node
from torus_swarm.reports.excerpt import MOST_EVENTS, Excerpt, excerpt_of
from torus_swarm.reports.failure import failure_of
from torus_swarm.reports.layout import SpaceLayout
from torus_swarm.reports.layouts import board_layout, layout_data, shape_data, view_data
from torus_swarm.reports.names import (
    claim_in_words,
    gloss_of,
    model_name,
    short_name,
    space_name,
    tone,
    without_folders,
)
from torus_swarm.reports.output import REPORT_NAME, link_to, replay_command
from torus_swarm.reports.page import build_page
from torus_swarm.reports.palette import AlgorithmMark, lamps_for
from torus_swarm.reports.records import Change, FaultRecord, HostPlacement, LookCycle, RoundSpan
from torus_swarm.reports.story import Phase, Story


def run_page(story: Story, out: Path, campaign_page: Path | None = None) -> str:
    """Return the page that is to be saved as `out`. Its paths are relative, so its folder may
    move.
    """
    trace = story.path.resolve()
    campaign = next((each for each in trace.parents[1:3] if (each / RESULTS_NAME).is_file()), None)
    if campaign and not campaign_page and (campaign / REPORT_NAME).is_file():
        campaign_page = campaign / REPORT_NAME
    folder = campaign or trace.parent
    origin = {
        "folder": folder.name,
        "replay": replay_command(trace, folder),
        "campaign": campaign_page and link_to(campaign_page, out),
    }
    data = run_data(story, MOST_EVENTS)
    summary = data["summary"]
    for name in "reason", "traceback", "outsideTheorem":
        summary[name] = summary[name] and without_folders(summary[name])
    return build_page("run", data | {"origin": origin, "timing": _timing(story)})


def run_data(story: Story, most_events: int | None = None) -> dict[str, Any]:
    """Return the data for assets/story.js. A story with over `most_events` gives an excerpt."""
    world, failure = story.world, failure_of(story)
    end, layout = world.end, board_layout(world.space)
    part, cell_of = excerpt_of(story, most_events), layout.cell_of
    named = {cell_of(node): world.space.node_name(node) for node in _nodes_named(story)}
    cycles = [c._replace(misread=cell_of(c.misread)) if c.misread else c for c in part.cycles]
    failure = failure and failure._replace(nodes=list(map(cell_of, failure.nodes)))
    return {
        "summary": _summary(story),
        "space": space_name(world.space),
        "layout": layout_data(layout),
        "view": view_data(world.model),
        "nodeNames": {f"{row},{col}": name for (row, col), name in named.items()},
        "start": list(map(cell_of, part.positions)),
        "colours": part.colours,
        "events": len(story.times),
        "skipped": {"events": part.first, "moves": part.moves_before, "rounds": part.rounds_before},
        "model": _model(story, part),
        "placements": _table(HostPlacement._fields, story.placements),
        "repeatsFrom": end and end.cycle_from,
        "failure": failure and failure._asdict(),
        "faultGlosses": {name: gloss_of(FAULTS[name]) for name in FAULTS.keys() & world.faults},
        "firstLookAt": world.first_look_at,
        "times": [round(time, 6) for time in part.times],
        "cycles": _table(LookCycle._fields, cycles),
        "changes": _table(Change._fields, [_compact(change, layout) for change in part.changes]),
        "faults": _table(FaultRecord._fields, part.faults),
        "rounds": None if part.rounds is None else _table(RoundSpan._fields, part.rounds),
        **_phases(part.phases, layout),
    }


def _timing(story: Story) -> dict[str, object] | None:
    """The plot of latency and the figures by host. None if no real process took part."""
    if not story.placements or story.path.name == COUNTEREXAMPLE_NAME:
        return None
    hosts = sorted(story.timing.by_host().items())
    return {
        "activity": story.activity.data(),
        "seconds": story.activity.seconds_at(story.times[-1]),
        "hosts": [{"name": name} | vars(figures) for name, figures in hosts],
        "warning": story.timing.warning(),
    }


def _summary(story: Story) -> dict[str, object]:
    """Return the facts at the top of the page: the setting, the verdict and the totals."""
    header, world, end = story.header, story.world, story.world.end
    is_counterexample = story.path.name == COUNTEREXAMPLE_NAME
    # The checker has no clock: its times only space the events out.
    first_look = None if is_counterexample else world.first_look_at
    kind = "counterexample" if is_counterexample else "run"
    return {
        "name": f"{kind} {story.path.resolve().parent.name}",
        "algorithm": short_name(header.algorithm),
        "model": model_name(header),
        "adversary": short_name(header.adversary),
        "seed": None if header.seed is None else str(header.seed),
        "outsideTheorem": header.outside_theorem,
        "tolerates": claim_in_words(header.tolerates),
        "faultNote": fault_note(world),
        "warning": story.warning,
        "verdict": end and end.verdict,
        "tone": tone(end.verdict if end else ""),
        "reason": end and end.reason,
        "traceback": world.failure and world.failure.report,
        "looks": world.looks,
        "moves": world.moves,
        "staleMoves": world.stale_moves,
        "rounds": None if story.rounds is None else len(story.rounds),
        "seconds": None if first_look is None else world.clock.elapsed(story.times[-1]),
        "faults": world.faults,
        "refused": world.refused,
    }


def _model(story: Story, part: Excerpt) -> dict[str, object]:
    senses = story.header.senses
    return {
        "multiplicity": senses.multiplicity,
        "colours": senses.colours,
        "countColours": senses.count_colours,
        "lamps": {letter: ink.css_name for letter, ink in lamps_for(senses.colours).items()},
        # An excerpt does not know the visits before it.
        "showsVisits": story.visits is not Visits.NONE and not part.first,
        "visitsByEach": story.visits is Visits.FOR_EVER_BY_EACH,
        "visitsCountFrom": story.visits_count_from,
    }


def _phases(phases: list[Phase], layout: SpaceLayout) -> dict[str, object]:
    """Return the phases as a table. Each gloss and mark is sent once, and named by its index."""
    glosses: dict[str | None, int] = {}
    marks: dict[AlgorithmMark, int] = {}
    rows = [
        (
            phase.since,
            phase.kind,
            glosses.setdefault(phase.gloss, len(glosses)),
            [marks.setdefault(mark, len(marks)) for mark in phase.marks],
        )
        for phase in phases
    ]
    return {
        "phases": _table(Phase._fields, rows),
        "glosses": list(glosses),
        "marks": [_mark(mark, layout) for mark in marks],
    }


def _mark(mark: AlgorithmMark, layout: SpaceLayout) -> object:
    band = layout.band(mark)
    shape = band and shape_data(band)
    return mark._asdict() | {"ink": mark.ink.css_name, "node": mark.node, "band": shape}


def _nodes_named(story: Story) -> set[Node]:
    misread = (cycle.misread for cycle in story.cycles if cycle.misread)
    return {*story.header.start, *(change.to for change in story.changes), *misread}


def _compact(change: Change, layout: SpaceLayout) -> Sequence[object]:
    """Return a change as a row of the page's table, with cells in place of nodes."""
    if layout.names:
        change = change._replace(origin=layout.cell_of(change.origin), to=layout.cell_of(change.to))
    return *change[:-1], change.spent and _without_last_nones(change.spent)


def _table(fields: Sequence[str], rows: Sequence[Sequence[object]]) -> object:
    """Return records as one list of field names and bare rows. That halves a long run's page."""
    return {"fields": fields, "rows": [_without_last_nones(row) for row in rows]}


def _without_last_nones(row: Sequence[object]) -> Sequence[object]:
    while row and row[-1] is None:
        row = row[:-1]
    return row
