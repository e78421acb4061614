"""Checks the arguments of the public functions and classes against their annotations.

Put `@checks_arguments` on a function, or call `check_fields` in a dataclass's `__post_init__`.
Each annotation is compiled once into a `_Type`, which reads a value in two passes. The first
accepts only what is of that type. The second also converts what can mean just one thing: "8" or 8.0
for an int, 1 or "true" for a bool, and a path for a string. Anything else raises InputError.

numpy's numbers always become Python's. A string is never a list, a bool is never a number, and NaN
is never accepted. `Any` accepts everything, and so does a protocol unless it is runtime-checkable.
`Annotated[T, function]` passes a T through the function, which may convert it or raise InputError.
Whether a number is in range, or a name exists, is left to the function that is called.
"""

import inspect
import math
import reprlib
from collections import abc
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields
from enum import Enum
from functools import cache, wraps
from numbers import Number
from os import PathLike, fspath
from types import NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Literal,
    NamedTuple,
    ParamSpec,
    TypeVar,
    Union,
    Unpack,
    get_args,
    get_origin,
    get_type_hints,
)

import msgspec

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.model.numbers import is_from_numpy, plain

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_SCALAR_NAMES = {bool: "True or False", int: "a whole number", float: "a number", str: "a string"}

# A field that holds a string of letters, and may also be given as a list of them, or as None.
if TYPE_CHECKING:
    Letters = str
else:
    Letters = Annotated[str | abc.Sequence[str] | None, lambda letters: "".join(letters or "")]


def checks_arguments(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a function refuse arguments that do not fit its annotations, with an InputError."""
    signature = inspect.signature(function)
    kinds = {name: parameter.kind for name, parameter in signature.parameters.items()}
    positional = [name for name in kinds if kinds[name] <= inspect.Parameter.POSITIONAL_OR_KEYWORD]

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        types, takes_any_keyword = _parameters_of(function)
        for name in () if takes_any_keyword else sorted(kwargs.keys() - types.keys()):
            raise _BadCall(str(unknown_name(f"argument of {function.__name__}", name, types)))
        if kwargs or len(args) != len(kinds):
            try:
                signature.bind(*args, **kwargs)
            except TypeError as error:
                raise _BadCall(f"{function.__name__}(): {error}. See its help().") from None
        named = zip(positional, args, strict=False)
        values: Any = [_read(name, value, types) for name, value in named]
        keywords: Any = {name: _read(name, value, types) for name, value in kwargs.items()}
        values += args[len(positional) :]
        return function(*values, **keywords)

    checked.__signature__ = _with_keywords_unpacked(signature)  # type: ignore[attr-defined]
    return checked


def _with_keywords_unpacked(signature: inspect.Signature) -> inspect.Signature:
    """Return the signature for `help`. It leaves out private parameters.

    It lists the keys of `**keywords: Unpack[…]`, if each may be None.
    """
    public = [each for name, each in signature.parameters.items() if not name.startswith("_")]
    *named, last = public
    if get_origin(last.annotation) is not Unpack:
        return signature.replace(parameters=public)
    hints = _hints_of(get_args(last.annotation)[0])
    if not all(NoneType in get_args(hint) for hint in hints.values()):
        return signature
    keywords = (
        inspect.Parameter(name, last.KEYWORD_ONLY, default=None, annotation=hint)
        for name, hint in hints.items()
    )
    return signature.replace(parameters=[*named, *keywords])


def check_fields(instance: Any) -> None:
    """Check and convert the fields of a dataclass, even a frozen one, in place."""
    types = _fields_of(type(instance))  # type: ignore[arg-type]
    for name in types:
        object.__setattr__(instance, name, _read(name, getattr(instance, name), types))


class _BadCall(InputError, TypeError):
    """An argument is unknown or missing. Callers may expect Python's own TypeError for that."""


class _Mismatch(Exception):
    """The value is not of the type."""


class _Type(NamedTuple):
    """A compiled annotation."""

    names: tuple[str, ...]
    """What to give, as in "a string", for each alternative."""
    read: Callable[[Any, bool], Any]
    """Takes a value and whether to convert it. Returns the value to use, or raises _Mismatch."""


_ANYTHING = _Type(("anything",), lambda value, converts: value)


def _read(name: str, given: Any, types: Mapping[str, _Type]) -> Any:
    expected = types.get(name, _ANYTHING)
    # Each alternative of a union may look through the items, which an iterator allows only once.
    value = plain(list(given) if isinstance(given, Iterator) else given)
    for converts in False, True:
        try:
            return expected.read(value, converts)
        except _Mismatch:
            continue
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    if isinstance(value, float) and math.isnan(value) and "a number" in expected.names:
        raise InputError(f"{name}=nan is the wrong kind of value. Give a positive number.")
    raise InputError(
        f"{name}={reprlib.repr(value)} is the wrong kind of value. Give {_either(expected)}."
    )


def _either(expected: _Type) -> str:
    *others, last = expected.names
    return f"{', '.join(others)} or {last}" if others else last


@cache
def _parameters_of(function: Callable[..., Any]) -> tuple[dict[str, _Type], bool]:
    """Return the type of each named parameter, and whether other keywords are allowed too."""
    hints, takes_any_keyword = _hints_of(function), False
    annotations: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        hint = hints.get(name, Any)
        if get_origin(hint) is Unpack:
            annotations |= _hints_of(get_args(hint)[0])
        elif parameter.kind is parameter.VAR_KEYWORD:
            takes_any_keyword = True
        else:
            annotations[name] = hint
    return {name: _compile(hint) for name, hint in annotations.items()}, takes_any_keyword


@cache
def _fields_of(dataclass: Any) -> dict[str, _Type]:
    hints = _hints_of(dataclass)
    return {field.name: _compile(hints[field.name]) for field in fields(dataclass)}


class _NumpyGrid:
    """Stands in for `NDArray[np.bool_]` in annotations, so that numpy need not be imported."""

    bool_ = bool

    def __class_getitem__(cls, dtype: object) -> type:
        return cls


def _hints_of(annotated: object) -> dict[str, Any]:
    numpy_names = {"np": _NumpyGrid, "NDArray": _NumpyGrid}
    return get_type_hints(annotated, localns=numpy_names, include_extras=True)


def _compile(hint: Any) -> _Type:
    origin, parameters = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        return _union([_compile(each) for each in parameters])
    if origin is Annotated:
        return _passed_through(_compile(parameters[0]), filter(callable, parameters[1:]))
    if origin is Literal:
        return _tested(" or ".join(map(repr, parameters)), lambda value: value in parameters)
    if origin in _SCALAR_NAMES:
        return _scalar(origin)
    if origin is tuple and parameters and parameters[-1] is not ...:
        return _fixed_tuple([_compile(each) for each in parameters])
    if origin in (abc.Iterable, abc.Collection, abc.Sequence, list, tuple, set, frozenset):
        return _collection(origin, _compile(parameters[0]) if parameters else _ANYTHING)
    return _class(origin, parameters)


def _class(kind: Any, parameters: tuple[Any, ...]) -> _Type:
    if kind in (Any, object) or not isinstance(kind, type):
        return _ANYTHING
    if vars(kind).get("_is_protocol") and not vars(kind).get("_is_runtime_protocol"):
        return _ANYTHING
    if kind is type and parameters:
        return _tested(
            f"a class derived from {parameters[0].__name__} (not an instance)",
            lambda value: isinstance(value, type) and issubclass(value, parameters[0]),
        )
    if kind is _NumpyGrid:
        return _tested("a numpy grid", lambda value: is_from_numpy(value) and value.ndim == 2)
    if issubclass(kind, Enum):
        return _enumeration(kind)
    kind = PathLike if issubclass(kind, PathLike) else kind
    names: dict[object, str] = {NoneType: "None", PathLike: "a path", abc.Callable: "a function"}
    return _tested(names.get(kind, f"a {kind.__name__}"), lambda value: isinstance(value, kind))


def _tested(name: str, fits: Callable[[Any], bool]) -> _Type:
    def read(value: Any, converts: bool) -> Any:
        if not fits(value):
            raise _Mismatch
        return value

    return _Type((name,), read)


def _union(alternatives: list[_Type]) -> _Type:
    def read(value: Any, converts: bool) -> Any:
        for alternative in alternatives:
            with suppress(_Mismatch):
                return alternative.read(value, converts)
        raise _Mismatch

    return _Type(tuple(dict.fromkeys(name for each in alternatives for name in each.names)), read)


def _passed_through(base: _Type, functions: Iterable[Callable[[Any], Any]]) -> _Type:
    steps = list(functions)

    def read(value: Any, converts: bool) -> Any:
        value = base.read(value, converts)
        for step in steps:
            value = step(value)
        return value

    return _Type(base.names, read)


def _scalar(kind: type) -> _Type:
    exact_kinds = (int, float) if kind is float else kind

    def read(value: Any, converts: bool) -> Any:
        if isinstance(value, bool) and kind is not bool:
            raise _Mismatch
        if not isinstance(value, exact_kinds):
            if not converts:
                raise _Mismatch
            value = _converted(value, kind)
        if isinstance(value, float) and math.isnan(value):
            raise _Mismatch
        return value

    return _Type((_SCALAR_NAMES[kind],), read)


def _converted(value: Any, kind: type) -> Any:
    """Convert a scalar by the rules of a settings file, which msgspec applies there too."""
    if kind is bool and value is None:
        return False
    try:
        if isinstance(value, PathLike) and kind is str:
            value = fspath(value)
        elif isinstance(value, Number) and not isinstance(value, int):
            value = float(value)  # type: ignore[arg-type]
        return msgspec.convert(value, kind, strict=False)
    except (msgspec.ValidationError, TypeError, ValueError):
        raise _Mismatch from None


def _enumeration(kind: type[Enum]) -> _Type:
    def read(value: Any, converts: bool) -> Any:
        try:
            return kind(value)
        except ValueError:
            raise _Mismatch from None

    return _Type(tuple(repr(member.value) for member in kind), read)


def _items_of(value: Any) -> list[Any]:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise _Mismatch
    return list(map(plain, value))


def _fixed_tuple(members: list[_Type]) -> _Type:
    def read(value: Any, converts: bool) -> Any:
        if not isinstance(value, abc.Sequence) or len(value) != len(members):
            raise _Mismatch
        pairs = zip(members, _items_of(value), strict=True)
        return tuple(member.read(item, converts) for member, item in pairs)

    return _Type((f"({', '.join(map(_either, members))})",), read)


def _collection(kind: Any, member: _Type) -> _Type:
    """Any iterable but a string will do. It is rebuilt only if it or an item has to change."""

    def read(value: Any, converts: bool) -> Any:
        if isinstance(value, range) and isinstance(value, kind):
            for first in value[:1]:  # It may be too long to list, and its items are all alike.
                member.read(first, converts)
            return value
        items = [member.read(item, converts) for item in _items_of(value)]
        is_unchanged = isinstance(value, kind) and all(
            new is old for new, old in zip(items, value, strict=False)
        )
        return value if is_unchanged else items if inspect.isabstract(kind) else kind(items)

    each = "" if member is _ANYTHING else f" (each item {_either(member)})"
    return _Type((f"a list{each}",), read)
