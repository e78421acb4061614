"""Worker processes for checks and campaigns, on this machine or behind a Dask cluster.

The standard library's pools need a `__main__` guard or a fork of the caller, and their workers
outlive a killed parent. These are fresh interpreters that end when their input does.

Callers use a `Pool`. Its threads each make one blocking call at a time through `Workers`, which
pickles the function and its arguments to a process that runs `main`.
"""

import gc
import os
import pickle
import queue
import signal
import subprocess
import threading
import time
import traceback
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import IO, Any, TypeVar

from torus_swarm.errors import SwarmError, shortage_behind
from torus_swarm.runtime import clock
from torus_swarm.runtime.children import at_exit, describe_exit, end_group, start_python, take_pipes
from torus_swarm.runtime.time_limit import watch_for_blocked_calls

Task = TypeVar("Task")
Result = TypeVar("Result")

TASKS_AHEAD = 3
"""How many tasks are submitted for each worker, so that none idles while an earlier one is slow."""
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""A check keeps many small objects, and Python would search them for cycles over and over."""
_SECONDS_TO_UNWIND = 5


class DeadlinePassed(Exception):
    """The time ran out while a result was awaited."""


class Workers:
    """Runs each call in an idle worker process, and starts one if none is idle."""

    def __init__(self) -> None:
        self._idle: dict[Hashable, list[subprocess.Popen[bytes]]] = defaultdict(list)
        self._all: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()
        self._closed = False

    def call(self, function: Callable[..., Result], *args: object) -> Result:
        return self.call_in(None, function, *args)

    def call_in(self, group: Hashable, function: Callable[..., Result], *args: object) -> Result:
        """Run a function in a worker, and return its result or raise its exception.

        Calls of different groups never share a process.
        """
        with self._lock:
            if self._closed:
                raise SwarmError("The workers have been stopped.")
            if not (idle := self._idle[group]):
                self._all.append(start_python(__name__))
                idle.append(self._all[-1])
            worker = idle.pop()
        assert worker.stdin and worker.stdout
        try:
            pickle.dump((function, args), worker.stdin)
            worker.stdin.flush()
            error, result = pickle.load(worker.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            if worker.returncode is None:  # Until it is reaped, its pid can name no other process.
                end_group(worker.pid)
            raise SwarmError(
                f"A worker process {describe_exit(worker.wait())}. Check that there is enough"
                " memory, and that the algorithm always returns and does not end its process."
            ) from None
        idle.append(worker)
        if error is not None:
            raise error
        answer: Result = result
        return answer

    def stop(self) -> None:
        """End all workers: with SIGTERM first, so that they can clean up, and then by force."""
        with self._lock:
            self._closed = True
        for worker in self._all:
            worker.terminate()
        give_up_at = time.monotonic() + _SECONDS_TO_UNWIND
        for worker in self._all:
            try:
                worker.wait(give_up_at - time.monotonic())
            except subprocess.TimeoutExpired:
                end_group(worker.pid)

    def close(self) -> None:
        self.stop()
        self.reap()

    def reap(self) -> None:
        """Close the pipes of the stopped workers, and wait for their exit."""
        for worker in self._all:
            with suppress(BrokenPipeError), worker:
                pass


@dataclass
class Pool:
    """An executor whose calls each run on the main thread of a worker process."""

    executor: Executor
    size: int
    call_in: Callable[..., Any]
    group: Hashable = None
    deadline: float | None = None
    """The reading of `clock.now` at which waiting for a result ends, however long its task
    takes.
    """

    def apart(self, group: Hashable) -> "Pool":
        """The same pool with processes for this group alone, as each algorithm needs."""
        return replace(self, group=group)

    def until(self, deadline: float | None) -> "Pool":
        """The same pool, whose `call` and `in_order` raise DeadlinePassed from then on."""
        return replace(self, deadline=deadline)

    def submit(self, function: Callable[..., Result], *args: object) -> Future[Result]:
        return self.executor.submit(self.call_in, self.group, function, *args)

    def call(self, function: Callable[..., Result], *args: object) -> Result:
        return _result_by(self.deadline, self.submit(function, *args))

    def in_order(
        self, function: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[Result]:
        """Yield the function's result for each task in order, working only a few tasks ahead."""
        futures = (self.submit(function, task) for task in tasks)
        window = deque(islice(futures, TASKS_AHEAD * self.size))
        try:
            while window:
                window.extend(islice(futures, 1))
                yield _result_by(self.deadline, window[0])
                window.popleft()
        finally:
            for future in window:
                future.cancel()


def _result_by(deadline: float | None, future: Future[Result]) -> Result:
    """Return a future's result, or raise DeadlinePassed.

    It loops because `wait` also counts the time in which this process is stopped, and `clock` does
    not.
    """
    if deadline is None:
        return future.result()
    while (seconds := deadline - clock.now()) > 0:
        if wait([future], min(seconds, threading.TIMEOUT_MAX)).done:
            return future.result()
    raise DeadlinePassed


@contextmanager
def local_pool(size: int) -> Iterator[Pool]:
    workers, threads = Workers(), ThreadPoolExecutor(size)
    try:
        yield Pool(threads, size, workers.call_in)
    finally:
        workers.stop()
        threads.shutdown(cancel_futures=True)
        workers.reap()


def main() -> None:
    """Be a worker: answer pickled calls from the parent until its pipe closes or SIGTERM comes."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from_parent, to_parent = take_pipes()
    requests, replies = os.fdopen(from_parent, "rb"), os.fdopen(to_parent, "wb")
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        threading.Thread(target=_read_until_the_end, args=(requests, calls), daemon=True).start()
        watch_for_blocked_calls()
        while True:
            pickle.dump(_outcome(*calls.get()), replies)
            replies.flush()
    except (KeyboardInterrupt, BrokenPipeError):
        pass
    except Exception as error:
        _print_error(error)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        with suppress(Exception):  # Whatever cannot be closed is killed next.
            at_exit.close()
        end_group(os.getpid())


def _print_error(error: Exception) -> None:
    print(shortage_behind(error) or traceback.format_exc())


def _outcome(
    function: Callable[..., object], args: tuple[object, ...]
) -> tuple[Exception | None, object]:
    """Call a function, and return (None, result) or (exception, None)."""
    try:
        return None, function(*args)
    except Exception as error:
        if not isinstance(error, SwarmError):
            error.add_note(traceback.format_exc())
        return shortage_behind(error) or error, None


def _read_until_the_end(requests: IO[bytes], calls: "queue.SimpleQueue[Any]") -> None:
    """Queue the parent's calls, and end the worker when the pipe closes.

    It runs on a thread of its own, so that a busy worker also notices that its parent is gone.
    """
    try:
        while True:
            calls.put(pickle.load(requests))
    except EOFError:
        pass
    except Exception as error:
        _print_error(error)
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    time.sleep(_SECONDS_TO_UNWIND)
    end_group(os.getpid())
