"""A function that no other process can import, as in a notebook, stored as the text of a module.

Such texts are saved with runs, so they name only what stays stable: the public names.
"""

import base64
import dis
import importlib
import inspect
import io
import operator
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, cached_property, lru_cache, partial
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from torus_swarm.errors import InputError
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.declare import declaration_of, in_every_direction
from torus_swarm.robot.algorithms import ALGORITHMS, decide
from torus_swarm.usercode.unpickling import PYTHON

_PACKAGE = "torus_swarm"
_TEXT = (
    "# For Python {}\nimport base64\nimport pickle\n\n"
    "decide = pickle.loads(base64.b64decode({!r}))\n"
)
_CACHED: Any = type(cache(len))

Settings = dict[str, dict[str, object]]


class Pickled(NamedTuple):
    text: str
    imports: set[str]
    """The modules that loading or calling it may import."""
    words: set[str]
    """The strings in those of its functions that import by a computed name."""


def pickled(function: Callable[..., object], settings: Settings) -> Pickled:
    """Pickle a function as the text of a module. Loading it first assigns the globals in
    `settings`.
    """
    home = getattr(inspect.getmodule(function), "__name__", _PACKAGE)
    is_own = home.partition(".")[0] not in (_PACKAGE, *sys.stdlib_module_names)
    assignments = [
        _Call(setattr, _Call(importlib.import_module, module), key, value)
        for module, values in settings.items()
        for key, value in values.items()
    ]
    file = io.BytesIO()
    pickler = _Pickler(file, by_name=settings.keys())
    edited = [name for name, values in settings.items() if any(map(callable, values.values()))]
    try:
        with _by_value({*edited, *([home] if is_own else [])}):
            pickler.dump(
                _Call(operator.getitem, [*assignments, function], -1) if settings else function
            )
    except Exception as error:
        if settings:
            raise InputError(
                f"A fresh import of {', '.join(settings)} gives other values than this process has,"
                f" and these cannot be sent to other processes ({error}). Put the change in the"
                " file, and reload the module."
            ) from None
        raise InputError(
            f"{function!r} cannot be sent to other processes ({error}). Put it in a file and name"
            " it as 'FILE.py:FUNCTION'."
        ) from None
    text = _TEXT.format(PYTHON, base64.b64encode(file.getvalue()).decode())
    return Pickled(text, pickler.imports | settings.keys(), pickler.words)


@contextmanager
def _by_value(names: set[str]) -> Iterator[None]:
    """Have cloudpickle copy these modules' code for a while, and not just name it."""
    with ExitStack() as stack:
        for name in names - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        yield


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Pickles our own objects by their public names, and notes which modules the result needs."""

    def __init__(self, file: io.BytesIO, by_name: Collection[str]) -> None:
        """The modules `by_name` are imported, even if their functions are pickled by value."""
        super().__init__(file)
        self._by_name = {name.partition(".")[0] for name in by_name}
        self.imports: set[str] = set()
        self.words: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        if own_way := _from_public_names(value) or _without_its_cache(value):
            return own_way
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] in self._by_name:
            self.imports.add(value.__name__)
            return importlib.import_module, (value.__name__,)
        reduced = super().reducer_override(value)
        if isinstance(value, CodeType):
            self._note_imports(value)
        elif isinstance(value, ModuleType):
            self.imports.add(value.__name__)
        elif isinstance(value, type | FunctionType | _CACHED) and reduced is NotImplemented:
            self.imports.add(value.__module__)
        return reduced

    def _note_imports(self, code: CodeType) -> None:
        parent = ""
        for instruction in dis.get_instructions(code):
            if instruction.opname == "IMPORT_NAME":
                self.imports.add(parent := instruction.argval)
            elif instruction.opname == "IMPORT_FROM":
                self.imports.add(f"{parent}.{instruction.argval}")
        if {"import_module", "__import__"} & set(code.co_names):
            self.words |= {each for each in code.co_consts if isinstance(each, str)}


def _from_public_names(value: Any) -> tuple[Any, tuple[Any, ...]] | None:
    """A call that gives this object of ours, as `__reduce__` would name it."""
    package = importlib.import_module(_PACKAGE)
    if value is ALGORITHMS:
        return getattr, (package, "ALGORITHMS")
    if value is decide:
        return getattr, (package, "decide")
    if isinstance(value, Algorithm):
        for name in ALGORITHMS:
            if ALGORITHMS[name] is value:
                return operator.getitem, (ALGORITHMS, name)
        decorator, claims, written = declaration_of(value)
        return operator.call, (_Call(partial(decorator, **claims)), written)
    inner_code = inspect.unwrap(in_every_direction).__code__.co_consts
    if isinstance(value, FunctionType) and value.__code__ in inner_code:
        return in_every_direction, (vars(value)["__wrapped__"],)
    is_named = isinstance(value, type | FunctionType) and value.__name__ in package.__all__
    if is_named and getattr(package, value.__name__) is value:
        return getattr, (package, value.__name__)
    return None


def _without_its_cache(value: Any) -> tuple[Any, ...] | None:
    """cloudpickle takes a cached function by its name, which another process may not know."""
    if isinstance(value, cached_property):
        return cached_property, (value.func,), {"attrname": value.attrname}
    if isinstance(value, _CACHED):
        by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        found = getattr(sys.modules.get(value.__module__), value.__qualname__, None)
        if value.__module__ in by_value or found is not value:
            decorator = _Call(partial(lru_cache, **value.cache_parameters()))
            return operator.call, (decorator, value.__wrapped__)
    return None


class _Call:
    """A function call that is made when it is unpickled, and stands for its result."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, *arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.call, self._call
