"""`verify`: check an algorithm against every schedule."""

from collections.abc import Callable, Iterable
from pathlib import Path

from torus_swarm.checker import batches
from torus_swarm.checker.check import Check, VerifyProgress, VerifyResult
from torus_swarm.checker.checkpoint import open_checkpoint
from torus_swarm.checker.expansion import Problem
from torus_swarm.checker.models import Model
from torus_swarm.checker.search import Limits
from torus_swarm.checker.states import wide
from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.folders import choose_folder, occupy, refuse_to_overwrite
from torus_swarm.files.starts import (
    DEFAULT_TORUS,
    CountsLike,
    StartLike,
    choose_start,
    counts_for,
)
from torus_swarm.files.units import check_timeout
from torus_swarm.model.start import (
    MAX_ROBOTS,
    outside_theorem,
    rigid_start_may_exist,
    size_outside_theorem,
)
from torus_swarm.model.torus import Torus, TorusLike
from torus_swarm.robot.admission import admit
from torus_swarm.robot.loading import version_of
from torus_swarm.robot.source import AlgorithmLike, find_algorithm
from torus_swarm.runtime import clock
from torus_swarm.runtime.capacity import usable_memory
from torus_swarm.runtime.pools import open_pool

DEFAULT_ROBOTS = "3-6"
_BYTES_A_STATE = 300


def verify(
    *,
    torus: TorusLike | None = None,
    robots: CountsLike | None = None,
    start: StartLike | None = None,
    sample: int | None = None,
    seed: int | None = None,
    algorithm: AlgorithmLike = None,
    model: str = "async",
    max_states: int | None = None,
    timeout: float | None = None,
    force: bool = False,
    out: str | Path | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[VerifyProgress], None] = lambda progress: None,
) -> VerifyResult:
    """Explore every rigid class of a size, one `start`, or a `sample` of starts.

    The arguments are the command's flags. A check resumes from the checkpoint in `out`.
    """
    source = find_algorithm(algorithm)
    if model.lower() not in list(Model):
        raise unknown_name("model", model, map(str, Model))
    size, question, outside, chosen = _choose_starts(torus, robots, start, sample, seed or 0)
    outside = admit(outside, source, force)
    limits = Limits(
        max_states or usable_memory() // (_BYTES_A_STATE + size.size // 8),
        None if timeout is None else clock.now() + check_timeout(timeout),
    )
    problem, folder = (
        Problem(source, wide(size), Model(model.lower())),
        choose_folder(out, "verify"),
    )
    refuse_to_overwrite(folder, [TRACE_NAME])
    with open_pool(cluster, workers) as pool:
        version = pool.call(version_of, source)
        with occupy(folder):
            checkpoint = open_checkpoint(folder, version, f"{size}, {problem.model}, {question}")
            check = Check(problem, size, limits, outside, folder, checkpoint, pool, on_progress)
            result = check.run(chosen)
    if result.verdict == "holds" and not result.starts:
        raise InputError(f"No rigid start of that size exists on {size}. Check one with --start.")
    return result


def _choose_starts(
    torus: TorusLike | None,
    robots: CountsLike | None,
    start: StartLike | None,
    sample: int | None,
    seed: int,
) -> tuple[Torus, str, str | None, Iterable[batches.Batch]]:
    """The torus, what a checkpoint must match, why it lies outside the theorem, and the batches."""
    if start is not None:
        if sample is not None or robots is not None:
            raise InputError("--start names the only start. Leave --robots and --sample out.")
        given = choose_start(torus, None, start, seed)
        return (
            given.torus,
            f"start {given.robots}",
            outside_theorem(given),
            batches.one_start(given),
        )
    size = DEFAULT_TORUS if torus is None else Torus.parse(torus)
    every_density = range(3, min(size.size - 3, MAX_ROBOTS) + 1)
    counts = counts_for(
        size, (every_density if sample else DEFAULT_ROBOTS) if robots is None else robots
    )
    outside = next(filter(None, (size_outside_theorem(size, count) for count in counts)), None)
    if sample is None:
        return size, "every class", outside, batches.every_class(counts)
    if sample < 1:
        raise InputError(f"A sample of {sample} checks nothing. Ask for 1 or more.")
    counts = [count for count in counts if rigid_start_may_exist(size, count)]
    drawn = batches.samples(size, counts, sample, seed) if counts else []
    return size, f"{sample} samples with seed {seed} and robots {counts}", outside, drawn
