"""What a campaign came to. All of it is read off its folder, and no algorithm is run."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from msgspec.structs import replace

from torus_swarm.deploy.stress.campaign import (
    DEFAULT_FAULTS,
    HOST_FAULTS,
    NO_FAULT,
    Campaign,
    listed,
    saved_in,
    with_copies,
)
from torus_swarm.display import Displayable
from torus_swarm.files.folders import command_line
from torus_swarm.files.logbook import Logbook, Scouted, Shrunk, read_logbook
from torus_swarm.files.results import RESULTS_NAME, Row, read_results
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.lawful import spans
from torus_swarm.model.verdict import Verdict

_UNSPENT = ",unspent="
"""What marks a claim in `never_struck` that was spent only in part."""


@dataclass(frozen=True)
class Score:
    """How one algorithm did on real processes."""

    verdicts: dict[str, int]
    moves: dict[str, float]
    rounds: dict[str, float]
    """The median and the maximum of the moves and of the rounds, over the `compared_runs`."""
    rules_never_fired: list[str]
    """The declared rules that fired in no real run."""
    rules_only_scouted: list[str]
    """Those among them that did fire in a scout's search."""
    compared_runs: int = 0
    """The number of runs in which every algorithm of the campaign met its goal."""


@dataclass(frozen=True)
class Covered:
    """What the runs on real processes have tried."""

    sizes: dict[str, str]
    """The numbers of robots in each space."""
    families: list[str]
    adversaries: list[str]
    faults: list[str]
    """The sets of faults that struck."""


@dataclass(frozen=True)
class Scouts:
    """What the scouts have searched in simulation, summed over all algorithms."""

    schedules: int
    states: int
    seconds: float
    """The CPU time that they took."""
    sizes: dict[str, str]
    exhausted: dict[str, str]
    """Sizes at which, for each algorithm, every schedule of every start was tried."""
    recalled: list[str]
    """The reasons for which the scouts of any algorithm were stopped early."""


@dataclass(frozen=True)
class StressResult(Displayable):
    """The summary of a campaign. It can be used as the path of the campaign's folder.

    Attributes:
        runs: How many runs have ended.
        planned: How many runs were asked for.
        seed: The seed from which each run was drawn.
        verdicts: How many runs ended with each verdict.
        algorithm_failures: How many runs the algorithm failed.
        timeouts: How many runs were ended by their time limit.
        audit_failures: How many traces broke a rule of the model, which is a fault of this package.
        failures: For each cause of failure, the command that replays each of its runs.
        moves_over_lower_bound: The moves made, divided by the fewest that could meet the goal.
        rounds: The median and the largest number of rounds, over the runs that met the goal.
        moves: The moves of all runs together.
        stale_moves: How many of those were decided on an outdated snapshot.
        look_latency_ms: For each percentile of a look's duration, its median over the runs.
        folder: The campaign's folder.
        results: The CSV file that has a row for each run.
        shrunk: The failures that were reduced to small examples.
        algorithms: The score of each algorithm.
        covered: The sizes, starts, adversaries and faults that real runs have tried.
        scouts: What the simulated search for hard schedules has tried.
        strikes: How often faults struck, for each set of faults that a run could draw.
        never_struck: The faults that some run asked for, and that struck in no run.
        unfinished: How many runs the budget cut short. Resuming the campaign makes them again.
        untested_faults: With `require_faults`, the faults that keep the campaign from passing.
    """

    runs: int
    planned: int
    seed: int | None
    verdicts: dict[str, int]
    algorithm_failures: int
    timeouts: int
    audit_failures: int
    failures: dict[str, list[str]]
    moves_over_lower_bound: dict[str, float]
    rounds: dict[str, float]
    moves: int
    stale_moves: int
    look_latency_ms: dict[str, float]
    folder: Path
    results: Path
    shrunk: list[Shrunk]
    algorithms: dict[str, Score]
    covered: Covered
    scouts: Scouts
    strikes: dict[str, int]
    never_struck: list[str]
    unfinished: int = 0
    untested_faults: list[str] = field(default_factory=list)

    def __fspath__(self) -> str:
        return str(self.folder)

    @property
    def exit_status(self) -> int:
        """The command's exit status: 0 if all runs passed, 1 if any failed, and 3 if undecided."""
        if self.algorithm_failures or self.audit_failures:
            return 1
        all_met = all(Verdict(verdict).meets_goal for verdict in self.verdicts)
        return 0 if self.verdicts and all_met and not self.untested_faults else 3

    @property
    def headline(self) -> str:
        """The outcome in one sentence."""
        of_all = f"of {self.runs:,} run{'' if self.runs == 1 else 's'}"
        undecided = sum(n for name, n in self.verdicts.items() if Verdict(name).exit_status == 3)
        if self.algorithm_failures:
            return f"FAILED: the algorithm failed in {self.algorithm_failures:,} {of_all}."
        if self.audit_failures:
            return f"FAILED: the audit found a fault in {self.audit_failures:,} {of_all}."
        if not self.runs:
            return "INCONCLUSIVE: no run came to an end."
        if undecided:
            return f"INCONCLUSIVE: {undecided:,} {of_all} timed out or proved nothing."
        if self.untested_faults:
            return f"INCONCLUSIVE: no run was struck by {', '.join(self.untested_faults)}."
        return f"PASSED: the goal was met in {self.runs:,} {of_all}."


def summarise(folder: Path) -> StressResult:
    """Read a campaign's folder, and return its summary. An empty folder has no runs."""
    campaign, rows, logbook = (
        saved_in(folder) or Campaign(),
        read_results(folder) if (folder / RESULTS_NAME).exists() else [],
        read_logbook(folder),
    )
    names = campaign.names or list(dict.fromkeys(row.algorithm for row in rows))
    gathered = [row for row in rows if row.verdict == Verdict.GATHERED]
    compared = finished_by_all(rows, len(names))
    failures = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.run):
        if row.folder:
            cause = f"{row.algorithm}: {row.cause}" if len(names) > 1 else row.cause
            failures[cause].append(command_line("replay", folder / row.folder))
    return StressResult(
        runs=len(rows),
        planned=campaign.runs * len(names) if campaign.runs else len(rows),
        seed=campaign.seed,
        verdicts=_verdicts(rows),
        algorithm_failures=sum(row.blames_algorithm for row in rows),
        timeouts=sum(row.verdict == Verdict.TIMEOUT for row in rows),
        audit_failures=sum(row.audit != "passed" for row in rows),
        failures=dict(failures),
        moves_over_lower_bound=_spread(r.moves / r.lower_bound for r in gathered if r.lower_bound),
        rounds=_spread(row.rounds for row in rows if row.meets_goal),
        moves=sum(row.moves for row in rows),
        stale_moves=sum(row.stale_moves for row in rows),
        look_latency_ms={
            name: round(median(getattr(row, f"look_{name}_ms") for row in rows), 3)
            for name in (("p50", "p90", "p99") if rows else ())
        },
        folder=folder,
        results=folder / RESULTS_NAME,
        shrunk=[replace(s, counterexample=str(folder / s.counterexample)) for s in logbook.shrunk],
        algorithms={name: _score(name, rows, compared, logbook) for name in names},
        covered=_covered(rows),
        scouts=_scouts(logbook),
        strikes=_strikes(rows),
        never_struck=_never_struck(rows),
        unfinished=logbook.unfinished,
        untested_faults=_untested(campaign, rows) if campaign.require_faults else [],
    )


def finished_by_all(rows: list[Row], algorithms: int) -> list[Row]:
    """Return the rows of the runs in which every algorithm met its goal from the same start.

    Only there can costs be compared. A scout's start may suit just some of the algorithms.
    """
    met = [row for row in rows if row.meets_goal]
    finishers = Counter((row.run, row.family) for row in met)
    return [row for row in met if finishers[row.run, row.family] >= algorithms]


def _score(name: str, rows: list[Row], compared: list[Row], logbook: Logbook) -> Score:
    own = [row for row in rows if row.algorithm == name]
    met = [row for row in compared if row.algorithm == name]
    unfired = [rule for rule in logbook.rules.get(name, []) if not any(r.fired(rule) for r in own)]
    scouted = logbook.scouted.get(name, Scouted()).rules
    return Score(
        verdicts=_verdicts(own),
        moves=_spread(row.moves for row in met),
        rounds=_spread(row.rounds for row in met),
        rules_never_fired=unfired,
        rules_only_scouted=[rule for rule in unfired if rule in scouted],
        compared_runs=len(met),
    )


def _covered(rows: list[Row]) -> Covered:
    return Covered(
        sizes=_sizes({(row.torus, row.robots) for row in rows}),
        families=sorted({row.family for row in rows}),
        adversaries=sorted({row.adversary for row in rows}),
        faults=sorted({" ".join(_struck(row)) or NO_FAULT for row in rows}),
    )


def _struck(row: Row) -> list[str]:
    return [fault for fault in row.faults.split() if fault not in row.never_struck.split()]


def _never_struck(rows: list[Row]) -> list[str]:
    """Return the faults that struck in no run, and the claims that no run used up."""
    missed = {fault for row in rows for fault in row.never_struck.split()}
    spent = {fault for row in rows for fault in _struck(row) if not _is_partly_spent(fault, row)}
    struck = {fault for row in rows for fault in _struck(row)}
    return sorted(
        fault
        for fault in missed - struck
        if fault.partition(_UNSPENT)[0] not in spent  # Some run has spent all of that claim.
    )


def _is_partly_spent(claim: str, row: Row) -> bool:
    return f"{claim}{_UNSPENT}" in row.never_struck


def _untested(campaign: Campaign, rows: list[Row]) -> list[str]:
    """The faults that never struck, and those that the user named and that had no run at all."""
    untested = [fault for fault in _never_struck(rows) if _UNSPENT not in fault]
    if campaign.faults in (DEFAULT_FAULTS, [*DEFAULT_FAULTS, *HOST_FAULTS]):
        return untested
    tried = {fault for row in rows for fault in row.faults.split()}
    for fault in " ".join(listed(with_copies(campaign)[0].faults)).split():
        pattern = re.escape(fault).replace(r"host=\*", "host=.+")
        if fault.lower() != NO_FAULT and not any(re.fullmatch(pattern, each) for each in tried):
            untested.append(fault)
    return untested


def _strikes(rows: list[Row]) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for row in rows:
        if row.strikes is not None and row.faults != NO_FAULT:
            counts[row.faults] += row.strikes
    return dict(sorted(counts.items()))


def _scouts(logbook: Logbook) -> Scouts:
    records = logbook.scouted.values()
    exhausted = [_pairs(record.exhausted) for record in records]
    return Scouts(
        schedules=sum(record.schedules for record in records),
        states=sum(record.states for record in records),
        seconds=round(sum(record.cpu_seconds for record in records), 3),
        sizes=_sizes({size for record in records for size in _pairs(record.sizes)}),
        exhausted=_sizes(set.intersection(*exhausted)) if exhausted else {},
        recalled=[record.recalled for record in records if record.recalled],
    )


def _pairs(sizes: Mapping[str, list[int]]) -> set[tuple[str, int]]:
    return {(torus, robots) for torus, counts in sizes.items() for robots in counts}


def _sizes(pairs: set[tuple[str, int]]) -> dict[str, str]:
    """Group pairs of a space and a number of robots by space, as in `{"5x6 torus": "3-8"}`."""
    counts = defaultdict(list)
    for torus, robots in pairs:
        counts[parse_space(torus)].append(robots)
    spaces = sorted(counts, key=lambda torus: (torus.size, torus.sides))
    names = Counter(space.name for space in spaces)
    # Two maps or graphs may have one name.
    return {
        each.name if names[each.name] == 1 else f"{each.name} ({each.short_argument})": spans(
            counts[each]
        )
        for each in spaces
    }


def _verdicts(rows: list[Row]) -> dict[str, int]:
    return dict(Counter(row.verdict for row in rows).most_common())


def _spread(values: Iterable[float]) -> dict[str, float]:
    found = list(values)
    return {"median": round(median(found), 2), "max": round(max(found), 2)} if found else {}
