"""Turns numpy's numbers into Python's own.

numpy's integers are no `int`: they seed nothing, cannot be saved, and may wrap around.
"""

from dataclasses import fields
from operator import attrgetter
from typing import Any

_FULL_NAME = attrgetter("__module__", "__name__")
_NUMPY_BASES = {("numpy", "generic"), ("numpy", "ndarray")}


def is_from_numpy(value: object) -> bool:
    """Whether a value is one of numpy's. It goes by class names, so numpy need not be loaded."""
    return not _NUMPY_BASES.isdisjoint(map(_FULL_NAME, type(value).__mro__))


def plain(value: Any) -> Any:
    """Return the value with Python's numbers. A 2D array is kept, because it may be a grid."""
    if is_from_numpy(value) and value.ndim < 2:
        return value.tolist()
    if type(value) in (list, tuple):
        return type(value)(map(plain, value))
    return value


def restore_fields(instance: Any, state: dict[str, Any] | list[Any]) -> None:
    """Restore a pickled dataclass. Use it as `__setstate__`.

    Earlier releases pickled some classes as a list of their first fields.
    """
    in_order = [each.name for each in fields(instance)]
    vars(instance).update(state if isinstance(state, dict) else zip(in_order, state, strict=False))
