"""`verify`: check an algorithm against every schedule."""

from collections.abc import Callable, Sequence
from pathlib import Path

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.search.search import TIME_IS_UP
from torus_swarm.checker.verifying.check import Check
from torus_swarm.checker.verifying.checkpoint import open_checkpoint
from torus_swarm.checker.verifying.question import about_one_start, about_sizes
from torus_swarm.checker.verifying.result import VerifyProgress, VerifyResult
from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.errors import InputError, unknown_name
from torus_swarm.faults.tolerance import tolerating
from torus_swarm.files.folders import choose_folder, occupy, refuse_to_overwrite
from torus_swarm.files.starts import CountsLike, GridLike, StartLike, space_of
from torus_swarm.files.units import check_timeout
from torus_swarm.model.numbers import takes_numpy
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.torus import TorusLike
from torus_swarm.runtime import clock
from torus_swarm.runtime.capacity import usable_memory
from torus_swarm.runtime.pools import open_pool
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.loading import version_of
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import AlgorithmLike, find_algorithm

_BYTES_A_STATE = 300


@takes_numpy
def verify(
    *,
    torus: TorusLike | None = None,
    ring: int | None = None,
    grid: GridLike | None = None,
    line: int | None = None,
    orientation: str | None = None,
    robots: CountsLike | None = None,
    classes: str | None = None,
    start: StartLike | None = None,
    sample: int | None = None,
    seed: int | None = None,
    algorithm: AlgorithmLike = None,
    model: str | None = None,
    tolerate: str | Sequence[str] | None = None,
    keep_going: bool = False,
    max_states: int | None = None,
    timeout: float | None = None,
    force: bool = False,
    out: str | Path | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[VerifyProgress], None] = lambda progress: None,
) -> VerifyResult:
    """Explore every class of starts of a size, one `start`, or a `sample` of starts.

    The arguments are the command's flags. A check resumes from the checkpoint in `out`.
    """
    source, space = find_algorithm(algorithm), space_of(torus, ring, grid, line)
    if model is not None and model.lower() not in list(Synchrony):
        raise unknown_name("model", model, map(str, Synchrony))
    if start is not None and any(each is not None for each in (sample, robots, classes)):
        raise InputError(
            "--start names the only start. Leave --robots, --classes and --sample out."
        )
    deadline = None if timeout is None else clock.now() + check_timeout(timeout)
    folder = choose_folder(out, "verify")
    refuse_to_overwrite(folder, [TRACE_NAME])
    with open_pool(cluster, workers) as whole_pool:
        pool = whole_pool.until(deadline)
        proxy = AlgorithmProxy(source, pool)
        try:
            declaration = tolerating(proxy.declaration, tolerate)
            if start is None:
                space = declaration.space_for(space, orientation)
                question = about_sizes(
                    proxy, pool, space, robots, classes, sample, seed or 0, force
                )
            else:
                question = about_one_start(
                    proxy, proxy.choose_start(space, None, start, 0, orientation), force
                )
            version = pool.call(version_of, source)
        except DeadlinePassed:
            return VerifyResult.of_nothing(f"{TIME_IS_UP} Nothing was checked yet.", folder)
        synchrony = Synchrony((model or declaration.synchrony).lower())
        dynamics = Dynamics(Problem(source, declaration, question.torus, synchrony), pool)
        states = max_states or usable_memory() // (_BYTES_A_STATE + question.torus.size // 8)
        identity = f"{question.torus}, {synchrony}, {question.identity}"
        if declaration.tolerates:
            identity += f", tolerating {' '.join(declaration.tolerates)}"
        if keep_going:
            identity += ", keeping going"
        with occupy(folder):
            checkpoint = open_checkpoint(folder, source, version, identity)
            return Check(
                dynamics, question, states, keep_going, folder, checkpoint, on_progress
            ).run()
