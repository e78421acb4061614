"""The faults by name. A new one is a file beside this one, and an entry in `_KINDS`.

The scheduler injects a fault, but the world, the launcher and every reader of a trace act on its
line. So faults lie below them all.
"""

from collections.abc import Callable

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.faults import (
    byzantine,
    crash,
    displace,
    drop,
    duplicate,
    misread,
    partition,
    pause,
    recolour,
    reorder,
    restart,
    restart_coordinator,
    restart_scheduler,
)
from torus_swarm.faults.base import Fault, Occasion
from torus_swarm.files.events import Faulted
from torus_swarm.files.units import (
    check_robots_exist,
    parse_count,
    parse_probability,
    parse_robots,
    parse_seconds,
    parse_settings,
)

_KINDS: tuple[type[Fault], ...] = (
    drop.Drop,
    duplicate.Duplicate,
    reorder.Reorder,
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
_TRIGGERS: dict[str, Callable[[str], object]] = {
    "rate": parse_probability,
    "after": parse_count,
    "at": parse_seconds,
}
_DEFAULT_MESSAGE_RATE = 0.1


def kind_of(event: Faulted) -> type[Fault]:
    """A fault that only a later release knows does no more than its line spells out."""
    return FAULTS.get(event.fault, Fault)


def parse_fault(text: str, robots: int) -> Fault:
    name, _, rest = text.partition(":")
    kind = FAULTS.get(name.strip().lower())
    if kind is None:
        raise unknown_name("fault", name, FAULTS)
    victims = {"robot": parse_robots} if kind.kills is None else {}
    try:
        settings = parse_settings(rest, {**_TRIGGERS, **victims, **kind.settings})
        check_robots_exist(settings.get("robot", ()), robots)
    except InputError as error:
        raise InputError(f"In the fault {text!r}: {error}") from None
    if not _TRIGGERS.keys() & settings.keys():
        settings |= (
            {"after": 1} if kind.occasion is Occasion.MOVE else {"rate": _DEFAULT_MESSAGE_RATE}
        )
    return kind(**settings)
