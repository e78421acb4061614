"""`synthesize`: find a rule table for a problem, or show that there is none."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, Unpack

from torus_swarm.checker.core.problem import LimitReached, Problem
from torus_swarm.checker.core.runner import Here
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.search.search import TIME_IS_UP
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.checker.synthesis.problem_file import ProblemFile
from torus_swarm.checker.synthesis.rules import rules_for
from torus_swarm.checker.synthesis.size import starts_of
from torus_swarm.checker.verifying.question import about_sizes
from torus_swarm.checker.verifying.verify import verify
from torus_swarm.errors import InputError, SwarmError
from torus_swarm.files.folders import choose_folder, occupy, refuse_to_overwrite, save
from torus_swarm.files.spaces import SeveralSpaces, spaces_named
from torus_swarm.files.units import Seconds, check_timeout
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.space import Space
from torus_swarm.model.tables.rule import Rule
from torus_swarm.model.view import Action
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import Source

try:
    from torus_swarm.checker.synthesis.search import Synthesis
except ModuleNotFoundError:
    _HAS_A_SOLVER = False
else:
    _HAS_A_SOLVER = True

ALGORITHM_NAME = "algorithm.toml"


@dataclass(frozen=True)
class SynthesisResult:
    verdict: Literal["found", "impossible", "undecided"] = "undecided"
    reason: str = ""
    scope: dict[str, str] = field(default_factory=dict)
    starts: int = 0
    colours: str = ""
    algorithm: Path | None = None
    rules: int | None = None
    unservable: tuple[dict[str, str], ...] = ()
    """Starts that already cannot be served, each as its `space` and its `picture`."""
    is_smallest: bool | None = None
    """Whether it was shown that any fewer starts can be served."""
    ruled_out: tuple[str, ...] = ()
    candidates: int = 0
    seconds: float = 0

    @property
    def exit_status(self) -> int:
        return {"found": 0, "impossible": 1, "undecided": 3}[self.verdict]


@checks_arguments
def synthesize(
    problem: str | Path,
    *,
    fewest_colours: bool = False,
    timeout: Seconds | None = None,
    out: str | Path | None = None,
    on_progress: Callable[[str], None] = lambda text: None,
    **sizes: Unpack[SeveralSpaces],
) -> SynthesisResult:
    """`problem` is a rule table with no rules, or with some that must be kept.

    The arguments are the command's flags. With several sizes, one table has to serve them all.
    """
    began, file = clock.now(), ProblemFile.read(Path(problem).expanduser())
    if not _HAS_A_SOLVER:
        raise InputError(
            "Synthesis needs python-sat. In the folder of torus-swarm, run pip install"
            " '.[synthesis]'."
        )
    runner = Here(None if timeout is None else began + check_timeout(timeout))
    given = spaces_named(sizes)
    spaces = list(map(file.given.declaration.space_for, given)) or [file.given.declaration.torus]
    if len({space.kind for space in spaces}) > 1:
        raise InputError("A table is for one kind of space. Give sizes of just one kind.")
    refuse_to_overwrite(folder := choose_folder(out, "synthesis"), [ALGORITHM_NAME])
    file, result = file.on(spaces[0]), SynthesisResult()
    attempts = file.with_ever_more_colours() if fewest_colours else [file]
    for each in attempts:
        attempt = _Attempt(each, spaces, runner, on_progress, result)
        result = attempt.run(folder, is_last=each is attempts[-1])
        if result.verdict != "impossible":
            break
    return replace(result, seconds=round(clock.now() - began, 3))


class _Attempt:
    """With one set of colours."""

    def __init__(
        self,
        file: ProblemFile,
        spaces: list[Space],
        runner: Here,
        on_progress: Callable[[str], None],
        before: SynthesisResult,
    ) -> None:
        self._file, self._spaces, self._runner, self._on_progress = (
            file,
            spaces,
            runner,
            on_progress,
        )
        self._result = replace(before, verdict="undecided", colours=file.colours)

    def run(self, folder: Path, is_last: bool) -> SynthesisResult:
        try:
            with closing(Synthesis(self._starts(), self._runner, self._count)) as search:
                self._decide(search, folder, is_last)
        except (DeadlinePassed, LimitReached) as limit:
            self._update(reason=TIME_IS_UP if isinstance(limit, DeadlinePassed) else str(limit))
        return self._result

    def _starts(self) -> dict[Problem, list[Key]]:
        source, starts = self._file.source(), dict[Problem, list[Key]]()
        with AlgorithmProxy(source) as proxy:
            own = proxy.declaration
            for space in self._spaces:
                problem = Problem(source, own, space, own.synchrony)
                question = about_sizes(proxy, self._runner, space, None, None, None, 0, False)
                selections = [b.starts for b in question.batches if isinstance(b.starts, Selection)]
                starts[problem] = [
                    key for each in selections for key in starts_of(problem, each, self._runner)
                ]
        scope = {
            "space": ", ".join(space.name for space in self._spaces),
            "model": f"{own.synchrony.upper()}, {own.senses}",
            "goal": own.aim,
            "faults": " and ".join(own.tolerates),
            "starts": question.starts,
        }
        self._update(scope=scope, starts=sum(map(len, starts.values())))
        return starts

    def _decide(self, search: "Synthesis", folder: Path, is_last: bool) -> None:
        try:
            unservable = search.unservable(search.starts)
        except (DeadlinePassed, LimitReached):
            if search.needs_a_detour:
                self._rule_out("every algorithm whose robots always move closer together")
            raise
        if not unservable:
            self._confirm(self._rules(search), folder)
        elif is_last:
            self._refute(search, unservable)
        else:
            self._rule_out(f"every algorithm with the colours {self._file.colours}")
            self._update(verdict="impossible")

    def _refute(self, search: "Synthesis", unservable: list[int]) -> None:
        fewest, is_smallest = search.smallest(unservable)
        starts = map(search.start, sorted(fewest))
        keeping = " that keeps the given rules" if self._file.kept else ""
        these = "this start" if len(fewest) == 1 else f"all these {len(fewest)} starts"
        self._update(
            verdict="impossible",
            reason=f"No deterministic algorithm in this model{keeping} serves {these}.",
            unservable=tuple({"space": str(s.torus), "picture": s.in_one_line()} for s in starts),
            is_smallest=is_smallest,
        )

    def _rules(self, search: "Synthesis") -> list[Rule]:
        choices, table, actions = search.choices, self._file.given.table, {}
        for view in search.views_reached():
            action = choices.options[choices.chosen[view]].action
            # No new rule may match a view that a kept rule decides, unless the first one counts.
            if action or not (table and table.ordered):
                actions[choices.views[view]] = action or Action()
        senses = self._file.given.declaration.senses
        return rules_for(actions, senses, {rule.name for rule in self._file.kept})

    def _confirm(self, rules: list[Rule], folder: Path) -> None:
        source = self._file.source(rules)
        self._on_progress("confirming the table with verify")
        for space in self._spaces:
            _verify(source, space, self._runner.deadline)
        with occupy(folder):
            refuse_to_overwrite(folder, [ALGORITHM_NAME])
            save(folder / ALGORITHM_NAME, (source.text or "").encode())
        self._update(
            verdict="found",
            reason="verify confirms the table under every fair schedule, from every start.",
            algorithm=folder / ALGORITHM_NAME,
            rules=len(self._file.kept) + len(rules),
        )

    def _count(self) -> None:
        self._update(candidates=self._result.candidates + 1)
        colours = f"colours {self._file.colours}: " if self._file.colours else ""
        self._on_progress(f"{colours}{self._result.candidates:,} candidates tried")

    def _rule_out(self, what: str) -> None:
        self._update(ruled_out=(*self._result.ruled_out, what))

    def _update(self, **fields: Any) -> None:
        self._result = replace(self._result, **fields)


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
