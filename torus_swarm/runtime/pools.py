"""Where checks and campaigns do their work: on the local cores, or on a Dask cluster."""

from contextlib import AbstractContextManager

from torus_swarm.errors import InputError
from torus_swarm.runtime.capacity import default_workers
from torus_swarm.runtime.cluster import cluster_pool
from torus_swarm.runtime.workers import Pool, local_pool


def open_pool(cluster: str | None, workers: int | None) -> AbstractContextManager[Pool]:
    """Open a pool of `workers` on the cluster with this address, or else on this machine.

    Its worker processes end with it, and with them all that users' code has left in them.
    """
    if workers is not None and workers < 1:
        raise InputError(f"{workers} workers cannot do the work. Ask for 1 or more.")
    return cluster_pool(cluster, workers) if cluster else local_pool(workers or default_workers())
