"""Makes sure that a cluster's workers give an algorithm the same inputs as this machine would.

An algorithm's code travels to the workers, but its data files and environment variables do not.
So each call on a cluster also returns digests of those, and they are compared before its result
is used.
"""

import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from torus_swarm.errors import InputError, SwarmError
from torus_swarm.runtime.pools import open_pool
from torus_swarm.runtime.workers import Pool
from torus_swarm.usercode.installed import is_installed
from torus_swarm.usercode.loading import variables_named_by
from torus_swarm.usercode.reading import MISSING, digest_of, files_read
from torus_swarm.usercode.source import Source


@contextmanager
def open_pool_for(algorithm: Source, cluster: str | None, workers: int | None) -> Iterator[Pool]:
    """Open a pool that, on a cluster, raises InputError if a worker has read different data.

    Work for another algorithm must be kept `apart`, in a group that is or starts with its Source.
    """
    with open_pool(cluster, workers) as pool:
        yield replace(pool, call_in=_Comparer(pool, algorithm).call_in) if cluster else pool


class _Reply(NamedTuple):
    result: Any
    error: SwarmError | None
    files: dict[str, str]
    variables: dict[str, str]


_workers_variables = cache(variables_named_by)


def _call_and_report(algorithm: Source, function: Callable[..., object], *args: object) -> _Reply:
    """Call a function on a worker, and report what it has read.

    An error is held back until the data has been compared, since different data may be its cause.
    """
    result, error = None, None
    try:
        result = function(*args)
    except SwarmError as raised:
        error = raised
    return _Reply(result, error, files_read(), dict(_workers_variables(algorithm)))


class _Comparer:
    """Wraps each call on a cluster, and compares the worker's inputs with this machine's."""

    def __init__(self, pool: Pool, algorithm: Source) -> None:
        self._pool, self._algorithm = pool, algorithm
        self._expected: dict[Path, str] = {}
        self._warned: set[str] = set()
        self._variables = cache(variables_named_by)

    def call_in(self, group: Hashable, function: Callable[..., object], *args: object) -> Any:
        first = group[0] if isinstance(group, tuple) else group
        algorithm = first if isinstance(first, Source) else self._algorithm
        reply: _Reply = self._pool.call_in(group, _call_and_report, algorithm, function, *args)
        for name, digest in reply.files.items():
            self._compare_file(algorithm, name, digest)
        own = dict(self._variables(algorithm))
        # Any quoted word of the code may be a variable's name, so a difference proves nothing.
        for name, _ in sorted(reply.variables.items() ^ own.items()):
            self._warn(
                f"The variable {name}, which {algorithm.name} names, differs on the cluster."
            )
        if reply.error:
            raise reply.error
        return reply.result

    def _compare_file(self, algorithm: Source, name: str, digest: str) -> None:
        path = Path(algorithm.folder if algorithm.has_saved_data else "", name)
        if path not in self._expected:
            own = digest_of(str(path))
            # A file that only the workers have must at least be the same for all of them.
            if own == MISSING != digest and not is_installed(name):
                self._warn(f"The cluster's workers read {name}, which this machine lacks.")
            self._expected.setdefault(path, digest if own == MISSING else own)
        if digest != self._expected[path]:
            problem = "lacks" if digest == MISSING else "has another version of"
            raise InputError(
                f"A worker of the cluster {problem} {name}, which {algorithm.name} reads. Give each"
                " worker this machine's file at that path, or leave --cluster out."
            )

    def _warn(self, difference: str) -> None:
        if difference not in self._warned:
            self._warned.add(difference)
            warnings.warn(f"{difference} The verdict may differ from a local one.", stacklevel=1)
