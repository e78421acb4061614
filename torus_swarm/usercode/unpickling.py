"""Loading a pickled function, which an earlier release or another Python may have made."""

import base64
import dis
import importlib
import io
import pickle
import re
import sys
from types import CodeType
from typing import Any

from torus_swarm.errors import InputError
from torus_swarm.model.space import Node

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
PICKLED_OPENING = re.compile(
    r"(?:# For Python (\S+)\n)?import base64\nimport pickle\n\n"
    r"decide = pickle\.loads\(base64\.b64decode\('"
)
PICKLED = re.compile(PICKLED_OPENING.pattern + r"([\w+/=]+)'\)\)\n")
_PACKAGE = "torus_swarm"
# Where the modules of the first release went. Its pickles name them.
_MOVED = {
    "torus_swarm.robot.protocol": "torus_swarm.robot.algorithms.paper",
    "torus_swarm.usercode.source": "torus_swarm.usercode.source",
    "torus_swarm.rings": "torus_swarm.model.forms",
    **{
        f"torus_swarm.{name}": f"torus_swarm.model.{name}"
        for name in ("view", "symmetry", "torus", "start", "families")
    },
}
# Members of these enums occur in orders and marks, which a user's function may have captured.
_RENAMED = {
    ("torus_swarm.robot.algorithms.paper.names", "Kind"): "PaperClass",
    ("torus_swarm.robot.algorithms.paper.names", "Rule"): "PaperRule",
    ("torus_swarm.robot.algorithms.universal.names", "Rule"): "UniversalRule",
}


def unpickled(payload: str, python: str | None) -> object:
    """Load a pickled function. Refuse one from another Python, whose bytecode could crash this
    one.
    """
    if python not in (None, PYTHON):
        raise _other_python(f"Python {python}")
    return _Unpickler(io.BytesIO(base64.b64decode(payload))).load()


class _EarlierSymmetry:
    """What `symmetries` returned in the first release."""

    def __setstate__(self, state: list[Any]) -> None:
        self.torus, self.signs, self.shift, self.transposed = state

    def __call__(self, node: Node) -> Node:
        row, col = node[::-1] if self.transposed else node
        image: Node = self.torus.step((row * self.signs[0], col * self.signs[1]), self.shift)
        return image


class _Unpickler(pickle.Unpickler):
    """Finds our classes under the names that any release has used, and checks bytecode."""

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("torus_swarm.symmetry", "Symmetry"):
            return _EarlierSymmetry
        if module.partition(".")[0] == _PACKAGE:
            name = "Declaration" if name == "Terms" else name
            package = importlib.import_module(_PACKAGE)
            if name in package.__all__:
                return getattr(package, name)
            module = _present_name(module)
            name = _RENAMED.get((module, name), name)
        found = super().find_class(module, name)
        if module.startswith("cloudpickle") and name == "subimport":
            return lambda imported: found(_present_name(imported))
        if module.startswith("cloudpickle") and name == "_builtin_type":
            return lambda kind: _checked_code if kind == "CodeType" else found(kind)
        return found


def _present_name(module: str) -> str:
    match = re.match(rf"({'|'.join(map(re.escape, _MOVED))})\b", module)
    return _MOVED[match[0]] + module[match.end() :] if match else module


def _checked_code(*parts: Any) -> CodeType:
    """Make a code object, unless its bytecode is another Python's.

    The first release recorded no version. But versions differ in their opcodes, and in the blank
    space after each.
    """
    bytecode = next(part for part in parts if isinstance(part, bytes))
    try:
        code = CodeType(*parts)
        names = {instruction.opname for instruction in dis.get_instructions(code)}
    except (TypeError, ValueError, LookupError):
        raise _other_python("another version of Python") from None
    is_known = "RESUME" in names and names <= dis.opmap.keys() - {"CACHE"}
    if not is_known or code.co_code != bytecode:
        raise _other_python("another version of Python")
    return code


def _other_python(origin: str) -> InputError:
    return InputError(
        f"The algorithm is a function that was pickled under {origin}, and this is Python {PYTHON}."
        " Use the same version on both sides, or put the function in a file and name it as"
        " FILE.py:FUNCTION."
    )
