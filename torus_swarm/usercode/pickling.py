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
from collections.abc import Callable
from functools import partial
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


class Pickled(NamedTuple):
    text: str
    imports: set[str]
    """The modules that loading or calling it may import."""
    words: set[str]
    """The strings in those of its functions that import by a computed name."""


def pickled(function: Callable[..., object]) -> Pickled:
    module, file = inspect.getmodule(function), io.BytesIO()
    by_value = module is not None and module.__name__.partition(".")[0] != _PACKAGE
    by_value &= getattr(module, "__name__", "") not in sys.stdlib_module_names
    pickler = _Pickler(file)
    try:
        if by_value:
            cloudpickle.register_pickle_by_value(module)
        pickler.dump(function)
    except Exception as error:
        raise InputError(
            f"{function!r} cannot be sent to other processes ({error}). Put it in a file and name"
            " it as 'FILE.py:FUNCTION'."
        ) from None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)
    text = _TEXT.format(PYTHON, base64.b64encode(file.getvalue()).decode())
    return Pickled(text, pickler.imports, pickler.words)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.imports: set[str] = set()
        self.words: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        if public := _from_public_names(value):
            return public
        reduced = super().reducer_override(value)
        if isinstance(value, CodeType):
            self._note_imports(value)
        elif isinstance(value, ModuleType):
            self.imports.add(value.__name__)
        elif isinstance(value, type | FunctionType) and reduced is NotImplemented:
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
    if isinstance(value, FunctionType) and value.__code__ in in_every_direction.__code__.co_consts:
        return in_every_direction, (vars(value)["__wrapped__"],)
    is_named = isinstance(value, type | FunctionType) and value.__name__ in package.__all__
    if is_named and getattr(package, value.__name__) is value:
        return getattr, (package, value.__name__)
    return None


class _Call(NamedTuple):
    """It is unpickled as what the function returns."""

    function: Callable[[], object]

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.call, (self.function,)
