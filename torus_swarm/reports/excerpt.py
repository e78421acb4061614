"""The part of a long run that its page can step through.

A page takes about 45 bytes an event, and a run of minutes has millions. So the board and the
timeline get an excerpt, while the totals, the plot and the tables still cover the whole run.
Events keep their numbers.
"""

from dataclasses import dataclass

from torus_swarm.model.space import Node
from torus_swarm.reports.records import Change, FaultRecord, LookCycle, RoundSpan
from torus_swarm.reports.story import Phase, Story

MOST_EVENTS = 250_000


@dataclass(frozen=True)
class Excerpt:
    """A story's records from the event `first` on, and how things stood before it."""

    first: int
    positions: list[Node]
    colours: str
    moves_before: int
    rounds_before: int
    times: list[float]
    cycles: list[LookCycle]
    changes: list[Change]
    """The changes. One whose look came before `first` has no `look`."""
    faults: list[FaultRecord]
    """The faults within the excerpt, and the earlier ones whose effect lasts."""
    rounds: list[RoundSpan] | None
    phases: list[Phase]


def excerpt_of(story: Story, most_events: int | None) -> Excerpt:
    """Return at most `most_events` events of a story. With None, return all of it."""
    first, stop = _bounds(story, most_events or len(story.times))
    start = story.header.as_start()
    positions, colours = list(start.robots), list(start.colours)
    earlier = [change for change in story.changes if change.event < first]
    for change in earlier:
        positions[change.robot] = change.to
        if change.colour:
            colours[change.robot] = change.colour
    all_rounds = story.rounds or []
    rounds = [span for span in all_rounds if first <= span.look and span.event < stop]
    first_phase = sum(phase.since <= first for phase in story.phases) - 1
    return Excerpt(
        first=first,
        positions=positions,
        colours="".join(colours),
        moves_before=sum(change.kind == "move" for change in earlier),
        rounds_before=sum(span.look < first for span in all_rounds),
        times=story.times[first:stop],
        cycles=[_until(stop, cycle) for cycle in story.cycles if first <= cycle.look < stop],
        changes=[
            change if change.look is None or change.look >= first else change._replace(look=None)
            for change in story.changes[len(earlier) :]
        ],
        faults=[f for f in story.faults if f.event < stop and (f.event >= first or f.lasting)],
        rounds=None if story.rounds is None else rounds,
        phases=story.phases[first_phase:],
    )


def _bounds(story: Story, most: int) -> tuple[int, int]:
    """Return the excerpt's first event, and the one after its last.

    It ends soon after the last change. A swarm that has gathered may go on looking for a long time,
    and nothing would be seen in that part.
    """
    stop = len(story.times)
    if not story.world.failure:
        last_change = story.changes[-1].event if story.changes else 0
        stop = min(stop, max(most, last_change + 1 + most // 100))
    first = max(0, stop - most)
    if first and story.rounds:
        first = next((span.look for span in story.rounds if span.look >= first), first)
    return first, stop


def _until(stop: int, cycle: LookCycle) -> LookCycle:
    """Cut a cycle off at the event `stop`."""
    return cycle if cycle.end <= stop else cycle._replace(end=stop, outcome="open")
