"""One check from beginning to end: its batches, its checkpoint and its counterexample."""

import math
import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import LimitReached
from torus_swarm.checker.core.rounds import counting_rounds
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.counterexamples.refutation import Origin, origins_of
from torus_swarm.checker.counterexamples.worst import worst_schedule
from torus_swarm.checker.search.search import (
    NO_PURE_FUNCTION,
    TIME_IS_UP,
    Search,
    SearchOutcome,
    keep_room,
    with_fewest_faults,
)
from torus_swarm.checker.starts.batches import Batch
from torus_swarm.checker.starts.census import every_start, fewest_classes
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.checker.verifying.checkpoint import FAILING_NAME, Checkpoint, Part
from torus_swarm.checker.verifying.larger import covers_larger_sizes
from torus_swarm.checker.verifying.question import NothingToCheck, Question
from torus_swarm.checker.verifying.result import (
    Cause,
    Conclusion,
    Scope,
    SizeResult,
    VerifyProgress,
    VerifyResult,
    most,
    total,
)
from torus_swarm.coordinator.trace import COUNTEREXAMPLE_NAME, TRACE_NAME
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.files.commentary import COMMENTARY_NAME
from torus_swarm.files.folders import save
from torus_swarm.model.goals.safe import Safe
from torus_swarm.model.senses import Synchrony
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.purity import impurity_of_import
from torus_swarm.usercode.reading import add_reads

_PROBE_STATES = 2000
_FEWEST_STARTS_TO_PROBE = 20
_MOST_STATES_TO_COUNT_ROUNDS_UNASKED = 2000
_MOST_GROWTH_UNASKED = 50
_NO_RULE_MATCHED = (
    "No rule of the table matched any view that was reached, so the verdict is about robots that"
    " never act. Check the rules against the starts and the declared sight."
)


@dataclass
class Check:
    """Checks one size in one model of time. Call `run`.

    The starts come in batches, usually one for each number of robots. Each finished batch is saved
    in the checkpoint, and is not explored again.
    """

    dynamics: Dynamics
    question: Question
    most_states: int
    keep_going: bool
    worst_case: bool
    folder: Path
    checkpoint: Checkpoint
    on_progress: Callable[[VerifyProgress], None]
    _parts: list[Part] = field(default_factory=list)
    _resumed: int = 0

    def run(self) -> VerifyResult:
        result, problem = self._conclude(), self.dynamics.problem
        return replace(result, by_size=[SizeResult.of(result, problem.space, problem.synchrony)])

    def _conclude(self) -> VerifyResult:
        self._forget_failures_without_evidence()
        self.checkpoint.save(self.folder)
        try:
            for batch in self.question.batches:
                if outcome := self._take(batch):
                    return self._cut_short(outcome)
        except DeadlinePassed:
            return self._cut_short(SearchOutcome(0, limit=TIME_IS_UP))
        except LimitReached as limit:
            return self._cut_short(SearchOutcome(0, limit=str(limit)))
        return self._fails() if any(part.failing for part in self._parts) else self._no_failure()

    def _forget_failures_without_evidence(self) -> None:
        """Drop failing batches from the checkpoint if their files are gone, so that both are
        redone.
        """
        checkpoint, counterexample = self.checkpoint, self.folder / COUNTEREXAMPLE_NAME
        failing = sum(part.failing for part in checkpoint.parts.values())
        if checkpoint.failure and counterexample.exists() and len(self._listed()) >= failing:
            read_trace(counterexample)  # One that is damaged is refused, and not overwritten.
        else:
            checkpoint.parts = {name: p for name, p in checkpoint.parts.items() if not p.failing}
            checkpoint.failure = None

    def _take(self, batch: Batch) -> SearchOutcome | None:
        """Explore a batch, or read it from the checkpoint. Return its outcome if that ends the
        check.
        """
        checkpoint = self.checkpoint
        if is_resumed := batch.name in checkpoint.parts:
            self._resumed += 1
        else:
            began, outcome = clock.now(), self._explore(batch)
            part = _part(batch, outcome, clock.now() - began, self.dynamics.disagreement)
            add_reads(checkpoint.files_read, self.dynamics.files_read)
            if outcome.limit or (outcome.counterexample and not self.keep_going):
                self._parts.append(part)
                return outcome
            checkpoint.parts[batch.name] = part
            checkpoint.save(self.folder)
        self._parts.append(part := checkpoint.parts[batch.name])
        self.on_progress(VerifyProgress(batch.name, part.starts, part.states, part, is_resumed))
        return None

    def _explore(self, batch: Batch) -> SearchOutcome:
        """Search from all the starts of a batch, and measure the worst case if none fails."""
        dynamics = self.dynamics
        if impurity := dynamics.runner.call(impurity_of_import, dynamics.problem.algorithm):
            return SearchOutcome(0, limit=NO_PURE_FUNCTION, warning=impurity)
        if not (starts := self._starts(batch)):
            return SearchOutcome(0, worst_case_moves=0, worst_case_rounds=0)
        stops_at_any_failure = not (self.keep_going or dynamics.strikes.claim)
        if len(starts) >= _FEWEST_STARTS_TO_PROBE and stops_at_any_failure:
            # One start reaches the depth of a cycle long before thousands side by side do.
            first = dict(islice(starts.items(), 1)) if isinstance(starts, dict) else starts[:1]
            _, probe = self._search(batch, first, min(self.most_states, _PROBE_STATES))
            if probe.counterexample or probe.warning:
                return probe
        search, outcome = self._search(batch, starts, self.most_states)
        if outcome.counterexample or outcome.limit:
            return outcome
        if isinstance(batch.starts, Selection):
            outcome.covers_larger_sizes = covers_larger_sizes(
                dynamics, batch.starts, search.graph.keys
            )
        if outcome.worst_case_moves is not None and not self.checkpoint.failure:
            earlier = [part.worst_case_moves for part in self._parts if part.starts]
            self._keep_if_worst("moves", dynamics, search, earlier)
            self._count_rounds(starts, outcome)
        return outcome

    def _count_rounds(self, starts: dict[Key, Origin] | list[Key], outcome: SearchOutcome) -> None:
        """Find the most rounds, by a second search.

        Outside of FSYNC that has many more states, so it is done unasked only if the first was
        small.
        """
        problem = self.dynamics.problem
        earlier = [part.worst_case_rounds for part in self._parts if part.starts]
        is_small = outcome.states <= _MOST_STATES_TO_COUNT_ROUNDS_UNASKED
        is_wanted = self.worst_case or is_small or problem.synchrony is Synchrony.FSYNC
        dynamics = counting_rounds(problem, self.dynamics.runner, self.dynamics.memory)
        if None in earlier or not (is_wanted and dynamics):
            return
        search = Search(dynamics, starts)
        most_states = self.most_states
        if not self.worst_case:
            most_states = min(most_states, _MOST_GROWTH_UNASKED * outcome.states)
        counted = search.run(most_states)
        if not counted.limit:
            outcome.worst_case_rounds = counted.worst_case_moves
            self._keep_if_worst("rounds", dynamics, search, earlier)
        elif self.worst_case or counted.warning:
            outcome.limit, outcome.warning = counted.limit, counted.warning

    def _keep_if_worst(
        self, measure: str, dynamics: Dynamics, search: Search, earlier: list[int | None]
    ) -> None:
        worst = search.graph.most_moves.max()
        if self.worst_case and all(each is not None and each < worst for each in earlier):
            path = self._worst_schedule(measure)
            (path.parent / COMMENTARY_NAME).unlink(missing_ok=True)
            worst_schedule(dynamics, search).save(
                path.parent, dynamics.problem.algorithm, path.name
            )

    def _worst_schedule(self, measure: str) -> Path:
        return self.folder / f"worst-{measure}" / TRACE_NAME

    def _example(self, cause: str) -> Path:
        name = cause if cause.isalpha() else f"error-{zlib.crc32(ascii(cause).encode()):08x}"
        return self.folder / "causes" / name / COUNTEREXAMPLE_NAME

    def _starts(self, batch: Batch) -> dict[Key, Origin] | list[Key]:
        def on_progress(starts: int) -> None:
            self.on_progress(VerifyProgress(batch.name, starts, starts))
            keep_room(starts, self.most_states)

        if not isinstance(selection := batch.starts, Selection):
            return origins_of(self.dynamics, selection)
        if (fewest := fewest_classes(selection)) > self.most_states:
            raise LimitReached(
                f"There are more than {self.most_states:,} states: {selection.robots} robots have"
                f" over 10^{int(math.log10(fewest))} classes of starts on a {selection.space.name}."
                " Check some with --sample, or raise --max-states."
            )
        return every_start(self.dynamics, selection, on_progress)

    def _search(
        self, batch: Batch, starts: dict[Key, Origin] | list[Key], most_states: int
    ) -> tuple[Search, SearchOutcome]:
        """Run one search, and save its counterexample and its failing starts."""
        search = Search(self.dynamics, starts, self.keep_going)
        outcome = search.run(
            most_states,
            lambda states: self.on_progress(VerifyProgress(batch.name, len(starts), states)),
        )
        if outcome.counterexample and not self.checkpoint.failure:
            outcome.counterexample, limit = with_fewest_faults(
                self.dynamics, starts, outcome.counterexample, self.most_states
            )
            if limit:
                warnings.warn(f"Fewer faults may suffice. {limit}", stacklevel=1)
            outcome.counterexample.save(self.folder, self.dynamics.problem.algorithm)
            end = outcome.counterexample.end
            self.checkpoint.failure = end.verdict, end.reason
        if self.keep_going and outcome.failing:
            lines = [
                origin.start.in_one_line().encode() for origin in search.origins(outcome.failing)
            ]
            everything = dict.fromkeys(self._listed() + lines)
            save(self.folder / FAILING_NAME, b"".join(line + b"\n" for line in everything))
            for cause in outcome.causes.keys() - total(part.causes for part in self._parts):
                folder = self._example(cause).parent
                outcome.examples[cause].save(folder, self.dynamics.problem.algorithm)
        return search, outcome

    def _listed(self) -> list[bytes]:
        """Return the lines of the failing starts, as bytes so that any edits of the user's are
        kept.
        """
        path = self.folder / FAILING_NAME
        return path.read_bytes().splitlines() if path.exists() else []

    def _cut_short(self, outcome: SearchOutcome) -> VerifyResult:
        if self.checkpoint.failure and not outcome.warning:
            result = replace(self._fails(), stopped_early=not self.question.start)
            if self.keep_going:
                warning = f"More starts may fail. {outcome.limit}\n{result.warning or ''}"
                return replace(result, warning=warning.rstrip())
            return result
        result = self._result("incomplete", outcome.limit or "")
        return replace(result, starts=result.starts - outcome.starts, stopped_early=True)

    def _fails(self) -> VerifyResult:
        assert self.checkpoint.failure
        failure, reason = self.checkpoint.failure
        result = self._result("fails", reason)
        return replace(result, failure=failure, counterexample=self.folder / COUNTEREXAMPLE_NAME)

    def _no_failure(self) -> VerifyResult:
        """Conclude a check in which nothing failed.

        A number of robots that has no start was not checked, so the verdict is then `incomplete`.
        """
        question = self.question
        remedy = "Pick other starts with --classes, or check one with --start."
        if not any(part.starts for part in self._parts):
            raise NothingToCheck(
                f"No {question.kind} of that size exists on a {question.space.name}. {remedy}"
            )
        empty = [f"{robots} robots" for robots in question.without_starts]
        empty += [part.name for part in self._parts if not part.starts]
        if empty:
            reason = (
                f"No {question.kind} of {', '.join(empty)} exists on a {question.space.name},"
                f" so none was checked. The others hold. Leave that count out of --robots. {remedy}"
            )
            return self._result("incomplete", reason)
        reason = f"Every fair schedule {self.dynamics.goal.wording} from every start checked."
        if self.dynamics.strikes.claim:
            reason = f"{reason[:-1]}, however the faults are spent."
        if self.dynamics.problem.declaration.aim == Safe.name:
            reason = (
                "The goal forbids nothing, so this shows only that the algorithm always answers."
                " Declare an invariant, or collisions=False."
            )
        return self._result("holds", reason)

    def _result(self, verdict: Conclusion, reason: str) -> VerifyResult:
        """Add up the finished batches into a result with this verdict."""
        parts, question, problem = self._parts, self.question, self.dynamics.problem
        holds = verdict == "holds"
        worst = {
            "moves": most(part.worst_case_moves for part in parts) if holds else None,
            "rounds": most(part.worst_case_rounds for part in parts) if holds else None,
        }
        rules = total(part.rules for part in parts)
        declaration, synchrony = problem.declaration, problem.synchrony
        warning = next((part.warning for part in parts if part.warning), question.warning)
        is_idle = worst["moves"] == 0 and not rules and not declaration.tolerates
        if is_idle and declaration.rules and problem.algorithm.is_table:
            warning = warning or _NO_RULE_MATCHED
        return VerifyResult(
            verdict=verdict,
            reason=reason,
            starts=sum(part.starts for part in parts),
            states=sum(part.states for part in parts),
            worst_case_moves=worst["moves"],
            rules=rules,
            families=total(part.families for part in parts),
            parts=parts,
            failure=None,
            counterexample=None,
            warning=warning,
            outside_theorem=question.outside_theorem
            or declaration.refuses_model(synchrony, question.space),
            seconds=round(sum(part.seconds for part in parts), 3),
            folder=self.folder,
            scope=Scope(
                algorithm=problem.algorithm.name,
                torus=question.space.sides,
                model=str(synchrony),
                senses=str(declaration.senses),
                goal=declaration.aim,
                starts=question.starts,
                space=str(question.space),
                faults=declaration.tolerates,
            ),
            failing=sum(part.failing for part in parts),
            rules_never_fired=tuple(rule for rule in declaration.rules if rule not in rules),
            start=question.start.robots if question.start else None,
            colours=question.start.colours if question.start else "",
            resumed=self._resumed,
            worst_case_rounds=worst["rounds"],
            worst_schedules={
                measure: self._worst_schedule(measure)
                for measure, count in worst.items()
                if count is not None and self._worst_schedule(measure).exists()
            },
            covers_larger_sizes=holds and all(part.covers_larger_sizes for part in parts),
            causes=[
                Cause(cause, starts, self._example(cause))
                for cause, starts in total(part.causes for part in parts).items()
            ],
        )


def _part(batch: Batch, outcome: SearchOutcome, seconds: float, disagreement: str | None) -> Part:
    return Part(
        batch.name,
        outcome.starts,
        outcome.states,
        outcome.worst_case_moves,
        total([outcome.rules]),
        dict(batch.families),
        round(seconds, 3),
        outcome.warning or disagreement,
        len(outcome.failing),
        outcome.causes,
        outcome.worst_case_rounds,
        outcome.covers_larger_sizes,
    )
