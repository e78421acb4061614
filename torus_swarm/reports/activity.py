"""Look latency and moves against time, for the plots of a run's page and of the live page.

Time is cut into intervals of equal width. When a run outgrows them, neighbours are merged in pairs,
so the figures of any run take the same room. assets/plot.js draws them.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from torus_swarm.coordinator.world import World
from torus_swarm.deploy.run.timing import Histogram, spans_a_pause
from torus_swarm.files.events import Event, Looked, Moved, Stayed
from torus_swarm.reports.periods import Period, Periods

MOST_INTERVALS = 600
MOST_PERIODS = 300
_BUCKETS_PER_E_FOLD = 25
"""Latencies are rounded up by at most 4%, which a logarithmic plot does not show."""


def _waits_by_host() -> defaultdict[str, Histogram]:
    return defaultdict(lambda: Histogram(_BUCKETS_PER_E_FOLD))


@dataclass(slots=True)
class _Interval:
    moves: int = 0
    waits: defaultdict[str, Histogram] = field(default_factory=_waits_by_host)
    changed_at: int = 0
    """How many events the trace had when this last changed."""


class Activity:
    """Sums up a run by interval. Pass each event to `observe` after `world` has applied it."""

    def __init__(self, world: World, width: float = 0.001) -> None:
        """Begin with intervals of `width` seconds."""
        self._world, self._width = world, width
        self._intervals = defaultdict[int, _Interval](_Interval)
        self._periods = Periods(world, MOST_PERIODS)

    def observe(self, event: Event) -> None:
        if type(event) is Moved or type(event) is Stayed:
            self._count(event)
        elif type(event) is not Looked:
            self._periods.observe(event)

    def data(self, since: int = 0) -> dict[str, Any]:
        """Return what has changed since the first `since` events, with times from the first look.

        Each interval is its index, its moves, and for each host the median and the longest wait in
        milliseconds. When the width changes, all intervals do.
        """
        periods = self._periods.kept
        return {
            "width": self._width,
            "intervals": [
                (index, interval.moves, _medians_and_maxima(interval))
                for index, interval in sorted(self._intervals.items())
                if interval.changed_at > since
            ],
            "periods": [self._period(each) for each in periods.values() if each.changed_at > since],
            "periodsKept": list(periods),
            "periodsLeftOut": self._periods.found - len(periods),
        }

    def seconds_at(self, t: float) -> float:
        """Convert a time of the trace to the plot's, which includes pauses."""
        origin = self._world.first_look_at
        return 0.0 if origin is None else round(max(0.0, t - origin), 6)

    def _count(self, answer: Moved | Stayed) -> None:
        world = self._world
        seconds = answer.t - (world.first_look_at or 0)
        while seconds >= MOST_INTERVALS * self._width:
            self._merge_pairs()
        interval = self._intervals[int(seconds / self._width) if seconds > 0 else 0]
        interval.changed_at = world.events
        interval.moves += type(answer) is Moved
        if answer.latency and not spans_a_pause(answer, answer.latency, world):
            interval.waits[world.bodies[answer.robot].host].add(answer.latency)

    def _merge_pairs(self) -> None:
        """Double the width of the intervals."""
        wider = defaultdict[int, _Interval](_Interval)
        for index, interval in self._intervals.items():
            merged = wider[index // 2]
            merged.moves += interval.moves
            merged.changed_at = self._world.events
            for host, waits in interval.waits.items():
                merged.waits[host].merge(waits)
        self._intervals, self._width = wider, 2 * self._width

    def _period(self, period: Period) -> dict[str, object]:
        return {
            "number": period.number,
            "kind": period.kind,
            "label": period.label,
            "start": self.seconds_at(period.start),
            "end": None if period.end is None else self.seconds_at(period.end),
            "hosts": period.hosts,
            "note": period.note,
            "strikes": period.strikes,
            "strikeTimes": list(map(self.seconds_at, period.strike_times)),
        }


def _medians_and_maxima(interval: _Interval) -> list[tuple[str, float | None, float | None]]:
    return [
        (host, waits.milliseconds(50), waits.milliseconds(100))
        for host, waits in interval.waits.items()
    ]
