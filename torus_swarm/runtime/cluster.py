"""A worker pool on a Dask cluster. dask_worker.py is the part that runs on the cluster.

Dask's own waits can go on for ever once its scheduler is gone. So a thread here polls the
scheduler, and every wait also ends when the cluster is given up as lost.
"""

import logging
import secrets
import threading
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any

from torus_swarm.errors import InputError, SwarmError
from torus_swarm.runtime import clock, dask_worker
from torus_swarm.runtime.workers import TASKS_AHEAD, Pool, Result

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_CHECKS = 1
_SECONDS_OF_SILENCE = 30
_SECONDS_WITHOUT_A_WORKER = 60
_SECONDS_TO_LEAVE = 15

loggers_to_silence: list[str] = []
"""Loggers to mute on connecting. Only the command line adds any: a calling program keeps its
own.
"""


@contextmanager
def cluster_pool(address: str, at_once: int | None) -> Iterator[Pool]:
    """Open a pool on the cluster at `address`. Its default size is the cluster's thread count."""
    cluster = _Cluster(address)
    try:
        size = at_once or cluster.threads
        with ThreadPoolExecutor(TASKS_AHEAD * size) as threads:
            try:
                yield Pool(threads, size, cluster.call)
            finally:
                cluster.give_up("the command has ended")
    finally:
        cluster.leave()


class _Cluster:
    """One command's connection to a Dask cluster, which notices when the cluster is lost."""

    def __init__(self, address: str) -> None:
        self._address, self._client = address, _connect(address)
        self._executor = self._client.get_executor(pure=False)
        self._command, self._version = secrets.token_hex(8), dask_worker.installed_version()
        self._lost: Future[str] = Future()
        self._lock = threading.Lock()
        self._is_reachable = True
        self._heard_at = self._had_workers_at = clock.now()
        self.threads = 0
        self._has_workers = threading.Event()
        threading.Thread(target=self._poll_scheduler, daemon=True).start()
        if not self._has_workers.wait(_SECONDS_TO_CONNECT):
            self.give_up("it has no worker")
            self.leave()
            raise SwarmError(
                f"The cluster at {address} has no worker. Start one with `dask worker {address}`."
            )

    def call(self, group: Hashable, function: Callable[..., Result], *args: object) -> Result:
        """Run a function on the cluster, and wait for its result. Raise SwarmError if it is
        lost.
        """
        import distributed
        from distributed.comm.core import CommClosedError

        try:
            self._raise_if_lost()
            future = self._submit(
                dask_worker.call, self._command, self._version, group, function, *args
            )
            either: list[Future[Any]] = [future, self._lost]
            while not wait(either, _SECONDS_BETWEEN_CHECKS, FIRST_COMPLETED).done:
                self._check_timeouts()
            self._raise_if_lost()
            answer: Result = future.result()
        except ModuleNotFoundError as error:
            raise SwarmError(
                f"The cluster at {self._address} lacks {error.name}. Install this version of"
                " torus-swarm on its scheduler and on each worker."
            ) from None
        except (
            CancelledError,
            distributed.CancelledError,
            CommClosedError,
            distributed.KilledWorker,
        ) as error:
            raise self._loss(repr(error)) from None
        return answer

    def give_up(self, cause: str) -> None:
        """Make all present and future calls fail. Only the first cause is kept."""
        with self._lock:
            if not self._lost.done():
                self._lost.set_result(cause)

    def leave(self) -> None:
        """End this command's processes on the cluster, and disconnect.

        That happens on a thread that can be abandoned, since Dask may never answer.
        """
        leaving = threading.Thread(target=self._dismiss_and_close, daemon=True)
        leaving.start()
        leaving.join(_SECONDS_TO_LEAVE if self._is_reachable else _SECONDS_BETWEEN_CHECKS)

    def _submit(self, *call: Any) -> Future[Any]:
        try:
            future: Future[Any] = self._executor.submit(*call)
        except Exception as error:
            if self._client.status == "running":
                raise
            raise self._loss(repr(error)) from None
        return future

    def _dismiss_and_close(self) -> None:
        with suppress(Exception):
            if self._is_reachable:
                self._client.run(dask_worker.dismiss, self._command, on_error="ignore")
        with suppress(Exception):
            self._client.close(_SECONDS_BETWEEN_CHECKS * 2)

    def _poll_scheduler(self) -> None:
        """Keep noting when the scheduler last answered, and when it last had a worker."""
        while True:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception:
                threads = None
            if threads is not None:
                self._heard_at = clock.now()
            if threads:
                self.threads, self._had_workers_at = threads, clock.now()
                self._has_workers.set()
            if wait([self._lost], _SECONDS_BETWEEN_CHECKS).done:
                return

    def _check_timeouts(self) -> None:
        """Give up if the scheduler has been silent, or without a worker, for too long."""
        if self._client.status != "running" or clock.now() > self._heard_at + _SECONDS_OF_SILENCE:
            self._is_reachable = False
            self.give_up("its scheduler no longer answers")
        elif clock.now() > self._had_workers_at + _SECONDS_WITHOUT_A_WORKER:
            self.give_up(f"it has had no worker for {_SECONDS_WITHOUT_A_WORKER} s")

    def _raise_if_lost(self) -> None:
        if self._lost.done():
            raise self._loss(self._lost.result())

    def _loss(self, cause: str) -> SwarmError:
        self._is_reachable &= self._client.status == "running"
        return SwarmError(
            f"The cluster at {self._address} lost the work ({cause}). Check the cluster, then"
            " repeat the command with the same --out to resume."
        )


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--cluster needs Dask. In a clone of torus-swarm, run: pip install '.[cluster]'"
        ) from None
    for logger in loggers_to_silence:
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`"
            " and give the address that it prints."
        ) from None
