"""`synthesize`: find a rule table for a problem, or show that there is none."""

import gc
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Unpack

from torus_swarm.checker.core.problem import LimitReached, Problem
from torus_swarm.checker.core.runner import Here
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.search.search import TIME_IS_UP
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.checker.synthesis.problem_file import ProblemFile, check_kind
from torus_swarm.checker.synthesis.record import (
    ALGORITHM_NAME,
    FORMULA_NAME,
    PROBLEM_NAME,
    SynthesisArguments,
    SynthesisResult,
    refuse_a_used_folder,
    write_synthesis,
)
from torus_swarm.checker.synthesis.rules import rules_for
from torus_swarm.checker.synthesis.size import starts_of
from torus_swarm.checker.verifying.question import about_sizes
from torus_swarm.checker.verifying.verify import verify
from torus_swarm.errors import InputError, SwarmError
from torus_swarm.files.folders import choose_folder
from torus_swarm.files.spaces import SeveralSpaces, spaces_named
from torus_swarm.files.units import Seconds, check_timeout
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.model.tables.rule import Rule
from torus_swarm.model.view import Action
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import Source

try:
    from torus_swarm.checker.synthesis.evidence import evidence
    from torus_swarm.checker.synthesis.search import AlgorithmSearch
except ModuleNotFoundError:
    _HAS_A_SOLVER = False
else:
    _HAS_A_SOLVER = True

__all__ = ["SynthesisResult", "synthesize"]

_SECONDS_BETWEEN_REPORTS = 0.1


@checks_arguments
def synthesize(
    problem: str | Path,
    *,
    fewest_colours: bool = False,
    some_start: bool = False,
    timeout: Seconds | None = None,
    out: str | Path | None = None,
    on_progress: Callable[[str], None] = lambda text: None,
    **sizes: Unpack[SeveralSpaces],
) -> SynthesisResult:
    """Find a rule table that solves a problem, or show that none exists.

    Args:
        problem: A rule table with no rules, or with some that must be kept.
        fewest_colours: Use as few of the declared colours as will do.
        some_start: Ask only for one start that works, for each size and number of robots.
        timeout: Seconds, after which the verdict is `undecided`.
        out: The folder for the problem, the verdict, and the table or the formula.
        on_progress: Called now and then with a line of text.
        **sizes: `torus`, `ring`, `grid` or `line`, in place of the file's. One table must serve
            all of them. `graph` is refused, because a table needs rows and columns.

    Returns:
        The result. A problem with no solution gives the verdict "impossible".

    Raises:
        InputError: The problem is malformed or far too large, or `out` holds an earlier table.

    Example:
        >>> from pathlib import Path
        >>> problem = Path("three.toml")
        >>> _ = problem.write_text('ring = 7\\n[starts]\\nrobots = 3\\nclasses = "all"')
        >>> synthesize(problem).verdict
        'found'
    """
    began, file = clock.now(), ProblemFile.read(Path(problem).expanduser())
    if not _HAS_A_SOLVER:
        raise InputError(
            "Synthesis needs python-sat. In the folder of torus-swarm, run pip install"
            " '.[synthesis]'."
        )
    seconds = None if timeout is None else check_timeout(timeout)
    runner = Here(None if seconds is None else began + seconds)
    spaces = _spaces(file, spaces_named(sizes))
    refuse_a_used_folder(folder := choose_folder(out, "synthesis"))
    file, result = file.on(spaces[0]), SynthesisResult(folder=folder)
    attempts = file.with_ever_more_colours() if fewest_colours else [file]
    with _garbage_collection_paused():
        for each in attempts:
            attempt = _Attempt(each, spaces, some_start, runner, on_progress, result)
            result = attempt.run(folder, is_last=each is attempts[-1])
            if result.verdict != "impossible" or each is attempts[-1]:
                break
            gc.collect()  # The next attempt needs the memory of this one's graph.
        result = replace(result, seconds=round(clock.now() - began, 3))
        question = SynthesisArguments(list(map(str, spaces)), fewest_colours, some_start, seconds)
        write_synthesis(folder, question, result, attempt.files | {PROBLEM_NAME: file.encoded()})
    return result


def _spaces(file: ProblemFile, given: list[Space]) -> list[Space]:
    declaration = file.given.declaration
    for space in given:
        check_kind(space.kind)
    spaces = list(map(declaration.space_for, given)) or [declaration.torus]
    if len({space.kind for space in spaces}) > 1:
        raise InputError("A table is for one kind of space. Give sizes of just one kind.")
    if starts := file.given.starts:
        # The checker would refuse these too, but with the advice to use its --force.
        for reason in filter(None, (starts.refuses_size(s, starts.counts[0]) for s in spaces)):
            raise InputError(reason)
    return spaces


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """A search makes millions of objects and keeps them, so collecting would only cost time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Attempt:
    """One search, with one set of colours. It adds to the result of the attempts before it."""

    def __init__(
        self,
        file: ProblemFile,
        spaces: list[Space],
        some_start: bool,
        runner: Here,
        on_progress: Callable[[str], None],
        before: SynthesisResult,
    ) -> None:
        self._file, self._spaces, self._some_start = file, spaces, some_start
        self._runner, self._on_progress = runner, on_progress
        self._result = replace(before, verdict="undecided", colours=file.colours)
        self._candidates, self._next_report = before.candidates, 0.0
        self.files: dict[str, bytes] = {}
        """What its verdict rests on, by name."""

    def run(self, folder: Path, is_last: bool) -> SynthesisResult:
        try:
            search = AlgorithmSearch(self._starts(), self._some_start, self._runner, self._count)
            with closing(search):
                self._decide(search, folder, is_last)
        except (DeadlinePassed, LimitReached) as limit:
            self._update(reason=TIME_IS_UP if isinstance(limit, DeadlinePassed) else str(limit))
        return replace(self._result, candidates=self._candidates)

    def _starts(self) -> dict[Problem, list[list[Key]]]:
        """Return the classes of starts by space and number of robots, and note the scope."""
        source, starts = self._file.source(), dict[Problem, list[list[Key]]]()
        with AlgorithmProxy(source) as proxy:
            own = proxy.declaration
            for space in self._spaces:
                problem = Problem(source, own, space, own.synchrony)
                question = about_sizes(proxy, self._runner, space, None, None, None, 0, False)
                selections = [b.starts for b in question.batches if isinstance(b.starts, Selection)]
                starts[problem] = [starts_of(problem, each, self._runner) for each in selections]
        covered = question.starts
        if self._some_start:
            covered = f"one{covered.removeprefix('every')}, for each size and number of robots"
        scope = {
            "space": ", ".join(space.name for space in self._spaces),
            "model": f"{own.synchrony.upper()}, {own.senses}",
            "goal": own.aim,
            "faults": " and ".join(own.tolerates),
            "starts": covered,
        }
        classes = sum(len(keys) for groups in starts.values() for keys in groups)
        self._update(scope=scope, starts=classes)
        return starts

    def _decide(self, search: "AlgorithmSearch", folder: Path, is_last: bool) -> None:
        try:
            unservable = search.unservable(search.demands)
        except (DeadlinePassed, LimitReached):
            if search.detours.are_some_allowed:
                self._rule_out("every algorithm whose robots always move closer together")
            raise
        if not unservable:
            self._confirm(search)
            self._update(verdict="found", algorithm=folder / ALGORITHM_NAME)
        elif is_last:
            self._refute(search, unservable)
            self._update(verdict="impossible", formula=folder / FORMULA_NAME)
        else:
            self._rule_out(f"every algorithm with the colours {self._file.colours}")
            self._update(verdict="impossible")

    def _refute(self, search: "AlgorithmSearch", unservable: list[int]) -> None:
        if self._some_start:
            samples = [search.start(search.chosen_start[each]) for each in sorted(unservable)]
            cases = (f"{len(start.robots)} robots on a {start.space.name}" for start in samples)
            these = "any lawful start of " + ", together with any of ".join(cases)
        else:
            unservable, is_smallest = search.smallest(unservable)
            starts = tuple(_pictured(search.start(each)) for each in sorted(unservable))
            these = "this start" if len(starts) == 1 else f"all these {len(starts)} starts"
            self._update(unservable=starts, is_smallest=is_smallest)
        keeping = " that keeps the given rules" if self._file.kept else ""
        self._update(reason=f"No deterministic algorithm in this model{keeping} serves {these}.")
        self.files = evidence(search, unservable)

    def _confirm(self, search: "AlgorithmSearch") -> None:
        served = search.chosen_start.values() if self._some_start else ()
        chosen = tuple(_pictured(search.start(each)) for each in served)
        rules, tables = self._rules(search), self._file.tables(self._spaces, chosen)
        self._on_progress("confirming the table with verify")
        for table in tables:
            for space in table.spaces:
                _verify(table.problem.source(rules), space, self._runner.deadline)
        self.files = {table.name: table.problem.encoded(rules) for table in tables}
        starts = "the starts shown" if chosen else "every start"
        self._update(
            reason=f"verify confirms the table under every fair schedule, from {starts}.",
            rules=len(self._file.kept) + len(rules),
            chosen_starts=chosen,
        )

    def _rules(self, search: "AlgorithmSearch") -> list[Rule]:
        choices, table, actions = search.choices, self._file.given.table, {}
        for view in search.views_reached():
            action = choices.options[choices.chosen[view]].action
            # No new rule may match a view that a kept rule decides, unless the first one counts.
            if action or not (table and table.ordered):
                actions[choices.views[view]] = action or Action()
        senses = self._file.given.declaration.senses
        return rules_for(actions, senses, {rule.name for rule in self._file.kept})

    def _count(self) -> None:
        self._candidates += 1
        if clock.now() < self._next_report:
            return
        self._next_report = clock.now() + _SECONDS_BETWEEN_REPORTS
        colours = f"colours {self._file.colours}: " if self._file.colours else ""
        self._on_progress(f"{colours}{self._candidates:,} candidates tried")

    def _rule_out(self, what: str) -> None:
        self._update(ruled_out=(*self._result.ruled_out, what))

    def _update(self, **fields: Any) -> None:
        self._result = replace(self._result, **fields)


def _pictured(start: Start) -> dict[str, str]:
    return {"space": str(start.space), "picture": start.in_one_line()}


def _verify(source: Source, space: Space, deadline: float | None) -> None:
    size: dict[str, Any] = {space.kind: space.argument}
    left = deadline and max(deadline - clock.now(), 0.001)
    with TemporaryDirectory(prefix="torus-swarm-") as folder:
        check = verify(algorithm=source, timeout=left, workers=1, out=folder, **size)
    if check.verdict == "incomplete":
        raise LimitReached(f"A table was found, but not confirmed. {check.reason}")
    if check.verdict == "fails":
        raise SwarmError(
            f"verify refutes the table found, which is a bug in torus-swarm. {check.reason}"
        )
