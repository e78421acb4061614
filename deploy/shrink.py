"""`shrink`: cut a failure down to a small example, and confirm that on real processes."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path

from torus_swarm.checker.counterexamples.refutation import Counterexample
from torus_swarm.checker.shrinking.shrinker import Shrinker, Size
from torus_swarm.checker.verifying.checkpoint import CHECKPOINT_NAME
from torus_swarm.coordinator.trace import COUNTEREXAMPLE_NAME, TRACE_NAME
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.deploy.replay import recorded_algorithm, replay
from torus_swarm.display import Displayable
from torus_swarm.errors import InputError
from torus_swarm.files.commentary import COMMENTARY_NAME, RemarkReader
from torus_swarm.files.folders import choose_folder, occupy, refuse_to_overwrite
from torus_swarm.files.results import RESULTS_NAME, read_results
from torus_swarm.files.textfile import is_file
from torus_swarm.files.units import Seconds, check_timeout
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.runtime import clock
from torus_swarm.runtime.pools import open_pool
from torus_swarm.runtime.workers import Pool
from torus_swarm.usercode.source import AlgorithmLike, Source, find_algorithm

DEFAULT_SECONDS = 30.0
REPLAY_NAME = "replay"


@dataclass(frozen=True)
class ShrinkResult(Displayable):
    """The smallest failure that `shrink` found. It can be used as the path of that example.

    Attributes:
        failure: How the example fails, such as `stuck`.
        reason: One sentence that explains the failure.
        counterexample: The trace of the example, for `replay` and `report`.
        robots: The number of robots in the example.
        moves: The number of moves in the example.
        torus: The numbers of rows and columns in the example.
        before: The numbers of robots, nodes and moves in the failure that was given.
        finished: Whether nothing was left to try. If not, more time may give a smaller example.
        confirmed: Whether real processes failed in the same way when led through the example.
        replayed: What those processes did, in words.
        folder: The folder that holds the example and the saved algorithm.
        space: The example's whole space, as in `5x6` or `ring 9`.
    """

    failure: Verdict
    reason: str
    counterexample: Path
    robots: int
    moves: int
    torus: tuple[int, int]
    before: dict[str, int]
    finished: bool
    confirmed: bool
    replayed: str
    folder: Path
    space: str = ""

    def __fspath__(self) -> str:
        return fspath(self.counterexample)

    @property
    def exit_status(self) -> int:
        """The command's exit status: that of the failure if it was confirmed, and otherwise 3."""
        return self.failure.exit_status if self.confirmed else Verdict.INCONCLUSIVE.exit_status


@checks_arguments
def shrink(
    path: str | PathLike[str],
    *,
    algorithm: AlgorithmLike = None,
    timeout: Seconds | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    on_progress: Callable[[Size], None] = lambda size: None,
) -> ShrinkResult:
    """Search for a smaller start and a shorter schedule that fail in the same way as a given run.

    This runs the algorithm that the trace names. The best example so far is always in the output
    folder, so an interruption loses nothing.

    Args:
        path: A failed run, a counterexample, or the result of either.
        algorithm: Another algorithm to use than the one that the trace names.
        timeout: How long to search. The default is 30 seconds.
        out: The folder for the example. The default is a new one in `runs/`.
        workers: The number of processes that search. The default is one for each core.
        on_progress: Called with the size of each smaller example that is found.

    Returns:
        The smallest example that was found.

    Raises:
        InputError: The path holds no failure of the algorithm, or `out` would be overwritten.
    """
    seconds = DEFAULT_SECONDS if timeout is None else check_timeout(timeout)
    trace, failure = read_failure(Path(path))
    source = find_algorithm(algorithm or recorded_algorithm(failure.header.algorithm, trace.parent))
    folder = choose_folder(out, "shrink")
    _refuse_clashes(folder, source)
    with open_pool(None, workers) as pool:
        return shrink_in(pool, failure, source, folder, seconds, on_progress)


def shrink_in(
    pool: Pool,
    failure: Counterexample,
    source: Source,
    folder: Path,
    seconds: float,
    on_progress: Callable[[Size], None] = lambda size: None,
) -> ShrinkResult:
    """Shrink a failure with the workers of `pool`, and then replay the result on real processes.

    Each better example is saved in `folder` at once.
    """

    def keep(better: Counterexample) -> None:
        better.save(folder, source)
        on_progress(Size.of(better))

    shrinker = Shrinker(failure, source, pool.until(clock.now() + seconds), keep)
    with occupy(folder):
        _refuse_clashes(folder, source)
        keep(failure)
        finished = shrinker.run()
        best, path = shrinker.best, folder / COUNTEREXAMPLE_NAME
        replayed = replay(path, algorithm=source, out=folder / REPLAY_NAME)
    size, before = Size.of(best), Size.of(failure)
    return ShrinkResult(
        failure=best.end.verdict,
        reason=best.end.reason,
        counterexample=path,
        robots=size.robots,
        moves=size.moves,
        torus=best.header.torus,
        space=str(best.header.as_start().space),
        before={"robots": before.robots, "nodes": before.nodes, "moves": before.moves},
        finished=finished,
        confirmed=Finding(replayed.verdict, replayed.reason).bug == best.finding.bug,
        replayed=f"{replayed.verdict}. {replayed.reason}".strip(),
        folder=folder,
    )


def _refuse_clashes(folder: Path, source: Source) -> None:
    """Refuse a folder that holds our files, or those of a run or a check.

    A run or a check would take our commentary and counterexample for its own.
    """
    own_names = [COUNTEREXAMPLE_NAME, COMMENTARY_NAME, REPLAY_NAME, *source.saved_names]
    refuse_to_overwrite(folder, [*own_names, TRACE_NAME, CHECKPOINT_NAME])


def read_failure(path: Path) -> tuple[Path, Counterexample]:
    """Return the path and the content of a failed trace, or raise InputError if it is none."""
    trace = read_trace(_first_failure_if_a_campaign(path.expanduser().absolute()))
    if not (trace.verdict and trace.verdict.blames_algorithm):
        ending = f"ends `{trace.verdict}`" if trace.verdict else "has no end"
        raise InputError(
            f"{trace.path} {ending}, which is no failure of the algorithm. Name a run or a"
            " counterexample with exit status 1. `verify --start` with this run may find one."
        )
    if trace.header.is_foreign:
        raise InputError(
            f"The robots of {trace.path} were run by --robot-command, and cannot be searched."
            " Give the program as --algorithm exec:COMMAND, and shrink that run."
        )
    remarks = list(RemarkReader(trace.path, trace.header).new_remarks())
    return trace.path, Counterexample(trace.header, trace.events, remarks)


def _first_failure_if_a_campaign(path: Path) -> Path:
    if not is_file(str(path / RESULTS_NAME)):
        return path
    for row in read_results(path):
        if row.blames_algorithm:
            return path / row.folder
    raise InputError(f"No run of the campaign in {path} shows a failure. Give it more --runs.")
