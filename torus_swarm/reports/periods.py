"""The stretches of a run in which something was done to it: faults, outages, pauses and delays."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal

from torus_swarm.coordinator.world import World
from torus_swarm.errors import InputError
from torus_swarm.files.events import Controlled, Event, Faulted, HostChanged, TableChanged
from torus_swarm.files.units import parse_hosts

Kind = Literal["fault", "lost", "given-up", "pause", "delay"]

MOST_STRIKES_KEPT = 200


@dataclass
class Period:
    """A stretch of a run with one fault, outage, pause or delay. Its times are the trace's."""

    number: int
    """Periods are numbered from 0 as they are found."""
    kind: Kind
    label: str
    start: float
    end: float | None = None
    """None while it lasts."""
    hosts: tuple[str, ...] = ()
    """The hosts at which it is aimed, if it names any."""
    note: str = ""
    strikes: int = 0
    strike_times: list[float] = field(default_factory=list)
    """The times of a fault's first strikes."""
    changed_at: int = 0
    """How many events the trace had when this last changed."""


class Periods:
    """Finds the periods of a trace. Pass each event to `observe` after `world` has applied it."""

    def __init__(self, world: World, most: int | None = None) -> None:
        """Beyond `most` periods, the oldest that are over are forgotten."""
        self._world, self._most = world, most
        self.kept: dict[int, Period] = {}
        self.found = 0
        self._open: dict[Hashable, Period] = {}

    def observe(self, event: Event) -> None:
        if type(event) is Faulted:
            self._strike(event)
        elif type(event) is TableChanged:
            self._change_table(event)
        elif type(event) is Controlled:
            self._control(event)
        elif type(event) is HostChanged:
            self._change_host(event)

    def _change_table(self, event: TableChanged) -> None:
        if event.action == "begin":
            period = self._begin(("fault", event.id), "fault", event.spec, event.t)
            period.hosts = _hosts_named_in(event.spec)
        elif event.action in ("end", "remove"):
            self._end(("fault", event.id), event.t, "removed" if event.action == "remove" else "")

    def _strike(self, event: Faulted) -> None:
        period = self._open.get(("fault", event.index))
        if period is None:
            # A replay or an older trace has no table. All strikes of one kind share a period.
            key = "strikes", event.fault
            period = self._open.get(key) or self._begin(key, "fault", event.fault, event.t)
            period.end = max(period.end or 0, event.t + (event.duration or 0))
        period.strikes += 1
        period.changed_at = self._world.events
        times = period.strike_times
        if len(times) < MOST_STRIKES_KEPT and event.t not in times[-1:]:
            times.append(event.t)

    def _control(self, event: Controlled) -> None:
        if event.action == "pause" and "pause" not in self._open:
            self._begin("pause", "pause", "run paused", event.t)
        elif event.action == "resume":
            self._end("pause", event.t)
        elif event.delay is not None:
            self._begin("delay", "delay", f"delay {event.delay}", event.t)

    def _change_host(self, event: HostChanged) -> None:
        key = "host", event.host
        if event.state == "returned":
            self._end(key, event.t, "returned")
            return
        if event.state == "lost":
            # The outage began when the host was last heard, and not when that was noticed.
            period = self._begin(key, "lost", f"host {event.host} lost", event.t - event.silent)
        else:
            period = self._begin(key, "given-up", f"host {event.host} given up", event.t)
        period.hosts, period.note = (event.host,), event.reason

    def _begin(self, key: Hashable, kind: Kind, label: str, t: float) -> Period:
        """Open a period, which ends any earlier one with this key."""
        self._end(key, t)
        period = Period(self.found, kind, label, t, changed_at=self._world.events)
        self.kept[period.number] = self._open[key] = period
        self.found += 1
        if self._most and len(self.kept) > self._most:
            still_open = {each.number for each in self._open.values()}
            if (oldest := next((n for n in self.kept if n not in still_open), None)) is not None:
                del self.kept[oldest]
        return period

    def _end(self, key: Hashable, t: float, note: str = "") -> None:
        if period := self._open.pop(key, None):
            period.end, period.changed_at = max(t, period.start), self._world.events
            period.note = note or period.note


def _hosts_named_in(spec: str) -> tuple[str, ...]:
    """Read only the setting `host`. Parsing the whole fault would open the files that it names."""
    for setting in spec.partition(":")[2].split(","):
        key, _, value = setting.partition("=")
        if key.strip().lower() == "host":
            try:
                return tuple(parse_hosts(value.strip()))
            except (InputError, ValueError):
                break
    return ()
