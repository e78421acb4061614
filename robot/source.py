"""Finding the code that a user names, in a form that can travel to other processes and hosts."""

import base64
import importlib.util
import inspect
import re
import sys
import warnings
from pathlib import Path

import msgspec

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.folders import save
from torus_swarm.files.textfile import is_file
from torus_swarm.model.view import Decide
from torus_swarm.robot.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, decide

MAX_SOURCE_BYTES = 512 * 1024
SAVED_NAME = "saved-algorithm.py"


class Source(msgspec.Struct, frozen=True):
    """All that another process, on any host, needs to load a function or class."""

    target: str
    """A module's name, or the path from which `text` was read."""
    function: str
    text: str | None = None
    folder: str = ""
    """Where its imports are looked for first."""

    def __str__(self) -> str:
        """As traces name it."""
        return f"{self.target}:{self.function}"

    @property
    def bundled(self) -> str | None:
        """Its key in ALGORITHMS, if it has one."""
        return bundled_name(str(self))

    @property
    def name(self) -> str:
        """As people see it."""
        return self.bundled or str(self)

    @property
    def saved_reference(self) -> str | None:
        """How a settings file that lies beside the saved copy names it."""
        if self.text is None:
            return None if self == BUILT_IN else str(self)
        return f"{SAVED_NAME}:{self.function}"


BUILT_IN = Source("torus_swarm", "decide")
AlgorithmLike = Decide | Source | str | Path | None


def bundled_name(reference: str) -> str | None:
    """The key in ALGORITHMS of the algorithm that a trace names, if it has one."""
    package, _, name = reference.partition(":")
    if reference == str(BUILT_IN):
        return DEFAULT_ALGORITHM
    return name if package == BUILT_IN.target and name in ALGORITHMS else None


def save_algorithm(folder: Path, algorithm: Source) -> None:
    """Keep a copy beside a trace, so that it replays after the original is gone."""
    if algorithm.text is not None:
        save(folder / SAVED_NAME, algorithm.text.encode())


def find_algorithm(algorithm: AlgorithmLike) -> Source:
    """Resolve a name, `path.py:function`, `module:function` or a function, and run none of it."""
    if algorithm is None or algorithm is decide:
        return BUILT_IN
    if isinstance(algorithm, Source):
        return algorithm
    if callable(algorithm):
        names = [name for name in ALGORITHMS if ALGORITHMS[name] is algorithm]
        return bundled_source(names[0]) if names else _capture(algorithm)
    reference = str(algorithm)
    if name := bundled_name(reference):
        return bundled_source(name)
    if re.fullmatch(r"[\w-]+", reference):
        return _find_bare_name(reference)
    return find_code(reference, default_name="decide")


def bundled_source(name: str) -> Source:
    return BUILT_IN if name == DEFAULT_ALGORITHM else Source(BUILT_IN.target, name)


def _find_bare_name(name: str) -> Source:
    """A file of the user's comes first, so that bundling an algorithm changes no one's command."""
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
            f"{unknown_name('algorithm', name, ALGORITHMS)} Name your own as FILE.py:FUNCTION."
        )
    return find_code(name, default_name="decide")


def find_code(reference: str, default_name: str) -> Source:
    """Resolve `path.py:name` or `module:name`."""
    target, _, name = reference.rpartition(":")
    if not target or not name.isidentifier():
        target, name = reference, default_name
    path = Path(target).expanduser()
    if all(part.isidentifier() for part in target.split(".")) and path.suffix != ".py":
        path = Path(f"{target}.py")
        if not path.is_file():
            return Source(target, name, folder=str(Path.cwd()))
    try:
        with path.open("rb") as file:
            data = file.read(MAX_SOURCE_BYTES + 1)
        text = importlib.util.decode_source(data)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Name a Python file, as in FILE.py:{name}."
        ) from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    if len(data) > MAX_SOURCE_BYTES:
        raise InputError(
            f"{path} is larger than {MAX_SOURCE_BYTES // 1024} KiB. Install it as a module, and"
            " name it as MODULE:FUNCTION."
        )
    path = path.resolve()
    return Source(str(path), name, text, str(path.parent))


def _capture(function: Decide) -> Source:
    """Source that rebuilds a function which other processes cannot import, as in a notebook."""
    import cloudpickle

    module = inspect.getmodule(function)
    by_value = module is not None and not module.__name__.startswith("torus_swarm")
    try:
        if by_value:
            cloudpickle.register_pickle_by_value(module)
        payload = base64.b64encode(cloudpickle.dumps(function)).decode()
    except Exception as error:
        raise InputError(
            f"{function!r} cannot be sent to other processes ({error}). Put it in a file and pass"
            " algorithm='FILE.py:FUNCTION'."
        ) from None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)
    text = f"import base64\nimport pickle\n\ndecide = pickle.loads(base64.b64decode({payload!r}))\n"
    name = getattr(function, "__name__", type(function).__name__)
    return Source(f"<{name}>", "decide", text, str(Path.cwd()))
