"""One check from beginning to end: its batches, its checkpoint and its counterexample."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from torus_swarm.checker.batches import Batch
from torus_swarm.checker.census import fewest_classes, rigid_classes
from torus_swarm.checker.checkpoint import Checkpoint, Part
from torus_swarm.checker.expansion import Problem
from torus_swarm.checker.search import (
    TIME_IS_UP,
    Counterexample,
    Limits,
    Outcome,
    Search,
)
from torus_swarm.checker.states import Key
from torus_swarm.coordinator.trace import COUNTEREXAMPLE_NAME, encode_lines
from torus_swarm.files.events import TRACE_FORMAT, Ended, Header, Verdict
from torus_swarm.files.folders import save
from torus_swarm.model.torus import Torus
from torus_swarm.robot.source import BUILT_IN, save_algorithm
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed, Pool

_PROBE_STATES = 5000


@dataclass(frozen=True)
class VerifyResult:
    verdict: Literal["holds", "fails", "incomplete"]
    reason: str
    starts: int
    """Classes of starts that were explored to the end, or up to the failure."""
    states: int
    worst_case_moves: int | None
    """None unless the verdict is `holds`, or if starving a robot allows any number of moves."""
    rules: dict[str, int]
    """For each rule of the built-in protocol, the number of states in which it gave an order."""
    families: dict[str, int]
    parts: list[Part]
    failure: Verdict | None
    counterexample: Path | None
    warning: str | None
    outside_theorem: str | None
    seconds: float
    folder: Path

    @property
    def exit_status(self) -> int:
        return {"holds": 0, "fails": 1, "incomplete": 3}[self.verdict]


class VerifyProgress(NamedTuple):
    batch: str
    starts: int
    states: int
    finished: Part | None = None


@dataclass
class Check:
    problem: Problem
    torus: Torus
    limits: Limits
    outside_theorem: str | None
    folder: Path
    checkpoint: Checkpoint
    pool: Pool
    on_progress: Callable[[VerifyProgress], None]

    def run(self, batches: Iterable[Batch]) -> VerifyResult:
        parts: list[Part] = []
        self.checkpoint.save(self.folder)
        for batch in batches:
            if batch.name not in self.checkpoint.parts:
                began, outcome = clock.now(), self._explore(batch)
                part = _part(batch, outcome, clock.now() - began)
                if outcome.counterexample:
                    return self._fails([*parts, part], outcome.counterexample)
                if outcome.limit:
                    result = self._result([*parts, part], "incomplete", outcome.limit)
                    return replace(result, starts=result.starts - part.starts)
                self.checkpoint.parts[batch.name] = part
                self.checkpoint.save(self.folder)
            parts.append(part := self.checkpoint.parts[batch.name])
            self.on_progress(VerifyProgress(batch.name, part.starts, part.states, part))
        return self._result(parts, "holds", "Every fair schedule gathers from every start checked.")

    def _explore(self, batch: Batch) -> Outcome:
        starts = list(batch.starts)
        if batch.robots is not None and (limit := self._take_census(batch, batch.robots, starts)):
            return Outcome(0, limit=limit)
        if not starts:
            return Outcome(0, worst_case_moves=0)
        if len(starts) > 1 and self.problem.algorithm != BUILT_IN:
            # One start reaches the depth of a cycle long before thousands side by side do.
            limits = replace(self.limits, states=min(self.limits.states, _PROBE_STATES))
            probe = self._search(batch, starts[:1], limits)
            if probe.counterexample:
                return probe
        return self._search(batch, starts, self.limits)

    def _take_census(self, batch: Batch, robots: int, starts: list[Key]) -> str | None:
        """Add every class to `starts`, or say which limit is in the way."""
        torus, limits = self.problem.torus, self.limits
        if (fewest := fewest_classes(torus, robots)) > limits.states:
            return (
                f"There are more than {limits.states:,} states: {robots} robots have over"
                f" 10^{int(math.log10(fewest))} classes of starts on {self.torus}. Check some"
                " with --sample, or raise --max-states."
            )
        try:
            for keys in rigid_classes(torus, robots, self.pool, limits.deadline):
                starts += keys
                self.on_progress(VerifyProgress(batch.name, len(starts), len(starts)))
                if limit := limits.passed(len(starts)):
                    return limit
        except DeadlinePassed:
            return TIME_IS_UP
        return None

    def _search(self, batch: Batch, starts: list[Key], limits: Limits) -> Outcome:
        search = Search(self.problem, self.torus, starts, self.pool, batch.starts)
        return search.run(
            limits, lambda states: self.on_progress(VerifyProgress(batch.name, len(starts), states))
        )

    def _fails(self, parts: list[Part], found: Counterexample) -> VerifyResult:
        algorithm, path = self.problem.algorithm, self.folder / COUNTEREXAMPLE_NAME
        header = Header(
            TRACE_FORMAT,
            (self.torus.rows, self.torus.cols),
            found.start.robots,
            algorithm=str(algorithm),
            adversary=f"exhaustive {self.problem.model}",
            outside_theorem=self.outside_theorem,
        )
        save(path, encode_lines([header, *found.events]))
        save_algorithm(self.folder, algorithm)
        end = found.events[-1]
        assert isinstance(end, Ended)
        result = self._result(parts, "fails", end.reason)
        return replace(result, failure=end.verdict, counterexample=path)

    def _result(
        self, parts: list[Part], verdict: Literal["holds", "fails", "incomplete"], reason: str
    ) -> VerifyResult:
        longest = [part.worst_case_moves for part in parts]
        bounded = verdict == "holds" and None not in longest
        return VerifyResult(
            verdict=verdict,
            reason=reason,
            starts=sum(part.starts for part in parts),
            states=sum(part.states for part in parts),
            worst_case_moves=max(moves or 0 for moves in longest) if bounded else None,
            rules=_total(part.rules for part in parts),
            families=_total(part.families for part in parts),
            parts=parts,
            failure=None,
            counterexample=None,
            warning=next((part.warning for part in parts if part.warning), None),
            outside_theorem=self.outside_theorem,
            seconds=round(sum(part.seconds for part in parts), 3),
            folder=self.folder,
        )


def _part(batch: Batch, outcome: Outcome, seconds: float) -> Part:
    return Part(
        batch.name,
        outcome.starts,
        outcome.states,
        outcome.worst_case_moves,
        _total([outcome.rules]),
        dict(batch.families),
        round(seconds, 3),
        outcome.warning,
    )


def _total(counts: Iterable[dict[str, int]]) -> dict[str, int]:
    total = sum(map(Counter, counts), Counter[str]())
    return {str(name): count for name, count in sorted(total.items())}
