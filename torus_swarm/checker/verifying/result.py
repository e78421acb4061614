"""What came of a check."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from torus_swarm.checker.verifying.checkpoint import Part
from torus_swarm.display import Displayable
from torus_swarm.errors import InputError
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.space import Node, Space
from torus_swarm.model.verdict import Verdict

Conclusion = Literal["holds", "fails", "incomplete"]


@dataclass(frozen=True)
class Scope:
    """What a verdict covers."""

    algorithm: str
    torus: tuple[int, int]
    model: str
    senses: str
    goal: str
    starts: str
    space: str = ""
    """All of it, as in `5x6` or `grid 5x6 with chirality`. `torus` has only its sides."""
    faults: tuple[str, ...] = ()
    """The adversary's budget."""


@dataclass(frozen=True)
class Cause:
    """One way in which starts fail, in a check that keeps going."""

    cause: str
    starts: int
    """How many can fail in this way. One start may fail in several."""
    example: Path
    """A counterexample with the fewest robots, and then the fewest steps."""


@dataclass(frozen=True)
class SizeResult:
    """One row of a table: the check of one size in one model."""

    size: int | str
    """The size as its flag takes it."""
    space: str
    model: str
    verdict: Conclusion
    reason: str
    failure: Verdict | None
    scope: Scope | None
    outside_theorem: str | None
    starts: int
    failing: int
    states: int
    worst_case_moves: int | None
    worst_case_rounds: int | None
    covers_larger_sizes: bool
    stopped_early: bool | None = None
    """As in VerifyResult. It is None only in old files, for which `read_record` works it out."""

    @classmethod
    def of(cls, result: "VerifyResult", space: Space, model: Synchrony) -> "SizeResult":
        shared = {name: getattr(result, name) for name in list(cls.__annotations__)[3:]}
        return cls(space.argument, str(space), str(model), **shared)

    @property
    def short_size(self) -> str:
        return parse_space(self.space).short_argument

    @property
    def name(self) -> str:
        return f"{parse_space(self.space).kind} {self.short_size} under {self.model.upper()}"


@dataclass(frozen=True)
class VerifyResult(Displayable):
    """What a check has found. A sweep has the worst verdict of its checks, and their total counts.

    A result with a counterexample can be passed to `replay`, `shrink` and `report` as a path.

    Attributes:
        verdict: "holds", "fails" or "incomplete".
        reason: The verdict in a sentence.
        scope: What the verdict covers: the algorithm, space, model, goal, starts and faults.
        failure: With "fails", how the goal was missed, such as "stuck" or "livelock".
        counterexample: With "fails", the path of a trace that shows it.
        starts: The classes of starts that were explored to the end, or up to the failure.
        failing: The classes that are known to fail. `keep_going` finds them all.
        causes: With `keep_going`, each way to fail with its count and an example.
        states: The states that were found.
        worst_case_moves: With "holds", the most moves of any schedule. None if there is no bound.
        worst_case_rounds: The same in rounds, if they were counted.
        worst_schedules: With `worst_case`, the traces that attain the most "moves" and "rounds".
        covers_larger_sizes: Whether "holds" is also true of every larger torus or ring.
        rules: For each named rule, the number of states in which it applied.
        rules_never_fired: The declared rules that applied in none.
        families: In a sample, how many starts came from each family.
        parts: The figures of each batch. `resumed` of them were read from the checkpoint.
        by_size: A row for each size and model.
        stopped_early: Whether a failure or a limit ended the check before its last start.
        warning: Something that the user should know, or None.
        outside_theorem: With `force`, why the algorithm claims nothing here.
        start: The nodes of the one start that was given, with their `colours`.
        seconds: The time of the searches.
        folder: Where the checkpoint and the verdict are saved.
    """

    verdict: Conclusion
    reason: str
    starts: int
    states: int
    worst_case_moves: int | None
    rules: dict[str, int]
    families: dict[str, int]
    parts: list[Part]
    failure: Verdict | None
    counterexample: Path | None
    warning: str | None
    outside_theorem: str | None
    seconds: float
    folder: Path
    scope: Scope | None = None
    failing: int = 0
    rules_never_fired: tuple[str, ...] = ()
    start: tuple[Node, ...] | None = None
    colours: str = ""
    resumed: int = field(default=0, compare=False)
    worst_case_rounds: int | None = None
    worst_schedules: dict[str, Path] = field(default_factory=dict)
    covers_larger_sizes: bool = False
    causes: list[Cause] = field(default_factory=list)
    by_size: list[SizeResult] = field(default_factory=list)
    stopped_early: bool = False

    @classmethod
    def of_nothing(cls, reason: str, folder: Path) -> "VerifyResult":
        return cls(
            "incomplete", reason, 0, 0, None, {}, {}, [], None, None, None, None, 0.0, folder
        )

    def __fspath__(self) -> str:
        if self.counterexample is None:
            raise InputError(
                f"This check has no counterexample: its verdict is `{self.verdict}`. Pass the"
                " result of one that fails, or of a run."
            )
        return str(self.counterexample)

    @property
    def exit_status(self) -> int:
        return {"holds": 0, "fails": 1, "incomplete": 3}[self.verdict]


class VerifyProgress(NamedTuple):
    batch: str
    starts: int
    states: int
    finished: Part | None = None
    is_resumed: bool = False


def most(counts: Iterable[int | None]) -> int | None:
    """Return the largest count, or None if any is unbounded."""
    each = list(counts)
    return None if None in each else max(count or 0 for count in each)


def total(counts: Iterable[dict[str, int]]) -> dict[str, int]:
    summed = sum(map(Counter, counts), Counter[str]())
    return dict(sorted(summed.items()))
