"""The adversaries, which decide when each held message is released.

`base.py` has the interface, so begin there. `paced.py` has `random`, `starve` and `eager`, and
`rounds.py` has the synchronous ones. `by_hand.py` obeys a player, and each other module is one
adversary. A new one is a class in this folder, and an entry in `ADVERSARIES`.

This module finds an adversary by name, and loads, checks and saves one of the user's own.
"""

import difflib
import inspect
from numbers import Real
from pathlib import Path
from types import CodeType
from typing import Any

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.folders import save
from torus_swarm.files.units import check_robots_exist, parse_settings
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.scheduler.adversaries.mirror import Mirror
from torus_swarm.scheduler.adversaries.none import NoDelay
from torus_swarm.scheduler.adversaries.paced import Eager, RandomDelays, Starve
from torus_swarm.scheduler.adversaries.pct import Priorities
from torus_swarm.scheduler.adversaries.rounds import FullySynchronous, SemiSynchronous, Sequential
from torus_swarm.scheduler.adversaries.stale import Stale
from torus_swarm.usercode.loading import load_code
from torus_swarm.usercode.source import SAVED_NAME, Source, capture_code, find_code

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
SAVED_ADVERSARY = "saved-adversary.py"
_HOOKS = "on_hold", "on_change", "max_hold"

AdversaryLike = str | type[Adversary]


def is_users_own(text: str) -> bool:
    """Whether this names a class, as FILE.py:CLASS or MODULE:CLASS."""
    name, _, rest = text.partition(":")
    return name.strip().lower() not in ADVERSARIES and (rest.isidentifier() or ".py" in text)


def adversary_kind(adversary: str | Source) -> type[Adversary]:
    """The class, to ask about its traits. A user's is not loaded, and has those of the base."""
    if isinstance(adversary, str) and not is_users_own(adversary):
        return _parse(adversary)[0]
    return Adversary


def find_adversary(given: AdversaryLike | Source, robots: int) -> str | Source:
    """Check `NAME:key=value,…`, or resolve a user's class without running its code."""
    if isinstance(given, Source):
        return given
    if not isinstance(given, str):
        return capture_adversary(given)
    if is_users_own(given):
        return find_code(given, default_name="Adversary")
    check_robots_exist(_parse(given)[1].get("robot", ()), robots)
    return given


def capture_adversary(given: object) -> Source:
    if not (isinstance(given, type) and issubclass(given, Adversary)):
        raise InputError(
            f"{given!r} is no adversary. Give a name, or a class derived from torus_swarm.Adversary"
            " and not an instance of it."
        )
    return capture_code(given)


def saved_reference(found: str | Source) -> str:
    """How a settings file names it. A class that no file holds is saved beside that file."""
    is_saved = isinstance(found, Source) and found.is_captured
    return f"{SAVED_ADVERSARY}:decide" if is_saved else str(found)


def save_adversary(folder: Path, found: str | Source) -> None:
    if isinstance(found, Source) and found.is_captured:
        save_class(folder / SAVED_ADVERSARY, found)


def save_class(path: Path, captured: Source) -> None:
    for name, data in captured.saved_files.items():
        save(path if name == SAVED_NAME else path.parent / name, data)


def create_adversary(found: str | Source) -> Adversary:
    """Make an instance of a bundled adversary, or of a user's class.

    A user's class is first checked for mistakes that would silently change the schedule.
    """
    if isinstance(found, str):
        kind, settings = _parse(found)
        return kind(**settings)
    own = load_code(found)
    if not (isinstance(own, type) and issubclass(own, Adversary)):
        raise InputError(f"{found} is no adversary. Derive the class from torus_swarm.Adversary.")
    for hook in own.on_hold, own.on_change:
        if inspect.isgeneratorfunction(hook) or inspect.iscoroutinefunction(hook):
            raise InputError(
                f"{found}.{hook.__name__} has `yield` or `async`, so its body would never run. Make"
                " it a plain method."
            )
    _refuse_misspelt_hooks(own, str(found))
    try:
        adversary = own()
    except Exception as error:
        raise InputError(f"{found}() raised {error!r}. It must work with no arguments.") from None
    longest: object = adversary.max_hold
    if isinstance(longest, bool) or not (isinstance(longest, Real) and float(longest) >= 0):
        raise InputError(
            f"{found} has max_hold = {longest!r}. Give a number of seconds from 0 up, or math.inf."
        )
    return adversary


def _refuse_misspelt_hooks(own: type[Adversary], reference: str) -> None:
    """Refuse a name that resembles a hook which the class leaves as it is.

    The scheduler would never use it, and the run would pass under another adversary than was meant.
    Names that the class's own methods use are its helpers, whatever they resemble.
    """
    classes = [
        kind for kind in own.__mro__ if kind not in (*ADVERSARIES.values(), Adversary, object)
    ]
    members = {name: value for kind in classes for name, value in vars(kind).items()}
    used = {
        name for value in members.values() for name in _names_in(getattr(value, "__code__", None))
    }
    unset = [hook for hook in _HOOKS if hook not in members]
    for name in sorted(members.keys() - used - set(dir(Adversary))):
        meant = difflib.get_close_matches(name.lower(), unset, n=1, cutoff=0.75)
        looks_like_a_hook = name.startswith("on_") and _HOOKS[0] in unset and _HOOKS[1] in unset
        if meant or looks_like_a_hook:
            raise InputError(
                f"{reference} defines {name}, which the scheduler never uses. Rename it"
                f" {(meant or unset)[0]}, or remove it. It knows {', '.join(_HOOKS)}."
            )


def _names_in(code: CodeType | None) -> set[str]:
    """The attributes and globals that a function's code refers to, in nested functions too."""
    if code is None:
        return set()
    nested = (each for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*map(_names_in, nested))


def _parse(text: str) -> tuple[type[Adversary], dict[str, Any]]:
    name, _, settings = text.partition(":")
    kind = ADVERSARIES.get(name.strip().lower())
    if kind is None:
        raise unknown_name("adversary", name, ADVERSARIES)
    return kind, parse_settings(settings, kind.settings)
