"""A swarm that runs in the background of a Python program, as `launch` returns it."""

from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from threading import Event, Thread
from typing import Self

from torus_swarm.coordinator.world import World
from torus_swarm.deploy.control import Control
from torus_swarm.deploy.run.launcher import run_plan
from torus_swarm.deploy.run.plan import RunPlan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.errors import SwarmError
from torus_swarm.files.events import Header


class Swarm(Control):
    """A running swarm. It takes the orders of `torus-swarm control` as methods.

    Use it in a `with` block. Leaving the block stops the run if it has not ended, and returns once
    all its processes are gone.

    Attributes:
        run_dir: The run's folder.
        address: That of the live page, with `watch=True`. Otherwise None.
    """

    def __init__(self, plan: RunPlan, page: AbstractContextManager[str | None]) -> None:
        """Start the run on a thread, and return once all robots have joined or it has ended."""
        super().__init__(plan.folder)
        self.address: str | None = None
        self._result: Future[RunResult] = Future()
        self._is_up, self._must_end = Event(), Event()
        # A daemon, so that a program which never leaves the block can still exit. The agents end
        # their processes when it does.
        self._thread = Thread(target=self._run, args=(plan, page), daemon=True)
        self._thread.start()
        try:
            self._is_up.wait()
            if self._result.done():
                self._result.result()
        except BaseException:
            self._end()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            with suppress(SwarmError):
                self.stop()
        finally:
            self._end()

    def wait(self) -> RunResult:
        """Wait for the run's end, and return its result. It can be called after the block too."""
        return self._result.result()

    def _run(self, plan: RunPlan, page: AbstractContextManager[str | None]) -> None:
        try:
            with page as self.address:
                self._result.set_result(run_plan(plan, self._watch, cancelled=self._must_end))
                self._is_up.set()
        except BaseException as error:
            self._result.set_exception(error)
        finally:
            self._is_up.set()

    def _watch(self, header: Header, world: World) -> None:
        if world.joined == len(world.bodies):
            self._is_up.set()

    def _end(self) -> None:
        self._must_end.set()
        self._thread.join()
