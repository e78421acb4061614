"""One check from beginning to end: its batches, its checkpoint and its counterexample."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from torus_swarm.checker.batches import Batch
from torus_swarm.checker.census import census, fewest_classes
from torus_swarm.checker.checkpoint import FAILING_NAME, Checkpoint, Part
from torus_swarm.checker.dynamics import Problem
from torus_swarm.checker.question import Question
from torus_swarm.checker.refutation import Origin
from torus_swarm.checker.result import Conclusion, Scope, VerifyProgress, VerifyResult, total
from torus_swarm.checker.search import NO_PURE_FUNCTION, TIME_IS_UP, Limits, Outcome, Search
from torus_swarm.checker.selection import Selection
from torus_swarm.checker.states import Key, start_of_key
from torus_swarm.coordinator.trace import COUNTEREXAMPLE_NAME
from torus_swarm.errors import InputError
from torus_swarm.files.folders import save
from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.goals import GOALS
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed, Pool
from torus_swarm.usercode.purity import impurity_of_import
from torus_swarm.usercode.reading import add_reads

_PROBE_STATES = 2000
_FEWEST_STARTS_TO_PROBE = 20


class _CensusTooLarge(Exception):
    """The message says which limit is in the way."""


@dataclass
class Check:
    problem: Problem
    declaration: Declaration
    question: Question
    limits: Limits
    keep_going: bool
    folder: Path
    checkpoint: Checkpoint
    pool: Pool
    on_progress: Callable[[VerifyProgress], None]
    _parts: list[Part] = field(default_factory=list)

    def run(self) -> VerifyResult:
        checkpoint = self.checkpoint
        checkpoint.save(self.folder)
        for batch in self.question.batches:
            if batch.name not in checkpoint.parts:
                began, outcome = clock.now(), self._explore(batch)
                part = _part(batch, outcome, clock.now() - began)
                self._record_failures(batch, outcome)
                add_reads(checkpoint.files_read, outcome.files_read)
                if outcome.limit or (outcome.counterexample and not self.keep_going):
                    self._parts.append(part)
                    return self._cut_short(outcome)
                checkpoint.parts[batch.name] = part
                checkpoint.save(self.folder)
            self._parts.append(part := checkpoint.parts[batch.name])
            self.on_progress(VerifyProgress(batch.name, part.starts, part.states, part))
        return self._fails() if any(part.failing for part in self._parts) else self._no_failure()

    def _explore(self, batch: Batch) -> Outcome:
        if impurity := self.pool.call(impurity_of_import, self.problem.algorithm):
            return Outcome(0, limit=NO_PURE_FUNCTION, warning=impurity)
        try:
            starts = self._take_census(batch, batch.census) if batch.census else list(batch.starts)
        except _CensusTooLarge as limit:
            return Outcome(0, limit=str(limit))
        except DeadlinePassed:
            return Outcome(0, limit=TIME_IS_UP)
        if not starts:
            return Outcome(0, worst_case_moves=0)
        if len(starts) >= _FEWEST_STARTS_TO_PROBE and not self.keep_going:
            # One start reaches the depth of a cycle long before thousands side by side do.
            limits = replace(self.limits, states=min(self.limits.states, _PROBE_STATES))
            probe = self._search(batch, starts[:1], limits)
            if probe.counterexample or probe.warning:
                return probe
        return self._search(batch, starts, self.limits)

    def _take_census(self, batch: Batch, selection: Selection) -> list[Key]:
        limits, starts = self.limits, []
        if (fewest := fewest_classes(selection)) > limits.states:
            raise _CensusTooLarge(
                f"There are more than {limits.states:,} states: {selection.robots} robots have over"
                f" 10^{int(math.log10(fewest))} classes of starts on {selection.torus}. Check some"
                " with --sample, or raise --max-states."
            )
        for keys in census(self.problem.algorithm, selection, self.pool, limits.deadline):
            starts += keys
            self.on_progress(VerifyProgress(batch.name, len(starts), len(starts)))
            if limit := limits.passed(len(starts)):
                raise _CensusTooLarge(limit)
        return starts

    def _search(self, batch: Batch, starts: list[Key], limits: Limits) -> Outcome:
        search = Search(
            self.problem, starts, lambda key: self._origin(batch, key), self.pool, self.keep_going
        )
        return search.run(
            limits, lambda states: self.on_progress(VerifyProgress(batch.name, len(starts), states))
        )

    def _origin(self, batch: Batch, key: Key) -> Origin:
        return Origin(
            batch.starts.get(key) or start_of_key(key, self.question.torus, self.declaration)
        )

    def _record_failures(self, batch: Batch, outcome: Outcome) -> None:
        if outcome.counterexample and not self.checkpoint.failure:
            outcome.counterexample.save(self.folder, self.problem.algorithm)
            end = outcome.counterexample.end
            self.checkpoint.failure = end.verdict, end.reason
        if self.keep_going and outcome.failing:
            path = self.folder / FAILING_NAME
            lines = path.read_text().splitlines() if path.exists() else []
            lines += [self._origin(batch, key).start.in_one_line() for key in outcome.failing]
            save(path, "".join(f"{line}\n" for line in dict.fromkeys(lines)).encode())

    def _cut_short(self, outcome: Outcome) -> VerifyResult:
        if self.checkpoint.failure and not outcome.warning:
            result = self._fails()
            if self.keep_going:
                return replace(result, warning=f"More starts may fail. {outcome.limit}")
            return result
        result = self._result("incomplete", outcome.limit or "")
        return replace(result, starts=result.starts - outcome.starts)

    def _fails(self) -> VerifyResult:
        assert self.checkpoint.failure
        failure, reason = self.checkpoint.failure
        result = self._result("fails", reason)
        return replace(result, failure=failure, counterexample=self.folder / COUNTEREXAMPLE_NAME)

    def _no_failure(self) -> VerifyResult:
        """A number of robots that has no start was not checked, so the whole cannot hold."""
        question = self.question
        remedy = "Pick other starts with --classes, or check one with --start."
        if not any(part.starts for part in self._parts):
            raise InputError(
                f"No {question.kind} of that size exists on {question.torus}. {remedy}"
            )
        empty = [f"{robots} robots" for robots in question.without_starts]
        empty += [part.name for part in self._parts if not part.starts]
        if empty:
            reason = (
                f"No {question.kind} of {', '.join(empty)} exists on {question.torus}, so none was"
                f" checked. The others hold. Leave that count out of --robots. {remedy}"
            )
            return self._result("incomplete", reason)
        wording = GOALS[self.declaration.goal].wording
        return self._result("holds", f"Every fair schedule {wording} from every start checked.")

    def _result(self, verdict: Conclusion, reason: str) -> VerifyResult:
        parts, question, declaration = self._parts, self.question, self.declaration
        longest = [part.worst_case_moves for part in parts]
        bounded = verdict == "holds" and None not in longest
        rules = total(part.rules for part in parts)
        synchrony = self.problem.synchrony
        return VerifyResult(
            verdict=verdict,
            reason=reason,
            starts=sum(part.starts for part in parts),
            states=sum(part.states for part in parts),
            worst_case_moves=max(moves or 0 for moves in longest) if bounded else None,
            rules=rules,
            families=total(part.families for part in parts),
            parts=parts,
            failure=None,
            counterexample=None,
            warning=next((part.warning for part in parts if part.warning), None),
            outside_theorem=question.outside_theorem or declaration.refuses_schedule(synchrony),
            seconds=round(sum(part.seconds for part in parts), 3),
            folder=self.folder,
            scope=Scope(
                algorithm=self.problem.algorithm.name,
                torus=(question.torus.rows, question.torus.cols),
                model=str(synchrony),
                senses=str(declaration.senses),
                goal=declaration.aim,
                starts=question.starts,
            ),
            failing=sum(part.failing for part in parts),
            rules_never_fired=tuple(rule for rule in declaration.rules if rule not in rules),
            start=question.start.robots if question.start else None,
            colours=question.start.colours if question.start else "",
        )


def _part(batch: Batch, outcome: Outcome, seconds: float) -> Part:
    return Part(
        batch.name,
        outcome.starts,
        outcome.states,
        outcome.worst_case_moves,
        total([outcome.rules]),
        dict(batch.families),
        round(seconds, 3),
        outcome.warning,
        len(outcome.failing),
    )
