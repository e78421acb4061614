"""What the runs that met their goal took, in moves, rounds and seconds."""

from collections.abc import Callable
from operator import attrgetter

import numpy as np

from torus_swarm.files.results import Row
from torus_swarm.model.torus import Torus
from torus_swarm.reports.campaign.rows import Severity, grouped, severity
from torus_swarm.reports.names import short_name

_SIZES: dict[str, Callable[[Row], int]] = {
    "robots": attrgetter("robots"),
    "nodes": lambda row: Torus.parse(row.torus).size,
}


def plots(rows: list[Row], series_by: str) -> list[object]:
    """A size that never varies gets none. `series_by` is the column that tells the lines apart."""
    fine = [row for row in rows if severity(row) is Severity.FINE]
    return [
        {"measure": measure, "size": size, "series": _series(fine, series_by, measure, size)}
        for size, size_of in _SIZES.items()
        if len(set(map(size_of, fine))) > 1
        for measure in ("moves", "seconds")
    ]


def _series(rows: list[Row], column: str, measure: str, size: str) -> list[object]:
    """For each value of the column, the spread of a measure at each size."""
    series: list[object] = []
    for name, its_rows in sorted(grouped(rows, attrgetter(column)).items()):
        points = []
        for x, runs in sorted(grouped(its_rows, _SIZES[size]).items()):
            low, median, high = np.percentile([getattr(run, measure) for run in runs], (10, 50, 90))
            points.append({"x": x, "low": low, "median": median, "high": high, "runs": len(runs)})
        series.append({"name": short_name(name), "points": points})
    return series
