"""Capturing the modules that a user's code imports from beside it, without running any of them.

The search follows imports, wherever in a file they stand. It never walks a whole folder, which
may be someone's home.
"""

import ast
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

import msgspec

MAX_MODULE_BYTES = 4 << 20
"""The limit for all modules together, which travel in one message."""
_IMPORTS_BY_NAME = {"import_module", "__import__", "importlib", "pkgutil", "exec", "eval"}
_MOST_GUESSES = 50
_SHORTEST_PREFIX = 3


class Module(msgspec.Struct, frozen=True):
    """The code of one of the user's modules, as it was when the command began."""

    path: str
    """Its relative path, such as `rules.py` or `pack/__init__.py`."""
    code: bytes
    folder: str = ""
    """Where that path begins, if not in the algorithm's own folder."""

    @property
    def name(self) -> str:
        return ".".join(PurePosixPath(self.path).with_suffix("").parts).removesuffix(".__init__")


def capture(
    folders: Sequence[Path], names: Iterable[str] = (), text: str = ""
) -> tuple[Module, ...]:
    """Read the named modules, those that `text` imports, and all that they import in turn."""
    found: dict[str, Module] = {}
    wanted, seen, room = [*names, *_imports(text, "", folders)], set(), MAX_MODULE_BYTES
    while wanted:
        if (name := wanted.pop()) in seen or name.partition(".")[0] in ("", "torus_swarm"):
            continue
        seen.add(name)
        wanted.append(name.rpartition(".")[0])
        if not (place := locate(name, folders)):
            continue
        folder, path = place
        with suppress(OSError), (folder / path).open("rb") as file:
            if len(code := file.read(room + 1)) > room:
                warnings.warn(
                    f"{folder / path} is too large to be saved, or sent to other machines."
                    " Install it there.",
                    stacklevel=1,
                )
                continue
            room -= len(code)
            found[path] = Module(path, code, "" if folder == folders[0] else str(folder))
            wanted += _imports(code, ".".join(PurePosixPath(path).parent.parts), folders)
    return tuple(found[path] for path in sorted(found))


def locate(name: str, folders: Sequence[Path]) -> tuple[Path, str] | None:
    """The folder, and the path in it, of the file that Python would import."""
    stem = name.replace(".", "/")
    for folder in folders:
        for path in f"{stem}/__init__.py", f"{stem}.py":
            if os.path.isfile(folder / path):  # noqa: PTH113  It takes any name without raising.
                return folder, path
    return None


def has_relative_imports(text: str) -> bool:
    return any(isinstance(node, ast.ImportFrom) and node.level for node in _nodes(text))


def guess_names(words: Iterable[str], package: str, folders: Sequence[Path]) -> Iterator[str]:
    """Yield the modules that code with these strings may import by a name such as f"rules_{n}"."""
    for word in words:
        if not (match := re.match(r"(\.*)([\w.]*)($|[{%])", word)):
            continue
        parent, _, prefix = _absolute(match[2], len(match[1]), package).rpartition(".")
        if len(prefix) < _SHORTEST_PREFIX and not parent:
            yield prefix
            continue
        alike = [name for name in _members(parent, folders) if name.startswith(prefix)]
        for name in alike if len(alike) <= _MOST_GUESSES else [prefix]:
            yield f"{parent}.{name}".lstrip(".")


def _imports(code: str | bytes, package: str, folders: Sequence[Path]) -> Iterator[str]:
    identifiers, words = set(), set()
    for node in _nodes(code):
        match node:
            case ast.Import(aliases):
                yield from (alias.name for alias in aliases)
            case ast.ImportFrom(module, aliases, level):
                parent = _absolute(module or "", level, package).rstrip(".")
                names = [alias.name for alias in aliases]
                yield parent
                for name in _members(parent, folders) if names == ["*"] else names:
                    yield f"{parent}.{name}"
            case ast.Name(identifier) | ast.Attribute(attr=identifier) | ast.alias(identifier):
                identifiers.add(identifier)
            case ast.Constant(str(word)):
                words.add(word)
    if identifiers & _IMPORTS_BY_NAME:
        yield from guess_names(sorted(words | {f"{package}."}), package, folders)


def _absolute(name: str, level: int, package: str) -> str:
    return f"{package.rsplit('.', level - 1)[0]}.{name}" if level else name


def _members(package: str, folders: Sequence[Path]) -> list[str]:
    names = set()
    for folder in folders:
        with suppress(OSError, ValueError):
            entries = os.listdir(folder / package.replace(".", "/").lstrip("/"))  # noqa: PTH208
            names |= {entry.removesuffix(".py") for entry in entries}
    return sorted(name for name in names - {"__init__", "__main__"} if name.isidentifier())


def _nodes(code: str | bytes) -> Iterator[ast.AST]:
    """Yield the nodes of some code's syntax tree. Code that does not parse has none."""
    with suppress(SyntaxError, ValueError, RecursionError, MemoryError):
        yield from ast.walk(ast.parse(code))
