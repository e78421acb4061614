"""Capturing a function as it is in the caller's process, with the modules that it uses.

Other processes import those modules afresh. Where that gives other values than the caller has, as
after `knobs.FROZEN = True` or an edit with no reload, the caller's values travel with the function.
"""

import hashlib
import importlib
import inspect
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from msgspec.structs import replace

from torus_swarm.runtime.time_limit import OutOfTime, TimeLimit
from torus_swarm.runtime.workers import Workers
from torus_swarm.usercode.importer import Importer
from torus_swarm.usercode.installed import comes_with_us, is_installed
from torus_swarm.usercode.loading import SECONDS_TO_IMPORT
from torus_swarm.usercode.local_imports import capture, guess_names
from torus_swarm.usercode.pickling import Settings, pickled
from torus_swarm.usercode.source import Source

_SCALARS = bool, int, float, complex, str, bytes, type(None)
_Digests = dict[str, dict[str, bytes]]
"""For each module, a digest of each of its globals."""

# cloudpickle's registry belongs to the whole process, and Python 3.11 parses on one thread only.
_lock = threading.Lock()


def captured(function: Callable[..., object]) -> Source:
    """Return a `Source` for a function, with any globals that a fresh import would not give."""
    source, imports = _source_of(function, {})
    names = {*imports, *(module.name for module in source.modules)} - {"__main__"}
    loaded = sorted(name for name in names if not comes_with_us(_file_of(name) or __file__))
    if not loaded:
        return source
    with closing(Workers()) as workers:
        fresh = workers.call(_digests_after_import, source, loaded)
    changed = {
        name: {key: vars(sys.modules[name])[key] for key in keys}
        for name, digests in fresh.items()
        if (keys := [key for key, own in _digests_of(name).items() if digests.get(key) != own])
    }
    return _source_of(function, changed)[0] if changed else source


def _source_of(function: Callable[..., object], settings: Settings) -> tuple[Source, set[str]]:
    home = getattr(inspect.getmodule(function), "__file__", None)
    places = [*sys.path, *([str(Path(home).parent)] if home else []), "."]
    folders = [Path(place).absolute() for place in places if not is_installed(place)]
    with _lock:
        text, imports, words = pickled(function, settings)
        wanted = {*imports, *guess_names(words, "", folders)} - {"__main__"}
        modules = capture(folders, sorted(wanted))
    name = getattr(function, "__name__", type(function).__name__)
    located = [replace(each, folder=each.folder or str(folders[0])) for each in modules]
    return Source(f"<{name}>", "decide", text, str(Path.cwd()), tuple(located)), imports


def _digests_after_import(source: Source, names: list[str]) -> _Digests:
    """Import modules in a worker, and digest their globals.

    A module that fails is left out, since loading the function will then tell why.
    """
    Importer(source).install()
    imported = []
    with suppress(OutOfTime), TimeLimit(SECONDS_TO_IMPORT):
        for name in names:
            with suppress(Exception, SystemExit):
                importlib.import_module(name)
                imported.append(name)
    return {name: _digests_of(name) for name in imported}


def _digests_of(name: str) -> dict[str, bytes]:
    """Digest a module's globals.

    Of an installed module only the plain public settings count, since the rest is mostly caches.
    """
    is_own = _is_users(name)
    return {
        key: hashlib.sha256(_described(value, ()).encode(errors="replace")).digest()
        for key, value in list(vars(sys.modules[name]).items())
        if not key.startswith("__" if is_own else "_")
        and (is_own or type(value) in _SCALARS)
        and f"{name}.{key}" not in sys.modules
    }


def _described(value: Any, parents: tuple[int, ...]) -> str:
    """Describe a value with a text that is the same in any process, which a pickle is not."""
    if type(value) in _SCALARS:
        return hex(value) if type(value) is int else repr(value)
    if id(value) in parents:
        return "..."
    try:
        parts = [_described(part, (*parents, id(value))) for part in _parts_of(value)]
    except Exception:  # A lock, a file and the like have no content that could travel.
        parts = []
    in_order = sorted(parts) if isinstance(value, set | frozenset) else parts
    return f"{type(value).__name__}({','.join(in_order)})"


def _parts_of(value: Any) -> list[Any]:
    if type(value) in (list, tuple, set, frozenset):
        return list(value)
    if type(value) is dict:
        return list(value.items())
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, type | FunctionType) and not _is_users(value.__module__):
        return [value.__module__, value.__qualname__]
    if isinstance(value, FunctionType):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, vars(value)]
    if isinstance(value, type):
        return [value.__bases__, _without_caches(vars(value))]
    if isinstance(value, property):
        return [value.fget]
    if hasattr(value, "__wrapped__"):
        return [value.__wrapped__]
    return [list(part) if hasattr(part, "__next__") else part for part in value.__reduce_ex__(4)]


def _without_caches(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the attributes that Python adds to a class as it is used."""
    return {k: v for k, v in attributes.items() if k not in ("__slotnames__", "__annotations__")}


def _is_users(module: str) -> bool:
    file = _file_of(module)
    return module == "__main__" or (file is not None and not is_installed(file))


def _file_of(module: str) -> str | None:
    return getattr(sys.modules.get(module), "__file__", None)
