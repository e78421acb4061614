"""Values in brackets, as JSON, Python and numpy write them. They are parsed, and never run."""

import ast
import re
from typing import Any, NamedTuple

from torus_swarm.files.startfile.prose import COMMENT_MARK
from torus_swarm.files.startfile.source import StartFile
from torus_swarm.files.textfile import Line

EXAMPLE = 'Write {"torus": [5, 6], "start": [[0, 0], [0, 1], [1, 3]]}.'

_OPENING = re.compile(
    r"""\s* (?P<name> Out\[\d+\]: | \w+\s*= | start\s*: )? \s*
        (?: [\w.]*(?:array|tensor|matrix|set)\( | \{
          | [\[(] \s* (?: $ | [\[({"'\]\d] | \#[ ] | -\d | True | False | array | np\. ) )""",
    re.VERBOSE,
)
_LONE_PAIR = re.compile(r"\s*[(\[]\s*[\d.]+[\s,;]+[\d.]+([\s,]+'?[A-Z]'?)?\s*[)\]][\s,;]*(#.*)?")
_TOKEN = re.compile(
    r"""(?P<value> "(?:[^"\\\n]|\\.)*" | '[^'\n]*' | [\w.+-]+ )
      | (?P<comment> (?:\#|//).* ) | \S""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"""(\\[\\"'btnfru])|\\""")
_WRAPPERS = {"array", "tensor", "matrix", "set", "frozenset"}
_NUMPY_SCALAR = re.compile(r"(u?int|float)\d+|bool_?|str_")
_NAMES = {"true": True, "false": False, "null": None, "True_": True, "False_": False}


class Value(NamedTuple):
    """A list of Values, a dict of them, or a plain value, with the line on which it begins."""

    line: int
    content: Any


def find_opening(lines: list[Line]) -> int | None:
    """Return the index of the line on which a bracketed value begins.

    The result is None if there is no such line, or if the file is a list with a pair on each line.
    """
    openings = [
        at
        for at, line in enumerate(lines)
        if _OPENING.match(line.text) and not COMMENT_MARK.match(line.text)
    ]
    if all(_LONE_PAIR.fullmatch(lines[at].text) for at in openings):
        return None
    return openings[0]


def parse(file: StartFile, lines: list[Line]) -> tuple[list[Value], list[Line]]:
    """The values that stand one after another from the first line on, and the lines left over."""
    opening = _OPENING.match(lines[0].text)
    assert opening
    name = max(opening.end("name"), 0)
    lines = [Line(lines[0].number, " " * name + lines[0].text[name:]), *lines[1:]]
    code, used = _as_python(lines)
    file.refuse_deep_nesting()
    try:
        tree = ast.parse(f"[\n{code}\n]", mode="eval").body
    except SyntaxError as error:
        line = min(max((error.lineno or 2) - 1, lines[0].number), lines[used - 1].number)
        raise file.error(f"{error.msg}. {EXAMPLE}", line) from None
    except (ValueError, RecursionError, MemoryError):
        raise file.error(f"it cannot be read as a list. {EXAMPLE}", lines[0].number) from None
    values = _value(file, tree).content
    return values, lines[used:]


def _as_python(lines: list[Line]) -> tuple[str, int]:
    """Rewrite the leading values as Python code, and return it with the number of lines used.

    The code keeps the file's line numbers, and gains the commas that numpy leaves out.
    """
    code, last, depth, used = [], "", 0, 0
    for line in lines:
        if used and depth <= 0 and not re.match(r"\s*([\[({,#]|array\()", line.text):
            break
        code.append("\n" * (line.number - (lines[used - 1].number if used else 1)))
        for token in _TOKEN.finditer(line.text):
            text = token[0]
            if token["comment"] or (text == ";" and depth <= 0):
                continue
            follows_value = last[-1:] in tuple(")]}\"'.") or last[-1:].isalnum()
            is_call = text == "(" and last[:1].isalpha()
            if follows_value and (token["value"] or text in "([{") and not is_call:
                code.append(",")
            # Python warns of an escape that it does not know, as in a Windows path.
            code.append(_ESCAPE.sub(lambda found: found[1] or r"\\", text))
            depth += (text in ("(", "[", "{")) - (text in (")", "]", "}"))
            last = text
        used += 1
    return "".join(code), used


def _value(file: StartFile, node: ast.expr) -> Value:
    """Turn a syntax tree into a Value. Calls such as `array(…)` are unwrapped, and code is
    refused.
    """
    line = node.lineno - 1
    match node:
        case ast.Constant(int() | float() | str() | None as constant):
            return Value(line, constant)
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as number)):
            return Value(line, -number)
        case ast.Name(name) | ast.Attribute(attr=name) if name in _NAMES:
            return Value(line, _NAMES[name])
        case ast.Tuple([ast.Call(ast.Name("array")), *_]):
            raise file.error(
                "a tuple of arrays may be rows and columns apart. Print np.argwhere(grid).", line
            )
        case ast.List(items) | ast.Tuple(items) | ast.Set(items):
            return Value(line, [_value(file, item) for item in items])
        case ast.Dict(keys, values):
            return Value(line, _fields(file, keys, values))
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name), [argument]) if (
            name in _WRAPPERS or _NUMPY_SCALAR.fullmatch(name)
        ):
            return _value(file, argument)
        case ast.Constant():
            raise file.error("... stands for what was not printed. Save the whole of it.", line)
    raise file.error(f"this is neither a number, text in quotes nor a list. {EXAMPLE}", line)


def _fields(
    file: StartFile, keys: list[ast.expr | None], values: list[ast.expr]
) -> dict[str, Value]:
    fields = {}
    for key, value in zip(keys, values, strict=True):
        line = (key or value).lineno - 1
        if not (isinstance(key, ast.Constant) and isinstance(key.value, str)):
            raise file.error(f"a key must be a name in quotes. {EXAMPLE}", line)
        if (name := key.value.strip().lower()) in fields:
            raise file.error("an object has the same key twice. Keep one.", line)
        fields[name] = _value(file, value)
    return fields


def with_lines(content: object, line: int) -> Value:
    """Wrap data that another parser has read as Values, all with this line number."""
    if isinstance(content, dict):
        return Value(line, {key.lower(): with_lines(item, line) for key, item in content.items()})
    if isinstance(content, list):
        return Value(line, [with_lines(item, line) for item in content])
    return Value(line, content)


def plain(value: Value) -> Any:
    """Return a Value's content without the line numbers."""
    if isinstance(value.content, dict):
        return {key: plain(item) for key, item in value.content.items()}
    return list(map(plain, value.content)) if isinstance(value.content, list) else value.content
