"""Finding the code that a user names, in a form that can travel to other processes and hosts."""

import importlib.util
import re
import sys
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

import msgspec

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.folders import save
from torus_swarm.files.tables import TABLE_SUFFIXES, is_a_table
from torus_swarm.files.textfile import TextFile, is_file
from torus_swarm.model.view import Decide
from torus_swarm.robot.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, decide
from torus_swarm.usercode.installed import is_installed
from torus_swarm.usercode.local_imports import (
    Module,
    capture,
    has_relative_imports,
    locate,
)
from torus_swarm.usercode.program import PROGRAM_SUFFIX, Program, find_program
from torus_swarm.usercode.unpickling import PICKLED, PICKLED_OPENING

MAX_SOURCE_BYTES = 512 * 1024
MAX_DATA_BYTES = 256 << 20
SAVED_NAME = "saved-algorithm.py"
SAVED_TABLES = {suffix: f"saved-algorithm{suffix}" for suffix in TABLE_SUFFIXES}
SAVED_PROGRAM = f"saved-algorithm{PROGRAM_SUFFIX}"
SAVED_MODULES = "saved-modules"
EXEC = "exec:"
"""What begins the name of an algorithm that is a program."""


class Source(msgspec.Struct, frozen=True):
    """All that another process, on any host, needs to load a function, class, table or program."""

    target: str
    """A module's name, or the path of a file or a package. For a program, all of its name."""
    function: str
    """Empty for a rule table or a program."""
    text: str | None = None
    folder: str = ""
    """Where its imports are looked for first."""
    modules: tuple[Module, ...] = ()
    """The modules that it imports from that folder, as they were when the command began."""
    member: str = ""
    """The name to import, for a path that is a package or belongs to one."""
    has_saved_data: bool = False
    """Whether it is a saved copy with data files, which then runs in `folder`."""
    program: Program | None = None

    def __str__(self) -> str:
        """Name it as traces do."""
        return f"{self.target}:{self.function}" if self.function else self.target

    @property
    def is_table(self) -> bool:
        return not (self.function or self.program)

    @property
    def is_trusted(self) -> bool:
        """Whether loading and calling it runs no code but ours."""
        return self.is_table or bool(self.bundled)

    @property
    def bundled(self) -> str | None:
        """The algorithm's key in ALGORITHMS, or None if it is not bundled."""
        return bundled_name(str(self))

    @property
    def name(self) -> str:
        """The name to show to people."""
        return EXEC + self.program.command if self.program else self.bundled or str(self)

    @property
    def is_captured(self) -> bool:
        """Whether it was given as an object, as in a notebook, so that no file holds it."""
        return self.target.startswith("<")

    @property
    def module_name(self) -> str:
        """What to import where there is no `text`."""
        return self.member or self.target

    @property
    def saved_reference(self) -> str | None:
        """How a settings file that lies beside the saved copy names it."""
        if self.program:
            return SAVED_PROGRAM
        if self.text is None and not self.modules:
            return None if self == BUILT_IN else str(self)
        return saved_name(self.target) if self.is_table else f"{SAVED_NAME}:{self.function}"

    @property
    def saved_names(self) -> list[str]:
        """The names that its saved copy, with any data files, takes up in a folder."""
        if not self.saved_files:
            return []
        if self.program:
            return [SAVED_PROGRAM, SAVED_MODULES]
        return [saved_name(self.target)] if self.is_table else [SAVED_NAME, SAVED_MODULES]

    @property
    def saved_files(self) -> dict[str, bytes]:
        """The saved copy, by path. It is empty for what is installed."""
        if self.program:
            return self.program.saved_files(SAVED_PROGRAM, SAVED_MODULES)
        if self.text is None and not self.modules:
            return {}
        if self.is_table:
            return {saved_name(self.target): (self.text or "").encode()}
        imported = f"import_module({self.module_name!r}).{self.function}"
        text = self.text or f"from importlib import import_module\n\n{self.function} = {imported}\n"
        modules = {f"{SAVED_MODULES}/{module.path}": module.code for module in self.modules}
        return modules | {SAVED_NAME: text.encode()}


BUILT_IN = Source("torus_swarm", "decide")
AlgorithmLike = Decide | Source | str | Path | None


def bundled_name(reference: str) -> str | None:
    """The key in ALGORITHMS of the algorithm that a trace names, if it has one."""
    package, _, name = reference.partition(":")
    if reference == str(BUILT_IN):
        return DEFAULT_ALGORITHM
    return name if package == BUILT_IN.target and name in ALGORITHMS else None


def saved_name(target: str) -> str:
    """Return the name under which a copy of this file is saved beside a trace."""
    return SAVED_TABLES.get(Path(target).suffix.lower(), SAVED_NAME)


def save_algorithm(folder: Path, algorithm: Source, files_read: Iterable[str] = ()) -> None:
    """Keep a copy beside a trace, so that it replays after the original is gone."""
    for path, data in algorithm.saved_files.items():
        save(folder / path, data)
    save_data(folder, algorithm, files_read)


def save_data(folder: Path, algorithm: Source, files_read: Iterable[str]) -> None:
    """Add the files that it has read beside its code, or by a relative path, to the saved copy."""
    room = MAX_DATA_BYTES
    for name in files_read if algorithm.saved_files and not algorithm.program else ():
        place = _place_in_the_copy(algorithm, Path(name))
        file = Path(algorithm.folder if algorithm.has_saved_data else "", name)
        if not place or not is_file(str(file)) or (folder / SAVED_MODULES / place).exists():
            continue
        if (size := file.stat().st_size) > room:
            warnings.warn(f"{file} is too large to be saved. A replay needs it.", stacklevel=1)
        else:
            room -= size
            save(folder / SAVED_MODULES / place, file.read_bytes())


def _place_in_the_copy(algorithm: Source, file: Path) -> Path | None:
    """Return where a data file goes in the saved copy, or None if it is not saved.

    Hidden files are not, since they may hold secrets and the copy may be passed on.
    """
    for home in {algorithm.folder, *(module.folder for module in algorithm.modules)} - {""}:
        if file.is_relative_to(home) and not is_installed(str(file)):
            file = file.relative_to(home)
    return None if file.is_absolute() or any(part[0] == "." for part in file.parts) else file


def find_algorithm(algorithm: AlgorithmLike) -> Source:
    """Resolve a name, `path.py:function`, `module:function`, a table, a program or a function.

    None of them is run.
    """
    if algorithm is None or algorithm is decide:
        return BUILT_IN
    if isinstance(algorithm, Source):
        return algorithm
    if callable(algorithm):
        names = [name for name in ALGORITHMS if ALGORITHMS[name] is algorithm]
        return bundled_source(names[0]) if names else capture_code(algorithm)
    reference = str(algorithm)
    if reference.startswith(EXEC) or reference.endswith(PROGRAM_SUFFIX):
        program = find_program(reference.removeprefix(EXEC), "The command after exec:")
        return Source(f"{EXEC}{program}", "", program=program)
    if name := bundled_name(reference):
        return bundled_source(name)
    if is_a_table(reference):
        text = TextFile(Path(reference), "rule table").text
        return Source(str(Path(reference).expanduser().resolve()), "", text)
    if re.fullmatch(r"[\w-]+", reference):
        return _find_bare_name(reference)
    return find_code(reference, default_name="decide")


def bundled_source(name: str) -> Source:
    return BUILT_IN if name == DEFAULT_ALGORITHM else Source(BUILT_IN.target, name)


def _find_bare_name(name: str) -> Source:
    """Resolve a single word. A user's file comes first, so a new bundled name breaks no command."""
    files = [f"{name}.py", f"{name}/__init__.py"] if name.isidentifier() else [name]
    own = next(filter(is_file, files), None)
    if name in ALGORITHMS:
        if not own:
            return bundled_source(name)
        warnings.warn(
            f"Using your {own}. For the bundled algorithm, give {BUILT_IN.target}:{name}.",
            stacklevel=1,
        )
    elif name == BUILT_IN.target:
        return BUILT_IN
    elif not own and name not in sys.modules and not importlib.util.find_spec(name):
        raise InputError(
            f"{unknown_name('algorithm', name, ALGORITHMS)} Name your own as FILE.toml or"
            " FILE.py:FUNCTION."
        )
    return find_code(name, default_name="decide")


def find_code(reference: str, default_name: str) -> Source:
    """Resolve `path.py:name`, `package/:name` or `module:name`."""
    target, _, name = reference.rpartition(":")
    if not target or not name.isidentifier():
        target, name = reference, default_name
    path = Path(target).expanduser()
    if all(part.isidentifier() for part in target.split(".")) and path.suffix != ".py":
        path = Path(f"{target}.py")
        if not is_file(str(path)) and not is_file(f"{target}/__init__.py"):
            here = Path.cwd()
            return Source(target, name, folder=str(here), modules=capture([here], [target]))
        path = path if is_file(str(path)) else Path(target)
    if is_file(str(path / "__init__.py")):
        path /= "__init__.py"
    text, path = _read(path, name), path.resolve()
    is_in_a_package = is_file(str(path.with_name("__init__.py")))
    if path.name == "__init__.py" or (is_in_a_package and has_relative_imports(text)):
        return _in_its_package(path, name)
    is_a_copy = path.name == SAVED_NAME or PICKLED.fullmatch(text)
    if is_a_copy and (saved := path.with_name(SAVED_MODULES)).is_dir():
        files = sorted(str(file.relative_to(saved)) for file in saved.rglob("*") if file.is_file())
        code = [file for file in files if file.endswith(".py")]
        modules = tuple(Module(file, (saved / file).read_bytes()) for file in code)
        return Source(str(path), name, text, str(saved), modules, has_saved_data=files != code)
    return Source(str(path), name, text, str(path.parent), capture([path.parent], text=text))


def is_still_there(target: str) -> bool:
    """Whether the file, package or module of the working folder that a trace names exists."""
    return is_file(target) or bool(locate(target, [Path.cwd()]))


def _read(path: Path, name: str) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_SOURCE_BYTES + 1)
            # A function that we have saved may hold a large table.
            is_pickled = PICKLED_OPENING.match(data[:200].decode("latin-1"))
            data += file.read() if is_pickled else b""
        text = importlib.util.decode_source(data)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Name a Python file, as in FILE.py:{name}."
        ) from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    if len(data) > MAX_SOURCE_BYTES and not is_pickled:
        raise InputError(
            f"{path} is larger than {MAX_SOURCE_BYTES // 1024} KiB. Install it as a module, and"
            " name it as MODULE:FUNCTION."
        )
    return text


def _in_its_package(path: Path, name: str) -> Source:
    package = path.parent
    while package.parent != package and is_file(str(package.parent / "__init__.py")):
        package = package.parent
    parts = path.relative_to(package.parent).with_suffix("").parts
    if any("." in part for part in parts):
        raise InputError(
            f"Python cannot import {path} as part of a package. Rename it without dots."
        )
    member, root = ".".join(parts).removesuffix(".__init__"), package.parent
    return Source(str(path), name, None, str(root), capture([root], [member]), member)


def capture_code(function: Callable[..., object]) -> Source:
    """Source that rebuilds a function or class which no other process can import."""
    from torus_swarm.usercode.capturing import captured  # It is slow to import.

    return captured(function)
