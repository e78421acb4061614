"""The history of a run's faults and delays, and the scenario that repeats it.

Orders count their times from the moment at which they are given. Here those times become absolute,
and a fault that was removed gets an `until`, so that `run` can do by itself what a person did.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import msgspec

from torus_swarm.coordinator.table import BY_CONTROL
from torus_swarm.coordinator.world import World
from torus_swarm.deploy.run.scenario import Scenario, texts_in
from torus_swarm.faults.base import Fault
from torus_swarm.files.delays import parse_delay_change
from torus_swarm.files.events import Controlled, Event, Faulted, Header, TableChanged
from torus_swarm.files.measurements import capture
from torus_swarm.files.units import format_seconds
from torus_swarm.scheduler.active_faults import fault_in_force

_SHORTEST_TIME = 1e-5


@dataclass
class FaultHistory:
    """One fault that is or was in the run's table."""

    id: int
    spec: str
    added: TableChanged | None = None
    """The event by which an order added it, or None for a fault with which the run began."""
    removed_at: float | None = None
    """When an order removed it, on the run's clock."""
    seconds_interrupted: float = 0.0
    """The longest time for which one of its strikes paused or cut off a robot."""

    def fault(self, robots: int, folder: Path) -> Fault:
        return fault_in_force(self.spec, self.added, robots, folder)


class RunHistory:
    """Records a run's faults, and the orders that changed its delay or stopped it.

    Pass each event to `observe` after `world` has applied it.
    """

    def __init__(self, header: Header, world: World) -> None:
        self._world = world
        self.entries = {id: FaultHistory(id, spec) for id, spec in enumerate(header.faults)}
        self._delay_changes: list[tuple[float, str]] = []
        self._stopped_at: float | None = None
        self.is_improvised = False
        """Whether an order has changed the run, so that its scenario no longer describes it."""

    def observe(self, event: Event) -> None:
        if type(event) is Faulted and event.duration and event.index in self.entries:
            entry = self.entries[event.index]
            entry.seconds_interrupted = max(entry.seconds_interrupted, event.duration)
        elif type(event) is TableChanged:
            self._change_table(event)
        elif type(event) is Controlled and event.order:
            elapsed = self._world.clock.elapsed(event.t)
            if event.delay is not None:
                self._delay_changes.append((elapsed, event.delay))
            elif event.action == "stop":
                self._stopped_at = elapsed
            self.is_improvised |= event.action in ("delay", "stop")

    def injected_but_never_struck(self) -> list[str]:
        """The faults that were injected by an order, and never struck."""
        return [
            entry.spec
            for entry in self.entries.values()
            if entry.added and entry.id not in self._world.table.struck
        ]

    def scenario_after(self, scenario: Scenario, folder: Path) -> Scenario:
        """Return `scenario` with all that was ordered since. It is to be saved in `folder`."""
        specs = [self._spec_for_a_repeat(entry, folder) for entry in self.entries.values()]
        planned = map(parse_delay_change, texts_in(scenario.change_delay))
        changes = sorted([*planned, *self._delay_changes], key=lambda change: change[0])
        duration = scenario.duration
        if duration and self._stopped_at is not None:
            duration = max(round(self._stopped_at, 6), _SHORTEST_TIME)
        return msgspec.structs.replace(
            scenario,
            faults=[spec for spec in specs if spec],
            change_delay=[f"{format_seconds(at)}={delay}" for at, delay in changes],
            duration=duration,
        )

    def _change_table(self, event: TableChanged) -> None:
        if event.action == "add" and event.source == BY_CONTROL:
            self.entries[event.id] = FaultHistory(event.id, event.spec, event)
            self.is_improvised = True
        elif event.action == "remove" and event.spec and event.id in self.entries:
            self.entries[event.id].removed_at = self._world.clock.elapsed(event.t)
            self.is_improvised = True

    def _spec_for_a_repeat(self, entry: FaultHistory, folder: Path) -> str | None:
        """The fault as `--fault` takes it, or None if it was removed before it had any effect."""
        if entry.added is None and entry.removed_at is None:
            return entry.spec
        fault = entry.fault(len(self._world.bodies), folder)
        if entry.removed_at is not None:
            if entry.id in self._world.table.struck:
                fault = replace(fault, until=max(entry.removed_at, fault.at + _SHORTEST_TIME))
            elif type(fault) in self._world.budget.claim:
                # With no fault of a claimed kind, the run would add one of its own.
                return f"{fault.name}:rate=0"
            else:
                return None
        return capture(fault.spec, {})
