"""Where a search has its states expanded: in a pool of workers, or in the worker that it is in."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import DeadlinePassed

Task = TypeVar("Task")
Result = TypeVar("Result")


class Runner(Protocol):
    size: int

    def call(self, function: Callable[..., Result], *args: object) -> Result: ...

    def in_order(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], deadline: float | None
    ) -> Iterator[Result]: ...


class Here:
    size = 1

    def call(self, function: Callable[..., Result], *args: object) -> Result:
        return function(*args)

    def in_order(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], deadline: float | None
    ) -> Iterator[Result]:
        for task in tasks:
            if deadline is not None and clock.now() > deadline:
                raise DeadlinePassed
            yield function(task)
