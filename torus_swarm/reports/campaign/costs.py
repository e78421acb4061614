"""What the runs that met their goal took, in moves and seconds. assets/plot.html draws it."""

from collections.abc import Callable
from math import ceil, floor, log10
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from torus_swarm.files.results import Row
from torus_swarm.model.torus import Torus
from torus_swarm.reports.campaign.rows import Severity, grouped, severity
from torus_swarm.reports.names import short_name

_SIZES: dict[str, Callable[[Row], int]] = {
    "robots": attrgetter("robots"),
    "nodes": lambda row: Torus.parse(row.torus).size,
}
_FINEST_TICK = {"moves": 1, "seconds": 0.001}
_MOST_TICKS = 8
_GOLDEN_ANGLE = 137.5


class Spread(NamedTuple):
    size: int
    low: float
    median: float
    high: float
    runs: int


class Series(NamedTuple):
    name: str
    colour: str
    points: list[Spread]


class Scale(NamedTuple):
    """Call it on a value, for its coordinate between `start` and `end`."""

    low: float
    high: float
    finest: float
    start: int
    end: int

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> list[float]:
        rough = max((self.high - self.low) / _MOST_TICKS, self.finest)
        decade = 10.0 ** floor(log10(rough))
        step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= rough)
        return [n * step for n in range(ceil(self.low / step), floor(self.high / step) + 1)]


class Plot(NamedTuple):
    measure: str
    size: str
    series: list[Series]
    x: Scale
    y: Scale


def plots(rows: list[Row], series_by: str) -> list[Plot]:
    """A size that never varies gets none. `series_by` is the column that tells the lines apart."""
    fine = [row for row in rows if severity(row) is Severity.FINE]
    return [
        _plot(fine, series_by, measure, size)
        for size, size_of in _SIZES.items()
        if len(set(map(size_of, fine))) > 1
        for measure in _FINEST_TICK
    ]


def _plot(rows: list[Row], column: str, measure: str, size: str) -> Plot:
    series = []
    for index, (name, its_rows) in enumerate(sorted(grouped(rows, attrgetter(column)).items())):
        points = []
        for x, runs in sorted(grouped(its_rows, _SIZES[size]).items()):
            low, median, high = np.percentile([getattr(run, measure) for run in runs], (10, 50, 90))
            points.append(Spread(x, low, median, high, len(runs)))
        # Each hue lies in the widest gap that the earlier ones leave.
        colour = f"oklch({(0.5, 0.63, 0.76)[index // 3 % 3]} 0.16 {260 + index * _GOLDEN_ANGLE})"
        series.append(Series(short_name(name), colour, points))
    sizes = list(map(_SIZES[size], rows))
    top = 1.05 * max(point.high for each in series for point in each.points) or 1
    x_scale = Scale(min(sizes), max(sizes), 1, 74, 546)
    return Plot(measure, size, series, x_scale, Scale(0, top, _FINEST_TICK[measure], 246, 32))
