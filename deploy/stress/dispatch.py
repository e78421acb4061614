"""Keeping the workers busy with runs and scouts, until the runs or the budget are spent."""

import math
import shutil
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import count, islice
from pathlib import Path
from typing import Any, Protocol

from torus_swarm.checker.counterexamples.refutation import Counterexample
from torus_swarm.deploy.run.plan import SECONDS_OF_GRACE
from torus_swarm.deploy.stress.matrix import Case, Matrix
from torus_swarm.deploy.stress.scouting import Scouting
from torus_swarm.deploy.stress.trial import AuditedRun, run_trial
from torus_swarm.files.folders import save
from torus_swarm.files.results import Row, append_result
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import Pool

_SECONDS_BETWEEN_LOOKS_AT_THE_CLOCK = 0.05
_SECONDS_TO_JUDGE_LAST_RUNS = 30
"""How long to wait for the audits of the last runs, which end when the budget and its grace do."""


class RunExecutor(Protocol):
    """Where a campaign's runs are made."""

    @property
    def size(self) -> int:
        """How many can be under way at once."""

    def submit(self, case: Case) -> Future[AuditedRun | None]:
        """Start a run. Its result is None if the budget cuts it short."""


class PooledRuns:
    """A `RunExecutor` that makes each run on one machine, in a worker of a pool."""

    def __init__(self, pool: Pool) -> None:
        self._pool, self.size = pool, pool.size

    def submit(self, case: Case) -> Future[AuditedRun | None]:
        return self._pool.apart(case.plan.algorithm).submit(run_trial, case)


class Dispatcher:
    """Hands cases to the executor and tasks to the scouts, and records the results.

    A scout's find takes the next run's number, ahead of the ordinary runs. Runs that have a row in
    `earlier` are skipped, which is how a campaign resumes.
    """

    def __init__(
        self,
        matrix: Matrix,
        scouting: Scouting,
        runner: RunExecutor,
        folder: Path,
        earlier: list[Row],
    ) -> None:
        self._matrix, self._scouting, self._runner, self._folder = matrix, scouting, runner, folder
        self._done = {(row.run, row.algorithm) for row in earlier}
        self._waiting: deque[Case] = deque()
        self._running: dict[Future[AuditedRun | None], Case] = {}
        self.unfinished = 0
        """How many runs the budget has cut short."""
        for row in earlier:
            self._tell_scouts(row)

    def trials(self, runs: int | None, deadline: float) -> Iterator[AuditedRun]:
        """Yield each run as it ends. The first ones start even if the deadline has passed."""
        numbers = _Numbers(filter(self._is_to_do, islice(count(), runs)))
        while True:
            for find in self._scouting.finds():
                if numbers.left:
                    self._queue(numbers.take(), find)
            is_over = not numbers.left or (numbers.taken > 0 and clock.now() >= deadline)
            if not is_over:
                self._send_scouts(numbers)
                self._queue_ordinary_runs(numbers)
            self._start_waiting_runs(deadline + SECONDS_OF_GRACE)
            if is_over and not (self._running or (numbers.left and self._scouting.are_awaited)):
                return
            extra = _SECONDS_TO_JUDGE_LAST_RUNS if self._running else 0
            if clock.now() >= deadline + SECONDS_OF_GRACE + extra:
                self.unfinished += len(self._running)
                return
            busy: list[Future[Any]] = [*self._running, *self._scouting.running]
            # With nothing to wait for, `wait` would return at once.
            wait(busy or [Future()], _SECONDS_BETWEEN_LOOKS_AT_THE_CLOCK, FIRST_COMPLETED)
            for future in [each for each in self._running if each.done()]:
                case = self._running.pop(future)
                if trial := future.result():
                    yield trial
                elif clock.now() < deadline:
                    # The run was cut short too soon: Ctrl-Z stops our clock, but not a worker's.
                    self._waiting.append(case)
                else:
                    self.unfinished += 1

    def _is_to_do(self, number: int) -> bool:
        return any((number, name) not in self._done for name in self._matrix.algorithms)

    def _send_scouts(self, numbers: "_Numbers") -> None:
        """Give idle scouts new tasks, as long as a run will be left to confirm what they find.

        When only the last run is left, they get just their minimum of tasks. If it is the
        campaign's only run, they get none.
        """
        if not numbers.is_at_the_last or (numbers.taken and self._scouting.have_hardly_begun):
            self._scouting.send()

    def _queue_ordinary_runs(self, numbers: "_Numbers") -> None:
        """Queue runs while there is room. The last number is kept for a find that may yet come."""
        room = self._scouting.room_for_runs
        while numbers.left and len(self._running) + len(self._waiting) < room:
            if numbers.is_at_the_last and self._scouting.are_awaited:
                return
            self._queue(numbers.take())

    def _queue(self, number: int, find: tuple[str, Counterexample] | None = None) -> None:
        cases = self._matrix.cases(number, find)
        to_do = [case for case in cases if (number, case.algorithm) not in self._done]
        self._waiting.extend(to_do)

    def _start_waiting_runs(self, cutoff: float) -> None:
        while self._waiting and len(self._running) < self._runner.size:
            if (seconds_left := cutoff - clock.now()) <= 0:
                return
            case = self._waiting.popleft()
            timed = case if seconds_left == math.inf else case._replace(seconds_left=seconds_left)
            self._running[self._runner.submit(timed)] = case

    def record(self, trial: AuditedRun) -> None:
        """Save a run's files, if it has any to keep, and then its row.

        The row comes last, because a run with no row is made again and its files are replaced.
        """
        kept = self._folder / trial.row.folder
        if trial.files:
            shutil.rmtree(kept, ignore_errors=True)
        for name, data in trial.files.items():
            save(kept / name, data)
        append_result(self._folder, trial.row)
        self._tell_scouts(trial.row)

    def _tell_scouts(self, row: Row) -> None:
        if row.blames_algorithm:
            self._scouting.note_known_cause(row.algorithm, row.cause)


class _Numbers:
    """The numbers of the runs that are still to be made. It looks ahead, to know the last one."""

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
