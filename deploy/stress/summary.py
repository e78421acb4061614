"""What a campaign came to, computed from its rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from torus_swarm.display import Displayable
from torus_swarm.files.folders import command_line
from torus_swarm.files.results import RESULTS_NAME, Row
from torus_swarm.model.verdict import Verdict


@dataclass(frozen=True)
class StressResult(Displayable):
    runs: int
    planned: int
    seed: int | None
    verdicts: dict[str, int]
    algorithm_failures: int
    timeouts: int
    audit_failures: int
    failures: dict[str, list[str]]
    """For each cause, the command that replays each of its runs."""
    moves_over_lower_bound: dict[str, float]
    rounds: dict[str, float]
    """The median and the most, over the runs that gathered."""
    moves: int
    stale_moves: int
    look_latency_ms: dict[str, float]
    """The median, over the runs, of each run's percentile."""
    folder: Path
    results: Path

    def __fspath__(self) -> str:
        return str(self.folder)

    @property
    def exit_status(self) -> int:
        if self.algorithm_failures or self.audit_failures:
            return 1
        return 0 if self.verdicts.keys() == {Verdict.GATHERED} else 3


def summarise(rows: list[Row], planned: int, seed: int | None, folder: Path) -> StressResult:
    gathered = [row for row in rows if row.verdict == Verdict.GATHERED]
    failures = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.run):
        if row.folder:
            failures[row.cause].append(command_line("replay", folder / row.folder))
    return StressResult(
        runs=len(rows),
        planned=planned,
        seed=seed,
        verdicts=dict(Counter(row.verdict for row in rows).most_common()),
        algorithm_failures=sum(Verdict(row.verdict).blames_algorithm for row in rows),
        timeouts=sum(row.verdict == Verdict.TIMEOUT for row in rows),
        audit_failures=sum(row.audit != "passed" for row in rows),
        failures=dict(failures),
        moves_over_lower_bound=_spread(r.moves / r.lower_bound for r in gathered if r.lower_bound),
        rounds=_spread(row.rounds for row in gathered),
        moves=sum(row.moves for row in rows),
        stale_moves=sum(row.stale_moves for row in rows),
        look_latency_ms={
            name: round(median(getattr(row, f"look_{name}_ms") for row in rows), 3)
            for name in (("p50", "p90", "p99") if rows else ())
        },
        folder=folder,
        results=folder / RESULTS_NAME,
    )


def _spread(values: Iterable[float]) -> dict[str, float]:
    found = list(values)
    return {"median": round(median(found), 2), "max": round(max(found), 2)} if found else {}
