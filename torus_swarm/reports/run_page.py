"""The page of one run or counterexample. assets/story.js reads what this writes."""

from collections.abc import Sequence

from torus_swarm.coordinator.trace import COUNTEREXAMPLE_NAME
from torus_swarm.reports.page import build_page
from torus_swarm.reports.story import Change, Cycle, Fault, Marks, Story


def run_page(story: Story) -> str:
    header, world, end = story.header, story.world, story.world.end
    is_counterexample = story.path.name == COUNTEREXAMPLE_NAME
    first_look = world.first_look_at
    summary = {
        "name": story.path.resolve().parent.name,
        "isCounterexample": is_counterexample,
        "algorithm": header.algorithm,
        "adversary": header.adversary,
        "seed": None if header.seed is None else str(header.seed),
        "outsideTheorem": header.outside_theorem,
        "verdict": end and end.verdict,
        "exitStatus": end and end.verdict.exit_status,
        "reason": end and end.reason,
        "traceback": world.failure and world.failure.report,
        "looks": world.looks,
        "moves": world.moves,
        "staleMoves": world.stale_moves,
        # The checker has no clock: its times only space the events out.
        "seconds": None
        if is_counterexample or first_look is None
        else story.times[-1] - first_look,
        "faults": world.faults,
        "refused": world.refused,
    }
    phases = [(since, *marks) for since, marks in story.phases]
    data = {
        "summary": summary,
        "torus": header.torus,
        "start": header.start,
        "hosts": story.hosts,
        "repeatsFrom": end and end.cycle_from,
        "times": [round(time, 6) for time in story.times],
        "cycles": _table(Cycle._fields, story.cycles),
        "changes": _table(Change._fields, story.changes),
        "faults": _table(Fault._fields, story.faults),
        "phases": _table(("since", *Marks._fields), phases),
    }
    return build_page("run", data)


def _table(fields: Sequence[str], rows: Sequence[Sequence[object]]) -> object:
    """Naming the fields once halves the size of a long run's page."""
    return {"fields": fields, "rows": rows}
