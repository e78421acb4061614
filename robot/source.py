"""Finding the code that a user names, in a form that can travel to other processes and hosts."""

import base64
import importlib.util
import inspect
from pathlib import Path

import msgspec

from torus_swarm.errors import InputError
from torus_swarm.files.events import Header
from torus_swarm.files.folders import save
from torus_swarm.model.view import Algorithm
from torus_swarm.robot.algorithms import paper as protocol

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
        return f"{self.target}:{self.function}"

    @property
    def saved_reference(self) -> str | None:
        """How a settings file that lies beside the saved copy names it."""
        if self.text is None:
            return None if self == BUILT_IN else str(self)
        return f"{SAVED_NAME}:{self.function}"


BUILT_IN = Source("torus_swarm", "decide")
AlgorithmLike = Algorithm | Source | str | Path | None


def save_algorithm(folder: Path, algorithm: Source) -> None:
    """Keep a copy beside a trace, so that it replays after the original is gone."""
    if algorithm.text is not None:
        save(folder / SAVED_NAME, algorithm.text.encode())


def runs_protocol(header: Header) -> bool:
    """Whether the robots of a trace run the built-in protocol."""
    return header.algorithm == str(BUILT_IN)


def find_algorithm(algorithm: AlgorithmLike) -> Source:
    """Resolve `path.py:function`, `module:function` or a function, without running any of it."""
    if algorithm is None or algorithm is protocol.decide or algorithm == str(BUILT_IN):
        return BUILT_IN
    if isinstance(algorithm, Source):
        return algorithm
    if callable(algorithm):
        return _capture(algorithm)
    return find_code(str(algorithm), default_name="decide")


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


def _capture(function: Algorithm) -> Source:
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
