"""Keeping the workers busy with runs and scouts, until the runs or the budget are spent."""

import shutil
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import count, islice
from pathlib import Path
from typing import Any

from torus_swarm.checker.counterexamples.refutation import Counterexample
from torus_swarm.deploy.run.plan import SECONDS_OF_GRACE
from torus_swarm.deploy.stress.matrix import Case, Matrix
from torus_swarm.deploy.stress.scouting import Scouting
from torus_swarm.deploy.stress.trial import Trial, run_trial
from torus_swarm.files.folders import save
from torus_swarm.files.results import Row, append_result
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed, Pool

_SECONDS_BETWEEN_LOOKS_AT_THE_CLOCK = 0.05


class Dispatcher:
    def __init__(
        self, matrix: Matrix, scouting: Scouting, pool: Pool, folder: Path, earlier: list[Row]
    ) -> None:
        self._matrix, self._scouting, self._pool, self._folder = matrix, scouting, pool, folder
        self._done = {(row.run, row.algorithm) for row in earlier}
        self._waiting: deque[Case] = deque()
        self._running: set[Future[Trial]] = set()
        for row in earlier:
            self._tell_scouts(row)

    def trials(self, runs: int | None, deadline: float) -> Iterator[Trial]:
        """The first runs start in any case. Those that outlast the grace raise DeadlinePassed."""
        numbers = _Numbers(filter(self._is_to_do, islice(count(), runs)))
        while True:
            for find in self._scouting.finds():
                if numbers.left:
                    self._queue(numbers.take(), find)
            is_over = not numbers.left or (numbers.taken > 0 and clock.now() >= deadline)
            if not is_over:
                self._send_scouts(numbers)
                self._queue_ordinary_runs(numbers)
            self._start_waiting_runs()
            if is_over and not (self._running or (numbers.left and self._scouting.are_awaited)):
                return
            if clock.now() >= deadline + SECONDS_OF_GRACE:
                if self._running:
                    raise DeadlinePassed
                return
            busy: list[Future[Any]] = [*self._running, *self._scouting.out]
            # With nothing to wait for, `wait` would return at once.
            wait(busy or [Future()], _SECONDS_BETWEEN_LOOKS_AT_THE_CLOCK, FIRST_COMPLETED)
            for future in [each for each in self._running if each.done()]:
                self._running.remove(future)
                yield future.result()

    def _is_to_do(self, number: int) -> bool:
        return any((number, name) not in self._done for name in self._matrix.algorithms)

    def _send_scouts(self, numbers: "_Numbers") -> None:
        """A find needs a run to show it, so the last run waits for them, unless it is alone."""
        if not numbers.is_at_the_last or (numbers.taken and self._scouting.have_hardly_begun):
            self._scouting.send()

    def _queue_ordinary_runs(self, numbers: "_Numbers") -> None:
        room = self._scouting.room_for_runs
        while numbers.left and len(self._running) + len(self._waiting) < room:
            if numbers.is_at_the_last and self._scouting.are_awaited:
                return
            self._queue(numbers.take())

    def _queue(self, number: int, find: tuple[str, Counterexample] | None = None) -> None:
        cases = self._matrix.cases(number, find)
        to_do = [case for case in cases if (number, case.algorithm) not in self._done]
        self._waiting.extend(to_do)

    def _start_waiting_runs(self) -> None:
        while self._waiting and len(self._running) < self._pool.size:
            case = self._waiting.popleft()
            self._running.add(self._pool.apart(case.plan.algorithm).submit(run_trial, case))

    def record(self, trial: Trial) -> None:
        """The row comes last. A run with no row is run again, and what it left is replaced."""
        kept = self._folder / trial.row.folder
        if trial.files:
            shutil.rmtree(kept, ignore_errors=True)
        for name, data in trial.files.items():
            save(kept / name, data)
        append_result(self._folder, trial.row)
        self._tell_scouts(trial.row)

    def _tell_scouts(self, row: Row) -> None:
        if row.blames_algorithm:
            self._scouting.know_of(row.algorithm, row.cause)


class _Numbers:
    """The numbers of the runs that are still to be made."""

    def __init__(self, numbers: Iterator[int]) -> None:
        self._numbers, self._ahead = numbers, deque(islice(numbers, 2))
        self.taken = 0

    @property
    def left(self) -> bool:
        return bool(self._ahead)

    @property
    def is_at_the_last(self) -> bool:
        return len(self._ahead) == 1

    def take(self) -> int:
        self.taken += 1
        self._ahead.extend(islice(self._numbers, 1))
        return self._ahead.popleft()
