"""The faults by name, and how `--fault` is read."""

from collections.abc import Callable

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.units import (
    check_robots_exist,
    parse_count,
    parse_probability,
    parse_robots,
    parse_seconds,
    parse_settings,
)
from torus_swarm.scheduler.faults import network, outside_model, processes
from torus_swarm.scheduler.faults.base import Fault, Occasion

_KINDS: tuple[type[Fault], ...] = (
    network.Drop,
    network.Duplicate,
    network.Reorder,
    network.Partition,
    processes.Pause,
    processes.Restart,
    processes.RestartScheduler,
    processes.RestartCoordinator,
    outside_model.Crash,
    outside_model.Byzantine,
    outside_model.Misread,
    outside_model.Displace,
)
FAULTS = {kind.name: kind for kind in _KINDS}
_TRIGGERS: dict[str, Callable[[str], object]] = {
    "rate": parse_probability,
    "after": parse_count,
    "at": parse_seconds,
}
_DEFAULT_MESSAGE_RATE = 0.1


def parse_fault(text: str, robots: int) -> Fault:
    name, _, rest = text.partition(":")
    kind = FAULTS.get(name.strip().lower())
    if kind is None:
        raise unknown_name("fault", name, FAULTS)
    victims = {"robot": parse_robots} if kind.has_victim else {}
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
