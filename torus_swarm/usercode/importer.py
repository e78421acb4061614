"""Python's import system, made to take a user's modules from what was captured of them."""

import linecache
import sys
from collections.abc import Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from torus_swarm.usercode.installed import is_installed
from torus_swarm.usercode.source import Source


class Importer(MetaPathFinder):
    """Finds a user's modules among those that were captured.

    It stays installed for good, because a function may import something when it is called.
    """

    def __init__(self, source: Source) -> None:
        self._folder = source.folder
        self._modules = {module.name: module for module in source.modules}

    def install(self) -> None:
        """Put it in front of the search of folders, and forget other code's modules of the same
        names.
        """
        packages = {name.partition(".")[0] for name in self._modules}
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] in packages and self._is_anothers(name, module):
                forget_package(name.partition(".")[0])
        sys.meta_path.insert(sys.meta_path.index(_first_to_search_folders()), self)
        if self._folder and self._folder not in sys.path:
            sys.path.insert(0, self._folder)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if module := self._modules.get(name):
            file = str(Path(module.folder or self._folder, module.path))
            return spec_from_file_location(name, file, loader=_Loader(name, file, module.code))
        if any(each.startswith(f"{name}.") for each in self._modules):
            # A folder with no __init__.py. On another host there is no such folder.
            return PathFinder.find_spec(name, path) or ModuleSpec(name, None, is_package=True)
        if any(isinstance(each, Importer) and name in each._modules for each in sys.meta_path):
            return None
        spec = PathFinder.find_spec(name, path)
        if (
            spec
            and isinstance(spec.loader, SourceFileLoader)
            and not is_installed(spec.loader.path)
        ):
            spec.loader = _Loader(name, spec.loader.path)
        return spec

    def _is_anothers(self, name: str, module: ModuleType) -> bool:
        loader, own = getattr(module, "__loader__", None), self._modules.get(name)
        return isinstance(loader, _Loader) and own is not None and loader.code != own.code


class _Loader(SourceFileLoader):
    """Loads a user's module from its source, and never from a .pyc file.

    Such a file goes stale unnoticed when an edit keeps the source's size and second.
    """

    def __init__(self, name: str, path: str, code: bytes | None = None) -> None:
        super().__init__(name, path)
        self.code = code

    def get_code(self, name: str | None) -> CodeType:
        code = self.get_data(self.path) if self.code is None else self.code
        compiled = compile(code, self.path, "exec", dont_inherit=True)
        show_in_tracebacks(self.path, decode_source(code))
        return compiled


def show_in_tracebacks(path: str, text: str) -> None:
    """Make tracebacks show the lines that ran, even on a host that lacks the file."""
    linecache.cache[path] = (0, None, text.splitlines(keepends=True), path)


def forget_package(package: str) -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        del sys.modules[name]


def forget_users_modules() -> None:
    for name, module in list(sys.modules.items()):
        if isinstance(getattr(module, "__loader__", None), _Loader):
            forget_package(name.partition(".")[0])


def _first_to_search_folders() -> Any:
    return next(f for f in sys.meta_path if f is PathFinder or isinstance(f, Importer))
