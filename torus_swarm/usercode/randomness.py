"""The random generators that users' code may draw from."""

import gc
import random
import sys
from collections.abc import Iterable
from typing import Any

Generator = Any
"""A `random.Random`, or the bit generator inside one of numpy's."""


def find_generators() -> list[Generator]:
    """Find the global generators of `random` and numpy, and all that imports have made."""
    kinds: tuple[type, ...] = (random.Random,)
    if numpy_random := sys.modules.get("numpy.random"):
        kinds += (numpy_random.BitGenerator,)
    # An agent freezes its objects before it forks, which hides them from `get_objects`.
    was_frozen = gc.get_freeze_count()
    gc.unfreeze()
    objects = gc.get_objects()
    if was_frozen:
        gc.freeze()
    return [
        each
        for each in objects
        if issubclass(type(each), kinds) and not isinstance(each, random.SystemRandom)
    ]


def fingerprint(generators: Iterable[Generator]) -> list[object]:
    """Return a value for each generator that changes whenever it is drawn from."""
    return [
        each.getstate() if isinstance(each, random.Random) else _comparable(each.state)
        for each in generators
    ]


def reseed(generators: Iterable[Generator]) -> None:
    """Seed generators from the system. Forked processes would otherwise all draw the same
    numbers.
    """
    for each in generators:
        if isinstance(each, random.Random):
            random.Random.seed(each)
        else:
            each.state = type(each)().state


def _comparable(state: Any) -> object:
    if isinstance(state, dict):
        return [_comparable(value) for value in state.values()]
    return state.tobytes() if hasattr(state, "tobytes") else state
