"""One set of a game's processes: they replay a position, and go on from there."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice
from pathlib import Path
from threading import Event
from typing import NamedTuple

import msgspec

from torus_swarm.coordinator.trace import TRACE_NAME, TraceReader, append
from torus_swarm.coordinator.traces import read_trace
from torus_swarm.coordinator.world import World
from torus_swarm.deploy.replay import check_same_model
from torus_swarm.deploy.run.launcher import run_plan
from torus_swarm.deploy.run.plan import RunPlan
from torus_swarm.deploy.run.result import result_of, save_result
from torus_swarm.deploy.run.timing import Timing
from torus_swarm.errors import SwarmError
from torus_swarm.faults.tolerance import NO_CLAIM
from torus_swarm.files.events import Ended, Faulted, Lit, Moved
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Verdict
from torus_swarm.scheduler.console import PLAYER, Command, Console, Inject, Status


class GamePosition(NamedTuple):
    """A point in a game: a start, and the first `events` events of a trace from it."""

    start: Start
    seed: int
    synchrony: Synchrony
    trace: Path | None = None
    events: int = 0
    faults: tuple[Inject, ...] = ()
    """The faults that have been injected, and still wait for their message or look."""
    tolerate: tuple[str, ...] = ()
    """The claimed faults, as `--tolerate` takes them. Empty means the algorithm's own claim."""
    warning: str = ""
    """What was wrong with the file that it came from."""

    @classmethod
    def at_end_of(cls, trace: Path) -> "GamePosition":
        with TraceReader(trace) as reader:
            header, events = reader.header, sum(1 for _ in reader.all_events())
        return cls(
            header.as_start(),
            header.seed or 0,
            header.synchrony,
            trace,
            events,
            tolerate=header.tolerates or (NO_CLAIM,),
            warning=reader.warning,
        )

    def begun_anew(self, start: Start) -> "GamePosition":
        """Return a position with no events at this start, and with the same seed, model and
        claim.
        """
        return GamePosition(start, self.seed, self.synchrony, tolerate=self.tolerate)

    def goes_on_from(self, other: "GamePosition") -> bool:
        """Whether it has the other's moves and changes of colour, and goes further."""
        own, others = self._changes(), other._changes()
        is_longer = (len(own), self.events) > (len(others), other.events)
        return self.start == other.start and is_longer and own[: len(others)] == others

    def _changes(self) -> list[tuple[int, object]]:
        events = read_trace(self.trace).events[: self.events] if self.trace else ()
        changes = (event for event in events if isinstance(event, Moved | Lit))
        return [(each.robot, each.colour if isinstance(each, Lit) else each.to) for each in changes]


class Session:
    """A run on a background thread, which replays a position and then obeys the player."""

    def __init__(self, plan: RunPlan, position: GamePosition, folder: Path) -> None:
        """Start the run in `folder`, and return once it has begun. Raise if it cannot start."""
        self.position = position
        script = folder / "script.jsonl"
        append(script, [plan.header])
        if position.trace:
            with TraceReader(position.trace) as record:
                check_same_model(plan, record.header, "That run")
                append(script, islice(record.all_events(), position.events))
        self.plan = replace(plan, folder=folder / "run", script=script, console=folder)
        self.trace = self.plan.folder / TRACE_NAME
        self._console, self._orders = Console(folder), 0
        self._injected: list[Inject] = []
        self._read: tuple[int, World, list[Faulted]] | None = None
        for fault in position.faults:
            self.give(fault)
        self._has_begun, self._must_stop = Event(), Event()
        self._thread = ThreadPoolExecutor(1)
        self._run = self._thread.submit(run_plan, self.plan, self._watch)
        self._run.add_done_callback(lambda _: self._has_begun.set())
        try:
            self._has_begun.wait()
            if self._run.done():
                self._run.result()
        except BaseException:
            self.stop()
            raise

    def give(self, order: Command) -> None:
        if isinstance(order, Inject):
            self._injected.append(order)
        self._console.commands.append(order)
        self._orders += 1

    def waiting_faults(self) -> tuple[Inject, ...]:
        """Return the injected faults that have not struck yet."""
        waiting = list(self._injected)
        for event in self._world_and_faults()[1] if waiting else ():
            # A fault that is only replayed has no index, and one of a service has no robot.
            if event.index is not None:
                struck = (each for each in waiting if each.fault == event.fault)
                if order := next((o for o in struck if event.robot in (None, o.robot)), None):
                    waiting.remove(order)
        return tuple(waiting)

    def status(self) -> Status:
        """Return the scheduler's status. It is quiet only once every order has been carried out."""
        if self._run.done():
            return Status(PLAYER, self._orders, is_quiet=True)
        status = self._console.status()
        is_quiet = status.is_quiet and status.orders_done == self._orders and not self.world().end
        return msgspec.structs.replace(status, is_quiet=is_quiet)

    def world(self) -> World:
        return self._world_and_faults()[0]

    def _world_and_faults(self) -> tuple[World, list[Faulted]]:
        """Return the world and the faults that have struck, as the trace has them now.

        The page keeps asking, so the trace is read again only if it has grown.
        """
        size = self.trace.stat().st_size
        if self._read is None or self._read[0] != size:
            with TraceReader(self.trace) as reader:
                faults = [event for event in reader.new_events() if isinstance(event, Faulted)]
            self._read = size, reader.world, faults
        return self._read[1:]

    def save(self, folder: Path) -> None:
        """Save the game so far as the folder of an ordinary run. The game goes on."""
        shutil.copytree(self.plan.folder, folder)
        with TraceReader(folder / TRACE_NAME) as reader:
            world, timing = reader.world, Timing(reader.world, folder)
            for event in reader.new_events():
                timing.observe(event)
        end = world.end or Ended(Verdict.INCONCLUSIVE, "The game was saved here.", t=world.now)
        if not world.end:
            append(reader.path, [end])
        save_result(result_of(reader.header, world, timing, end, folder))

    def stop(self) -> None:
        self._must_stop.set()
        self._thread.shutdown()

    def _watch(self, *_: object) -> None:
        self._has_begun.set()
        if self._must_stop.is_set():
            raise SwarmError("The game was left here.")
