"""The adversaries by name. A new one is a file beside this one, and an entry in `ADVERSARIES`."""

from typing import Any

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.units import check_robots_exist, parse_settings
from torus_swarm.robot.loading import load_code
from torus_swarm.robot.source import Source, find_code
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.adversaries.eager import Eager
from torus_swarm.scheduler.adversaries.fsync import FullySynchronous
from torus_swarm.scheduler.adversaries.mirror import Mirror
from torus_swarm.scheduler.adversaries.none import NoDelay
from torus_swarm.scheduler.adversaries.pct import Priorities
from torus_swarm.scheduler.adversaries.random_delays import RandomDelays
from torus_swarm.scheduler.adversaries.sequential import Sequential
from torus_swarm.scheduler.adversaries.ssync import SemiSynchronous
from torus_swarm.scheduler.adversaries.stale import Stale
from torus_swarm.scheduler.adversaries.starve import Starve

ADVERSARIES: dict[str, type[Adversary]] = {
    "none": NoDelay,
    "random": RandomDelays,
    "stale": Stale,
    "pct": Priorities,
    "starve": Starve,
    "fsync": FullySynchronous,
    "ssync": SemiSynchronous,
    "sequential": Sequential,
    "eager": Eager,
    "mirror": Mirror,
}
CAMPAIGN_ADVERSARIES = [name for name, kind in ADVERSARIES.items() if kind.suits_every_start]


def is_users_own(text: str) -> bool:
    """Whether this names a class, as FILE.py:CLASS or MODULE:CLASS."""
    name, _, rest = text.partition(":")
    return name.strip().lower() not in ADVERSARIES and (rest.isidentifier() or ".py" in text)


def adversary_kind(adversary: str | Source) -> type[Adversary]:
    """The class, to ask about its traits. A user's is not loaded, and has those of the base."""
    if isinstance(adversary, str) and not is_users_own(adversary):
        return _parse(adversary)[0]
    return Adversary


def find_adversary(text: str, robots: int) -> str | Source:
    """Check `NAME:key=value,…`, or resolve a user's class without running its code."""
    if is_users_own(text):
        return find_code(text, default_name="Adversary")
    check_robots_exist(_parse(text)[1].get("robot", ()), robots)
    return text


def create_adversary(found: str | Source) -> Adversary:
    if isinstance(found, str):
        kind, settings = _parse(found)
        return kind(**settings)
    own = load_code(found)
    if not (isinstance(own, type) and issubclass(own, Adversary)):
        raise InputError(f"{found} is no adversary. Derive the class from torus_swarm.Adversary.")
    try:
        return own()
    except Exception as error:
        raise InputError(f"{found}() raised {error!r}. It must work with no arguments.") from None


def _parse(text: str) -> tuple[type[Adversary], dict[str, Any]]:
    name, _, settings = text.partition(":")
    kind = ADVERSARIES.get(name.strip().lower())
    if kind is None:
        raise unknown_name("adversary", name, ADVERSARIES)
    return kind, parse_settings(settings, kind.settings)
