"""What the runs that met their goal took, in moves and seconds. assets/plot.html draws it."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from math import ceil, floor, log10
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from torus_swarm.files.delays import parse_delays
from torus_swarm.files.results import Row
from torus_swarm.model.kinds import parse_space
from torus_swarm.reports.campaign.rows import Severity, grouped, severity
from torus_swarm.reports.names import short_name, without_folders


@cache
def _mean_milliseconds(delay: str) -> float:
    """Return a delay's mean over the phases of a cycle, to two digits."""
    mean = np.mean([each.mean for each in parse_delays(delay).values()])
    return float(f"{1000 * mean:.2g}")


_DELAY = "ms of delay"
_AXES: dict[str, Callable[[Row], float]] = {
    "robots": attrgetter("robots"),
    "nodes": lambda row: parse_space(row.torus).size,
    _DELAY: lambda row: _mean_milliseconds(row.delay),
}
_FINEST_TICK = {
    "moves": 1,
    "stale moves": 1,
    "seconds": 0.001,
    "robots": 1,
    "nodes": 1,
    _DELAY: 0.01,
}
_MOST_TICKS = 8
_GOLDEN_ANGLE = 137.5


class Spread(NamedTuple):
    """One point of a plot: the 10th, 50th and 90th percentiles of the runs of one size."""

    size: float
    low: float
    median: float
    high: float
    runs: int
    delay: str
    """The delay's name, in a plot by delay. Two delays with the same mean get a point each."""


class Series(NamedTuple):
    """One line of a plot, for an algorithm or an adversary."""

    name: str
    colour: str
    points: list[Spread]


class Scale(NamedTuple):
    """An axis. Calling it maps a value from `low` to `high` to a place from `start` to `end`."""

    low: float
    high: float
    finest: float
    start: int
    end: int

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> list[float]:
        """Return round values for the axis, which lie at least `finest` apart."""
        rough = max((self.high - self.low) / _MOST_TICKS, self.finest)
        decade = 10.0 ** floor(log10(rough))
        step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= rough)
        return [n * step for n in range(ceil(self.low / step), floor(self.high / step) + 1)]


class Plot(NamedTuple):
    """A `measure`, such as moves, against a `size`, such as robots."""

    measure: str
    size: str
    series: list[Series]
    x: Scale
    y: Scale


class DelayRow(NamedTuple):
    delay: str
    verdicts: dict[str, int]
    medians: list[float | None]
    """The median seconds and stale moves, over the runs that met their goal."""


def by_delay(rows: list[Row]) -> list[DelayRow]:
    """Return a row for each delay, if the campaign names any."""
    table = []
    for delay, runs in grouped(rows, attrgetter("delay")).items():
        fine = [(run.seconds, run.stale_moves) for run in runs if severity(run) is Severity.FINE]
        medians = np.median(fine, axis=0).tolist() if fine else [None, None]
        verdicts = dict(Counter(run.verdict for run in runs).most_common())
        table.append(DelayRow(without_folders(delay) or "the adversary's own", verdicts, medians))
    return table if any(row.delay for row in rows) else []


def plots(rows: list[Row], series_by: str) -> list[Plot]:
    """Return the plots against robots, nodes and delay, for those of them that vary.

    `series_by` is the column of results.csv that tells the lines apart.
    """
    fine = [row for row in rows if severity(row) is Severity.FINE]
    delayed = [row for row in fine if row.delay]
    wanted = [
        ("robots", fine, ("moves", "seconds")),
        ("nodes", fine, ("moves", "seconds")),
        (_DELAY, delayed, ("seconds", "stale moves")),
    ]
    names = sorted(grouped(fine, attrgetter(series_by)))
    return [
        _plot(its_rows, series_by, names, measure, size)
        for size, its_rows, measures in wanted
        if len(set(map(_AXES[size], its_rows))) > 1
        for measure in measures
    ]


def _plot(rows: list[Row], column: str, names: list[str], measure: str, size: str) -> Plot:
    series, by_name = [], grouped(rows, attrgetter(column))
    measured = attrgetter(measure.replace(" ", "_"))
    for index, name in enumerate(names):
        points = []
        by_place = grouped(by_name[name], lambda r: (_AXES[size](r), r.delay * (size == _DELAY)))
        for (x, delay), runs in sorted(by_place.items()):
            low, median, high = np.percentile(list(map(measured, runs)), (10, 50, 90))
            points.append(Spread(x, low, median, high, len(runs), without_folders(delay)))
        # Each hue lies in the widest gap that the earlier ones leave.
        colour = f"oklch({(0.5, 0.63, 0.76)[index // 3 % 3]} 0.16 {260 + index * _GOLDEN_ANGLE})"
        series.append(Series(short_name(name), colour, points))
    sizes = list(map(_AXES[size], rows))
    top = 1.05 * max(point.high for each in series for point in each.points) or 1
    x_scale = Scale(min(sizes), max(sizes), _FINEST_TICK[size], 74, 546)
    return Plot(measure, size, series, x_scale, Scale(0, top, _FINEST_TICK[measure], 246, 32))
