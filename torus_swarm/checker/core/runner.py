"""Where users' code is run: in a pool of workers, or in the worker that the search is in."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol, TypeVar

from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed

_TASK_SIZES = range(16, 1024)

Task = TypeVar("Task")
Result = TypeVar("Result")


class UserCodeRunner(Protocol):
    """Runs functions that call users' code. It raises DeadlinePassed after the deadline."""

    @property
    def size(self) -> int: ...

    @property
    def deadline(self) -> float | None: ...

    def call(self, function: Callable[..., Result], *args: object) -> Result: ...

    def in_order(
        self, function: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[Result]: ...


class Here(NamedTuple):
    """Calls users' code in this process, for a search that is in a worker already."""

    deadline: float | None = None
    size: int = 1

    def call(self, function: Callable[..., Result], *args: object) -> Result:
        keep_deadline(self)
        return function(*args)

    def in_order(
        self, function: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[Result]:
        return (self.call(function, task) for task in tasks)


def task_size(items: int, runner: UserCodeRunner) -> int:
    """How many items to put in a task, so that each worker has one and none takes long."""
    return min(max(items // runner.size + 1, _TASK_SIZES.start), _TASK_SIZES.stop)


def keep_deadline(runner: UserCodeRunner) -> None:
    """Raise DeadlinePassed if the time is up. Long work that calls no runner must call this."""
    if runner.deadline is not None and clock.now() > runner.deadline:
        raise DeadlinePassed
