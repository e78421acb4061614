"""`repeat`: ask a stored question again from nothing, and compare the answers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import msgspec

from torus_swarm.checker.synthesis.record import SYNTHESIS_NAME, SynthesisResult
from torus_swarm.checker.synthesis.repeat import holds_a_synthesis, repeat_synthesis
from torus_swarm.checker.verifying.checkpoint import CHECKPOINT_NAME
from torus_swarm.checker.verifying.record import RECORD_NAME, read_record
from torus_swarm.checker.verifying.result import SizeResult, VerifyProgress, VerifyResult
from torus_swarm.checker.verifying.stored_sweep import holds_a_sweep
from torus_swarm.checker.verifying.sweep import overall_verdict
from torus_swarm.checker.verifying.verify import verify
from torus_swarm.errors import InputError
from torus_swarm.files.folders import choose_folder, refuse_to_overwrite
from torus_swarm.files.units import Seconds
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start

_DIVERGED = 3


@dataclass(frozen=True)
class RepeatResult:
    """Whether a stored answer was given again, and the new `check` that gave it."""

    agrees: bool
    differences: list[str]
    stored_version: str
    """It is empty if the folder does not say."""
    check: VerifyResult | SynthesisResult

    @property
    def exit_status(self) -> int:
        return self.check.exit_status if self.agrees else _DIVERGED


@checks_arguments
def repeat(
    path: str | PathLike[str],
    *,
    timeout: Seconds | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    on_progress: Callable[[VerifyProgress], None] = lambda progress: None,
) -> RepeatResult:
    """Repeat a stored check or synthesis from nothing, and compare the answers.

    This runs the algorithm that is saved in the folder, so repeat only what you trust.

    Args:
        path: The folder that `verify` or `synthesize` wrote.
        timeout: Give up after this time.
        out: The folder for the new result. The default is a new one in `runs/`.
        workers: How many processes call the algorithm. The default is one for each core.
        on_progress: Called now and then with the numbers of starts and states so far.

    Returns:
        An object with `agrees`, the `differences` in words, the `stored_version` of torus-swarm,
        the new `check`, and `exit_status`.

    Raises:
        InputError: The folder holds no result, or `out` is in use.
    """
    path, folder = Path(path).expanduser().absolute(), choose_folder(out, "repeat")

    def check_table(table: Path, spaces: list[Space], out: Path) -> VerifyResult:
        _refuse_to_resume(out)
        return verify(
            torus=spaces,
            algorithm=str(table),
            timeout=timeout,
            out=out,
            workers=workers,
            on_progress=on_progress,
        )

    path = path.parent if path.name == SYNTHESIS_NAME and path.is_file() else path
    if holds_a_synthesis(path):
        again = repeat_synthesis(path, timeout, folder, check_table)
        return RepeatResult(not again.differences, *again)
    path = path / RECORD_NAME if path.is_dir() else path
    record = read_record(path)
    _refuse_to_resume(folder)
    spaces: Any = list(dict.fromkeys(parse_space(row.space) for row in record.by_size))
    is_saved = record.algorithm.startswith("saved-algorithm.")
    check = verify(
        torus=spaces,
        model=[row.model for row in record.by_size],
        start=Start(spaces[0], record.start, record.colours) if record.start else None,
        algorithm=str(path.parent / record.algorithm) if is_saved else record.algorithm,
        timeout=timeout,
        out=folder,
        workers=workers,
        on_progress=on_progress,
        **msgspec.structs.asdict(record.options),
    )
    found = {row.name: row for row in check.by_size}
    differences = [text for row in record.by_size for text in _differing(row, found.get(row.name))]
    if not differences:
        # A sweep that has grown may lack some pairs of a size and a model, which are checked now.
        verdict, _ = overall_verdict([found[row.name] for row in record.by_size])
        if verdict != record.verdict:
            differences.append(f"verdict was {record.verdict}, and is {verdict}")
    return RepeatResult(not differences, differences, record.version, check)


def _refuse_to_resume(folder: Path) -> None:
    """Refuse a folder that holds a check, because a repetition must start from nothing."""
    refuse_to_overwrite(folder, [CHECKPOINT_NAME, RECORD_NAME])
    if holds_a_sweep(folder):
        raise InputError(f"{folder} holds a sweep, and nothing may be resumed. Give a new --out.")


def _differing(stored: SizeResult, found: SizeResult | None) -> Iterator[str]:
    """States, and how far a check gets before a failure, depend on the checker's version."""
    if found is None:
        yield f"{stored.name}: it was not checked"
        return
    compared = ["verdict"]
    if stored.verdict == found.verdict == "holds":
        compared += ["starts", "worst_case_moves"]
        # To show more than was stored is no disagreement.
        compared += [n for n in ("worst_case_rounds", "covers_larger_sizes") if getattr(stored, n)]
    elif stored.verdict == found.verdict:
        compared += ["failure", "failing"]
    for name in compared:
        if (before := getattr(stored, name)) != (now := getattr(found, name)):
            yield f"{stored.name}: {name.replace('_', ' ')} was {before}, and is {now}"
