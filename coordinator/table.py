"""The run's table of faults and its delay, as the trace has recorded them so far.

A fault is in the table from the trace's header or from an `add` event. It waits until its `begin`,
may then strike, and leaves with an `end` or a `remove`. The scheduler decides on all of these, in
`scheduler/active_faults.py`. This record lets a restarted scheduler go on where the last one
stopped, and tells the launcher and the reports what is in force.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from torus_swarm.faults import FAULTS
from torus_swarm.faults.base import Occasion
from torus_swarm.files.events import Controlled, Faulted, TableChanged

BY_CONTROL, BY_HOST_LOSS, BY_ADVERSARY = "control", "host-loss", "adversary"
"""Who may add a fault to a run that is under way."""


@dataclass
class TableEntry:
    """One fault in the table. Its times are seconds since the launch, without pauses."""

    id: int
    spec: str
    added: TableChanged | None = None
    """None for a fault with which the run began."""
    has_begun: bool = False
    last_strike_at: float | None = None
    interrupted_until: dict[int, float] = field(default_factory=dict)
    """For each robot that it has paused or cut off, when that is over."""


class FaultTable:
    """The faults of a run, with what has become of each, and the delay that is in force."""

    def __init__(self, faults: Sequence[str] = (), delay: str = "") -> None:
        self.entries = {number: TableEntry(number, spec) for number, spec in enumerate(faults)}
        """The faults that have not ended, by id."""
        self.next_id = max(len(faults), 1)
        """An id that no fault has had. It is never 0, so that users can test it for truth."""
        self.has_had_faults = bool(faults)
        self.struck: set[int] = set()
        """The ids of the faults that have had an effect."""
        self.delay = delay
        self.planned_delay_changes = 0
        """How many of the scenario's own changes of delay have been made."""

    def change(self, event: TableChanged) -> None:
        if event.action == "add":
            self.entries[event.id] = TableEntry(event.id, event.spec, event)
            self.next_id, self.has_had_faults = max(self.next_id, event.id + 1), True
        elif event.action == "begin" and event.id in self.entries:
            self.entries[event.id].has_begun = True
            if self.continuous_kind(event.id):
                self.struck.add(event.id)
        elif event.action in ("end", "remove"):
            self.entries.pop(event.id, None)

    def change_delay(self, event: Controlled) -> None:
        if event.delay is not None:
            self.delay = event.delay
            self.planned_delay_changes += event.order is None

    def strike(self, event: Faulted, now: float) -> None:
        if event.index is None:
            return
        self.struck.add(event.index)
        if entry := self.entries.get(event.index):
            entry.last_strike_at = now
            if event.robot is not None and event.duration:
                entry.interrupted_until[event.robot] = now + event.duration

    def continuous_kind(self, fault_id: int) -> str | None:
        """The name of this fault, if it has no strikes and takes effect simply by beginning."""
        entry = self.entries.get(fault_id)
        kind = entry and FAULTS.get(entry.spec.partition(":")[0].strip().lower())
        return kind.name if kind and kind.occasion is Occasion.CONTINUOUS else None
