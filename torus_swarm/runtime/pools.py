"""Where checks and campaigns do their work: on the local cores, or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager
from functools import cache

from torus_swarm.errors import InputError, SwarmError
from torus_swarm.runtime.capacity import default_workers
from torus_swarm.runtime.workers import Pool, Result, Workers, local_pool

_SECONDS_TO_CONNECT = 10


def open_pool(cluster: str | None, workers: int | None) -> AbstractContextManager[Pool]:
    if workers is not None and workers < 1:
        raise InputError(f"{workers} workers cannot do the work. Ask for 1 or more.")
    return _cluster_pool(cluster, workers) if cluster else local_pool(workers or default_workers())


@contextmanager
def _cluster_pool(address: str, at_once: int | None) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--cluster needs Dask. In a clone of torus-swarm, run: pip install '.[cluster]'"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`"
            " and give the address that it prints."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_TO_CONNECT)
        except TimeoutError:
            raise SwarmError(
                f"The cluster at {address} has no worker. Start one with `dask worker {address}`."
            ) from None
        threads = sum(client.nthreads().values())
        try:
            yield Pool(client.get_executor(pure=False), at_once or threads, _call_beside_dask)
        except (CancelledError, distributed.CancelledError, distributed.KilledWorker) as error:
            raise SwarmError(
                f"The cluster at {address} lost the work ({error!r}). Check the cluster, then"
                " repeat the command with the same --out to resume."
            ) from None
        except ModuleNotFoundError as error:
            raise SwarmError(
                f"The cluster at {address} lacks {error.name}. Install torus-swarm on its"
                " scheduler and on each worker."
            ) from None


def _call_beside_dask(function: Callable[..., Result], *args: object) -> Result:
    """Dask runs tasks on threads. Ours need a process each, as they have locally."""
    return _workers_of_this_process().call(function, *args)


@cache
def _workers_of_this_process() -> Workers:
    return Workers()
