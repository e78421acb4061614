"""The faults that a run can inject, and the parser of `--fault NAME:key=value,…`.

Each kind of fault is a subclass of `Fault`. An instance holds the settings that say when it is
*due* and whom it may hit. One occurrence of it is a *strike*. The scheduler decides when a fault
strikes, and has a `Faulted` line written to the trace. The coordinator's world, the launcher and
every reader of a trace then act on that line, so this package lies below them all.

Where to begin
    base.py        The class `Fault`. drop.py is the simplest subclass.

The others
    Messages       drop.py, duplicate.py, reorder.py, latency.py and partition.py.
    Processes      pause.py, restart.py, restart_scheduler.py and restart_coordinator.py.
    The model      crash.py, byzantine.py, misread.py, displace.py and recolour.py. An algorithm
                   has to survive these only if it claims to. tolerance.py reads such claims.
    Shared         interruption.py, the base of `pause` and `partition`.

To add a fault, write a file beside this one, and add its class to `_KINDS`. Reports show the first
line of that file's docstring as the fault's description.
"""

from collections.abc import Collection
from typing import Any

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.faults import (
    byzantine,
    crash,
    displace,
    drop,
    duplicate,
    latency,
    misread,
    partition,
    pause,
    recolour,
    reorder,
    restart,
    restart_coordinator,
    restart_scheduler,
)
from torus_swarm.faults.base import Fault, Occasion, Parsers
from torus_swarm.files.events import Faulted
from torus_swarm.files.units import (
    check_robots_exist,
    one_of,
    parse_count,
    parse_hosts,
    parse_probability,
    parse_robots,
    parse_seconds,
    parse_settings,
)

_KINDS: tuple[type[Fault], ...] = (
    drop.Drop,
    duplicate.Duplicate,
    reorder.Reorder,
    latency.Latency,
    partition.Partition,
    pause.Pause,
    restart.Restart,
    restart_scheduler.RestartScheduler,
    restart_coordinator.RestartCoordinator,
    crash.Crash,
    byzantine.Byzantine,
    misread.Misread,
    displace.Displace,
    recolour.Recolour,
)
FAULTS = {kind.name: kind for kind in _KINDS}
_TIMING: Parsers = {
    "rate": parse_probability,
    "after": parse_count,
    "at": parse_seconds,
    "until": parse_seconds,
    "every": parse_seconds,
}
_VICTIMS: Parsers = {"robot": parse_robots, "host": parse_hosts}
_DIRECTION: Parsers = {"direction": one_of("up", "down", "both")}
_DEFAULT_MESSAGE_RATE = 0.1
_SHORTEST_INTERVAL = 0.001


def kind_of(event: Faulted) -> type[Fault]:
    """The class of a recorded fault. One that only a later release knows gets the base class."""
    return FAULTS.get(event.fault, Fault)


def kind_named_in(spec: str) -> type[Fault]:
    """The class of a fault such as `drop:rate=0.1`. Its settings are not read."""
    name = spec.partition(":")[0]
    if (kind := FAULTS.get(name.strip().lower())) is None:
        raise unknown_name("fault", name, FAULTS)
    return kind


def parse_fault(spec: str, robots: int, is_live: bool = False) -> Fault:
    """Read `NAME:key=value,…` for a swarm of so many robots.

    A fault that `is_live` is injected into a running swarm. With no trigger it is due at once,
    where one that is given in advance waits for the first move.
    """
    kind = kind_named_in(spec)
    parsers = {
        **_TIMING,
        **({} if kind.kills else _VICTIMS),
        **(_DIRECTION if kind.is_directed else {}),
        **kind.settings,
    }
    try:
        settings = parse_settings(spec.partition(":")[2], parsers)
        check_robots_exist(settings.get("robot", ()), robots)
        settings |= _default_trigger(kind, settings, is_live)
        if settings.get("direction") == "both":
            del settings["direction"]
        fault = kind(**settings)
        _check_settings_agree(fault)
    except InputError as error:
        raise InputError(f"In the fault {spec!r}: {error}") from None
    return fault


def check_hosts_exist(named: Collection[str], known: Collection[str]) -> None:
    """Raise InputError if a fault names a host that is not in the run."""
    for host in named:
        if host not in known:
            raise InputError(
                f"A fault names the host {host!r}, which is not in this run. Its hosts are:"
                f" {', '.join(known)}."
            )


def _default_trigger(kind: type[Fault], given: dict[str, Any], is_live: bool) -> dict[str, Any]:
    """The settings that say when a fault strikes, as far as the user has left that open."""
    if "every" in given:
        return {"at": given.get("at", given["every"])}
    if "rate" in given or kind.occasion is Occasion.CONTINUOUS:
        return {}
    has_a_start = "after" in given or "at" in given
    if kind.occasion is Occasion.MOVE:
        return {} if has_a_start or is_live else {"after": 1}
    return {} if has_a_start and "until" not in given else {"rate": _DEFAULT_MESSAGE_RATE}


def _check_settings_agree(fault: Fault) -> None:
    """Raise InputError if two settings of a fault contradict each other."""
    if fault.robot and fault.host:
        raise InputError("robot and host both name the victims. Keep one, or give two faults.")
    if fault.occasion is Occasion.CONTINUOUS and (fault.rate, fault.every) != (None, None):
        raise InputError(
            f"{fault.name} applies to every message from `at` to `until`, so it takes neither rate"
            " nor every. To delay only some messages, use reorder."
        )
    if fault.rate is not None and fault.every is not None:
        raise InputError("rate and every both repeat the fault. Keep one.")
    if fault.every is not None and fault.every < _SHORTEST_INTERVAL:
        raise InputError("every is too short. Give 1ms or more.")
    if fault.until is not None and fault.until <= fault.at:
        raise InputError(
            f"it would end at {fault.until:g} s, and not begin before {fault.at:g} s. Give a later"
            " until, which is a time like at and not a length."
        )
