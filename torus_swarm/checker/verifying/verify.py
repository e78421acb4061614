"""`verify`: check an algorithm against every schedule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Unpack

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.memory import Memory
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import UserCodeRunner
from torus_swarm.checker.search.search import TIME_IS_UP
from torus_swarm.checker.verifying.check import Check
from torus_swarm.checker.verifying.checkpoint import open_checkpoint
from torus_swarm.checker.verifying.question import (
    NothingToCheck,
    Question,
    about_one_start,
    about_sizes,
)
from torus_swarm.checker.verifying.record import Options, write_record
from torus_swarm.checker.verifying.result import VerifyProgress, VerifyResult
from torus_swarm.checker.verifying.stored_sweep import StoredSweep, holds_a_sweep
from torus_swarm.checker.verifying.sweep import sweep
from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.errors import InputError, unknown_name
from torus_swarm.faults.tolerance import tolerating
from torus_swarm.files.folders import choose_folder, occupy, refuse_to_overwrite
from torus_swarm.files.spaces import SeveralSpaces, spaces_named
from torus_swarm.files.starts import CountsLike, StartLike, parse_counts
from torus_swarm.files.units import Seconds, check_timeout
from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.kinds import kind_in
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.runtime import clock
from torus_swarm.runtime.capacity import usable_memory
from torus_swarm.runtime.workers import DeadlinePassed
from torus_swarm.usercode.loading import version_of
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.remote_inputs import open_pool_for
from torus_swarm.usercode.source import AlgorithmLike, find_algorithm

_BYTES_A_STATE = 300


@checks_arguments
def verify(
    *,
    orientation: str | None = None,
    robots: CountsLike | None = None,
    classes: str | None = None,
    start: StartLike | None = None,
    sample: int | None = None,
    seed: int | None = None,
    algorithm: AlgorithmLike = None,
    model: str | Sequence[str] | None = None,
    tolerate: str | Sequence[str] | None = None,
    keep_going: bool = False,
    worst_case: bool = False,
    max_states: int | None = None,
    timeout: Seconds | None = None,
    force: bool = False,
    out: str | Path | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[VerifyProgress], None] = lambda progress: None,
    **sizes: Unpack[SeveralSpaces],
) -> VerifyResult:
    """Check an algorithm against every schedule, from every start of a size.

    Symmetric starts are checked once. A check that was interrupted resumes from the folder `out`.
    Several sizes or models give the worst verdict, and each its own in `by_size`.

    Args:
        orientation: What the robots agree on. The default is the algorithm's.
        robots: The numbers of robots, as 4, "3-6" or a list. The default is 3-6, or its own.
        classes: Which starts count: "rigid", "symmetric", "all" (those two), "impossible" or "any".
            The default is the algorithm's own, or "rigid".
        start: Check only this start: a file, a list of nodes or a `Start`.
        sample: Check only so many starts, drawn mostly from hard families.
        seed: The seed of that sample.
        algorithm: A bundled name, a file, or a function. The default is the paper's protocol.
        model: "async", "ssync", "fsync" or "sequential", or a list. The default is the algorithm's.
        tolerate: The faults that the adversary may spend, such as "crash:most=2".
        keep_going: Go on after a failure, and count the failing starts.
        worst_case: Count rounds however long it takes, and save the longest schedules.
        max_states: Give up on a batch with more states. The default is what the memory holds.
        timeout: Give up after this time, in seconds or as text such as "10m".
        force: Check starts that the algorithm does not claim to handle.
        out: The folder for the checkpoint and any counterexample. The default is a new one.
        workers: How many processes call the algorithm. The default is one for each core.
        cluster: The address of a Dask scheduler, to use in place of local processes.
        on_progress: Called now and then with the batch, and its numbers of starts and states.
        **sizes: One of `torus`, `ring`, `grid`, `line` and `graph`, with one size or several.

    Returns:
        The result. A failing algorithm gives the verdict "fails", and a limit gives "incomplete".

    Raises:
        InputError: The arguments cannot be used, or `out` holds another check.
        SwarmError: A worker died, or the machine lacks room.

    Example:
        >>> result = verify(torus="5x6", robots=3, workers=1)
        >>> result.verdict, result.starts, result.worst_case_moves
        ('holds', 29, 8)
    """
    source, models = find_algorithm(algorithm), _models_in(model)
    spaces: list[Space | None] = [*spaces_named(sizes)] if kind_in(sizes) else [None]
    if not spaces:
        raise InputError("The list of sizes is empty. Name one, or leave it out.")
    if start is not None and any(each is not None for each in (sample, robots, classes)):
        raise InputError(
            "--start names the only start. Leave --robots, --classes and --sample out."
        )
    if start is not None and len(spaces) > 1:
        raise InputError("A start lies on one size. Give one, or leave --start out.")
    options = Options(
        orientation and str(orientation),
        None if robots is None else parse_counts(robots),
        classes,
        sample,
        seed,
        [tolerate] if isinstance(tolerate, str) else list(map(str, tolerate or ())) or None,
        keep_going,
        worst_case,
        max_states or None,
        force,
    )
    deadline = None if timeout is None else clock.now() + check_timeout(timeout)
    folder = choose_folder(out, "verify")
    is_a_sweep = len(spaces) * len(models) > 1 or holds_a_sweep(folder)
    refuse_to_overwrite(folder, [TRACE_NAME])
    with open_pool_for(source, cluster, workers) as whole_pool:
        pool = whole_pool.until(deadline)
        proxy = AlgorithmProxy(source, pool)
        try:
            declaration = tolerating(proxy.declaration, tolerate)
            given = None
            if start is not None:
                given = proxy.choose_start(spaces[0], None, start, 0, orientation)
            version = pool.call(version_of, source)
        except DeadlinePassed:
            return _too_late(folder)
        cases = [
            (given.space if given else declaration.space_for(space, orientation), synchrony)
            for space in spaces
            for synchrony in (each or declaration.synchrony for each in models)
        ]
        checker = _Checker(proxy, pool, declaration, version, options, given, on_progress)
        if not is_a_sweep:
            return checker.check(*cases[0], folder)
        stored = StoredSweep(folder, source, version, options, given, cases)
        stored.prepare()
        result = sweep(cases, partial(checker.check, is_one_of_many=True), folder)
        stored.extend(result, checker.files_read)
        return result


def _models_in(model: str | Sequence[str] | None) -> list[Synchrony | None]:
    texts = [model] if isinstance(model, str) else model or ()
    names = [name.strip() for text in texts for name in str(text).split(",")]
    for name in names:
        if name.lower() not in list(Synchrony):
            raise unknown_name("model", name, map(str, Synchrony))
    return list(dict.fromkeys(Synchrony(name.lower()) for name in names)) or [None]


def _too_late(folder: Path) -> VerifyResult:
    return VerifyResult.of_nothing(f"{TIME_IS_UP} Nothing was checked yet.", folder)


@dataclass
class _Checker:
    """What the checks of all sizes and models share."""

    proxy: AlgorithmProxy
    pool: UserCodeRunner
    declaration: Declaration
    version: str
    options: Options
    start: Start | None
    on_progress: Callable[[VerifyProgress], None]
    files_read: set[str] = field(default_factory=set)
    memory: Memory = field(default_factory=Memory)

    def check(
        self, space: Space, synchrony: Synchrony, folder: Path, is_one_of_many: bool = False
    ) -> VerifyResult:
        """Check one size in one model of time, and store its verdict in `folder`."""
        options, source, declaration = self.options, self.proxy.source, self.declaration
        try:
            question = self._question(space)
        except DeadlinePassed:
            return _too_late(folder)
        except InputError as error:
            raise NothingToCheck(str(error)) from None
        dynamics = Dynamics(Problem(source, declaration, space, synchrony), self.pool, self.memory)
        states = options.max_states or usable_memory() // (_BYTES_A_STATE + space.size // 8)
        identity = f"{space}, {synchrony}, {question.identity}"
        if declaration.tolerates:
            identity += f", tolerating {' '.join(declaration.tolerates)}"
        if options.keep_going:
            identity += ", keeping going"
        if options.worst_case:
            identity += ", with worst cases"

        def on_progress(progress: VerifyProgress) -> None:
            case = f"{folder.name}, " if is_one_of_many else ""
            self.on_progress(progress._replace(batch=case + progress.batch))

        with occupy(folder):
            # A run's commentary and saved algorithm have the same names as a check's.
            refuse_to_overwrite(folder, [TRACE_NAME])
            checkpoint = open_checkpoint(folder, source, self.version, identity)
            result = Check(
                dynamics,
                question,
                states,
                options.keep_going,
                options.worst_case,
                folder,
                checkpoint,
                on_progress,
            ).run()
            self.files_read.update(checkpoint.files_read)
            write_record(result, source, options, checkpoint.files_read)
        return result

    def _question(self, space: Space) -> Question:
        options = self.options
        if self.start:
            return about_one_start(self.proxy, self.start, options.force)
        starts = options.robots, options.classes, options.sample, options.seed or 0
        return about_sizes(self.proxy, self.pool, space, *starts, options.force)
