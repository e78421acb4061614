"""A small example for each cause of failure in a campaign."""

import shutil
import warnings
from pathlib import Path

from torus_swarm.deploy.shrink import read_failure, shrink_in
from torus_swarm.errors import SwarmError
from torus_swarm.files.logbook import Shrunk
from torus_swarm.files.results import Row
from torus_swarm.runtime.workers import Pool
from torus_swarm.usercode.source import Source

_MOST_CAUSES_SHRUNK = 8
"""A limit is needed, since an error whose text differs in each run has as many causes as runs."""


def first_failures(rows: list[Row], shrunk: list[Shrunk]) -> list[Row]:
    """Return the first failed run of each cause that has no shrunk example yet."""
    firsts: dict[tuple[str, str], Row] = {}
    for row in rows:
        if row.blames_algorithm:
            firsts.setdefault((row.algorithm, row.cause), row)
    for example in shrunk:
        firsts.pop((example.algorithm, example.cause), None)
    return list(firsts.values())[:_MOST_CAUSES_SHRUNK]


def shrink_run(row: Row, source: Source, folder: Path, pool: Pool, seconds: float) -> Shrunk | None:
    """Shrink a failed run into the campaign's folder `shrunk`, and return the logbook's entry.

    If real processes confirm no example, warn and return None. The run still counts as failed.
    """
    place = folder / "shrunk" / Path(row.folder).name
    shutil.rmtree(place, ignore_errors=True)
    try:
        _, failure = read_failure(folder / row.folder)
        result = shrink_in(pool, failure, source, place, seconds)
        if not result.confirmed:
            raise SwarmError(f"Its replay ended {result.replayed}")
    except SwarmError as error:
        shutil.rmtree(place, ignore_errors=True)
        reason = str(error).partition("\n")[0]
        warnings.warn(f"Run {row.run} was not shrunk. {reason}", stacklevel=1)
        return None
    return Shrunk(
        algorithm=row.algorithm,
        cause=row.cause,
        run=row.run,
        counterexample=str(result.counterexample.relative_to(folder)),
        torus=result.torus,
        space=result.space,
        robots=result.robots,
        moves=result.moves,
        before=result.before,
    )
