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
    cause: str
    starts: int
    """How many can fail in this way. One start may fail in several."""
    example: Path
    """With the fewest robots, and then the fewest steps."""


@dataclass(frozen=True)
class SizeResult:
    """One row of a table: the check of one size in one model."""

    size: int | str
    """As its flag takes it."""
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
    verdict: Conclusion
    reason: str
    starts: int
    """Classes of starts that were explored to the end, or up to the failure."""
    states: int
    worst_case_moves: int | None
    """None unless the verdict is `holds`, or if a cycle allows any number of moves."""
    rules: dict[str, int]
    """For each named rule, the number of states in which it applied."""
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
    """The starts that are known to fail. A check that keeps going finds them all."""
    rules_never_fired: tuple[str, ...] = ()
    start: tuple[Node, ...] | None = None
    colours: str = ""
    """With `start`, the one start that was given, as it was read."""
    resumed: int = field(default=0, compare=False)
    """How many of the `parts` were not explored now, but read from the checkpoint."""
    worst_case_rounds: int | None = None
    """None where `worst_case_moves` is, and if they were not counted."""
    worst_schedules: dict[str, Path] = field(default_factory=dict)
    """On request, the traces that attain the most `moves` and the most `rounds`."""
    covers_larger_sizes: bool = False
    causes: list[Cause] = field(default_factory=list)
    """Of a check that keeps going."""
    by_size: list[SizeResult] = field(default_factory=list)
    stopped_early: bool = False
    """Whether a failure or a limit ended the check, so that its scope may have more starts."""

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
    """None if any is."""
    each = list(counts)
    return None if None in each else max(count or 0 for count in each)


def total(counts: Iterable[dict[str, int]]) -> dict[str, int]:
    summed = sum(map(Counter, counts), Counter[str]())
    return dict(sorted(summed.items()))
