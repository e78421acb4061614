"""Single changes to the bundled algorithms, generated from their syntax trees."""

import ast
import copy
import shutil
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

from torus_swarm import ALGORITHMS
from torus_swarm.robot import algorithms

BUNDLED = Path(algorithms.__file__).parent
_NO_CACHES = shutil.ignore_patterns("__pycache__")
# What these say is told to people, or defines what counts as a failure.
_NOT_RULES = {"marks.py", "names.py", "theorem.py", "starts.py"}
_OTHER_COMPARISON = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
_AS_DECLARED = "from {module} import decide\n"
_AS_PLAIN = """from {module} import decide as declared

from torus_swarm import Move, View


def decide(view):
    answer = declared(View(view.occupied, view.multiplicity{unless}))
    return Move(min(move.value for move in (answer if type(answer) is frozenset else [answer])))
"""


class Mutant(NamedTuple):
    algorithm: str
    file: Path
    line: int
    kind: str
    before: str
    text: str
    blind: str = ""
    """The views on which it cannot tell that it is in a tower."""

    def __str__(self) -> str:
        return f"{self.algorithm}, {self.file.name}:{self.line}, {self.kind}: {self.before[:70]}"

    def write(self, folder: Path, plain: bool) -> Path:
        """A user's folder that holds it. A `plain` one hides its orders and its declaration."""
        package = folder / "mutated"
        shutil.copytree(self.file.parent, package, ignore=_NO_CACHES)
        (package / self.file.name).write_text(self.text, encoding="utf-8")
        module = ".".join(["mutated", *_module_of(self.algorithm).split(".")[1:]])
        entry = folder / "mutant.py"
        template = _AS_PLAIN if plain or self.blind else _AS_DECLARED
        entry.write_text(template.format(module=module, unless=f" and not ({self.blind or False})"))
        return entry


def blind_to_towers() -> Iterator[Mutant]:
    """The protocol, but on wide tori a robot misses its tower when so many nodes are occupied."""
    file = BUNDLED / "paper/__init__.py"
    for columns, nodes in product((9, 10), range(2, 12)):
        blind = f"view.occupied.shape[1] == {columns} and view.occupied.sum() == {nodes}"
        yield Mutant("paper", file, 1, "blind to towers", blind, file.read_text("utf-8"), blind)


def mutants_of(algorithm: str) -> Iterator[Mutant]:
    module = BUNDLED / _module_of(algorithm).replace(".", "/")
    files = sorted(module.glob("*.py")) if module.is_dir() else [module.with_suffix(".py")]
    for file in files:
        tree = ast.parse(file.read_text(encoding="utf-8"))
        for node in _in_function_bodies(tree) if file.name not in _NOT_RULES else ():
            for kind, old, new in _changes(node):
                # deepcopy takes the new node for a copy of the old one that it has already made.
                text = ast.unparse(copy.deepcopy(tree, {id(old): new}))
                yield Mutant(algorithm, file, old.lineno, kind, ast.unparse(old), text)


def _module_of(algorithm: str) -> str:
    return ALGORITHMS[algorithm].__module__.removeprefix(f"{algorithms.__name__}.")


def _in_function_bodies(tree: ast.Module) -> list[ast.AST]:
    functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
    nodes = (n for each in functions for statement in each.body for n in ast.walk(statement))
    return list(dict.fromkeys(nodes))


def _changes(node: ast.AST) -> Iterator[tuple[str, ast.expr, ast.expr]]:
    match node:
        case ast.If(test=test) | ast.IfExp(test=test) if not _binds_a_name(test):
            yield "guard never holds", test, ast.Constant(False)
            yield "guard always holds", test, ast.Constant(True)
        case ast.comprehension(ifs=tests):
            yield from (("guard always holds", test, ast.Constant(True)) for test in tests)
        case ast.BoolOp(op=op, values=values):
            neutral = ast.Constant(isinstance(op, ast.And))
            yield from (("guard dropped", value, neutral) for value in values)
        case ast.Compare(left=left, ops=[op], comparators=right) if type(op) in _OTHER_COMPARISON:
            yield (
                "other comparison",
                node,
                ast.Compare(left, [_OTHER_COMPARISON[type(op)]()], right),
            )
        case ast.Constant(value=value) if type(value) is int:
            yield "one more", node, ast.Constant(value + 1)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            yield "sign dropped", node, operand


def _binds_a_name(test: ast.expr) -> bool:
    return any(isinstance(node, ast.NamedExpr) for node in ast.walk(test))
