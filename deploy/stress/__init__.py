"""`stress`: many real swarms over a matrix of sizes, adversaries and faults."""

import math
import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import takewhile
from pathlib import Path

from msgspec.structs import replace

from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.deploy.stress.campaign import CAMPAIGN_NAME, Campaign, combine
from torus_swarm.deploy.stress.matrix import Matrix
from torus_swarm.deploy.stress.summary import StressResult, summarise
from torus_swarm.deploy.stress.trial import Trial, run_trial
from torus_swarm.errors import InputError
from torus_swarm.files.folders import (
    choose_folder,
    occupy,
    refuse_to_overwrite,
    save,
)
from torus_swarm.files.results import (
    RESULTS_NAME,
    append_result,
    read_results,
    start_results,
)
from torus_swarm.files.settings import to_toml
from torus_swarm.files.units import check_timeout, parse_seconds
from torus_swarm.model.torus import Node
from torus_swarm.robot.consultant import Consultant
from torus_swarm.robot.loading import version_of
from torus_swarm.robot.source import AlgorithmLike, Source, find_algorithm, save_algorithm
from torus_swarm.runtime import clock
from torus_swarm.runtime.pools import open_pool


def stress(
    campaign: str | Path | None = None,
    *,
    runs: int | None = None,
    tori: str | Sequence[str] | None = None,
    robots: int | str | Iterable[int] | None = None,
    start: str | Path | Sequence[Node] | None = None,
    families: str | Sequence[str] | None = None,
    adversaries: str | Sequence[str] | None = None,
    faults: str | Sequence[str] | None = None,
    seed: int | None = None,
    algorithm: AlgorithmLike = None,
    delay: str | None = None,
    timeout: float | None = None,
    force: bool | None = None,
    budget: float | str | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    out: str | Path | None = None,
    on_progress: Callable[[Path, Mapping[str, int], int], None] = lambda *progress: None,
) -> StressResult:
    """Run a campaign, or resume the one in `out`. The arguments are the command's flags.

    `on_progress` gets the folder, the count of each verdict so far, and the number of runs planned.
    """
    flags = {key: value for key, value in locals().items() if key in Campaign.__struct_fields__}
    settings = combine(campaign, flags | {"algorithm": None})
    source, folder = (
        find_algorithm(algorithm or settings.algorithm),
        choose_folder(settings.out, "stress"),
    )
    seconds = _budget_in_seconds(settings.budget)
    with Consultant(source) as consultant, open_pool(settings.cluster, settings.workers) as pool:
        matrix = Matrix(settings, consultant)
        pool.call(version_of, source)
        with occupy(folder):
            _open_folder(folder, settings, source)
            done = {row.run: row.verdict for row in read_results(folder)}
            verdicts, deadline = Counter(done.values()), clock.now() + seconds
            on_progress(folder, verdicts, settings.runs)
            to_do = (number for number in range(settings.runs) if number not in done)
            in_time = takewhile(lambda _: clock.now() < deadline, to_do)
            for trial in pool.as_finished(run_trial, map(matrix.case, in_time)):
                _record(folder, trial)
                verdicts[trial.row.verdict] += 1
                on_progress(folder, verdicts, settings.runs)
            return summarise(read_results(folder), settings.runs, settings.seed, folder)


def _budget_in_seconds(budget: float | str | None) -> float:
    return math.inf if budget is None else check_timeout(parse_seconds(str(budget)))


def _open_folder(folder: Path, settings: Campaign, source: Source) -> None:
    if not (folder / CAMPAIGN_NAME).exists():
        refuse_to_overwrite(folder, [RESULTS_NAME, TRACE_NAME, "failures"])
    elif not _is_same_algorithm(folder, source):
        raise InputError(
            f"{folder} holds a campaign of another algorithm, or of another version of this one."
            " Give --out a new folder."
        )
    save_algorithm(folder, source)
    lasting = replace(
        settings,
        algorithm=source.saved_reference,
        budget=None,
        workers=None,
        cluster=None,
        out=None,
    )
    save(folder / CAMPAIGN_NAME, to_toml(lasting))
    start_results(folder)


def _is_same_algorithm(folder: Path, source: Source) -> bool:
    earlier = find_algorithm(combine(None, {"out": folder}).algorithm)
    return (earlier.function, earlier.text or earlier.target) == (
        source.function,
        source.text or source.target,
    )


def _record(folder: Path, trial: Trial) -> None:
    """The row comes last. A run with no row is run again, and what it left is replaced."""
    if trial.files:
        shutil.rmtree(folder / trial.row.folder, ignore_errors=True)
    for name, data in trial.files.items():
        save(folder / trial.row.folder / name, data)
    append_result(folder, trial.row)
