"""A rule table in TOML: the keywords of `algorithm`, then `[starts]` and `[rules]`."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

import msgspec

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.settings import field_name, parse_settings
from torus_swarm.files.starts import parse_counts
from torus_swarm.files.tables.pictures import blaming, read_rule, rule_text
from torus_swarm.files.textfile import Line, TextFile
from torus_swarm.model.algorithm import Algorithm, Declaration
from torus_swarm.model.declare import algorithm
from torus_swarm.model.lawful import Starts
from torus_swarm.model.picture import UnclearPicture, one_line, rows_of
from torus_swarm.model.senses import Senses
from torus_swarm.model.tables.rule import Rule
from torus_swarm.model.tables.table import Table
from torus_swarm.model.torus import as_lattice

FORMAT = 1
_Keys = Mapping[str, tuple[Any, str]]
"""For each key, its type and an example."""

# Each is checked together with those before it.
_KEYS: _Keys = {
    "format": (int, str(FORMAT)),
    "torus": (str | tuple[int, int], '"5x6"'),
    "ring": (int, "9"),
    "grid": (str | tuple[int, int], '"5x6"'),
    "line": (int, "9"),
    "graph": (str, '"cycle:9"'),  # Only a program may have it.
    "orientation": (str, '"chirality"'),
    "synchrony": (str, '"fsync"'),
    "sight": (int, "1"),
    "multiplicity": (str, '"none"'),
    "colours": (str, '"WRB"'),
    "count_colours": (bool, "true"),
    "goal": (str, '"patrol"'),
    "target": (str | list[str], '"dispersed" or ["##/##"]'),
    "collisions": (bool, "false"),
    "tolerates": (str | list[str], '"crash:most=2"'),
    "ordered": (bool, "true"),
    "starts": (dict[str, Any], "{ robots = 3 }"),
    "rules": (dict[str, Any] | tuple[()], '{ join = ". # # -> right" }'),
}
_STARTS_KEYS: _Keys = {
    "robots": (int | list[int] | str, '3, [3, 5] or "3-8"'),
    "classes": (str, '"rigid"'),
    "towers": (bool, "true"),
    "colours": (str, '"WR"'),
    "pictures": (list[str], '["GW", "WW"]'),
    "connected": (int, "1"),
    "min_side": (int, "5"),
}
_FUNCTIONS = "invariant", "unless", "unless_size"


def keys_in(file: TextFile) -> dict[str, Any]:
    return parse_settings(file, _KEYS)


def algorithm_in_toml(file: TextFile) -> Algorithm:
    """Read a table's declaration and its rules, and return them as an algorithm."""
    keys = keys_in(file)
    given = _checked(file, keys, _KEYS, after=0)
    if "graph" in given:
        raise file.error(
            "rule tables and synthesis need rows and columns, which a graph lacks. Write the"
            " algorithm as a function of a GraphView, or as a program.",
            given["graph"][1],
        )
    claims = claims_in(file, keys)
    declaration = algorithm(**claims)(Table()).declaration
    texts, line = given.get("rules", ({}, 0))
    ordered, _ = given.get("ordered", (False, 0))
    table = Table(_read_rules(file, dict(texts), line, declaration), ordered)
    return algorithm(**claims, rules=table.names)(table)


def claims_in(file: TextFile, keys: dict[str, Any]) -> dict[str, Any]:
    """Turn the keys of a table, apart from its rules, into checked arguments for `algorithm`."""
    given = _checked(file, keys, _KEYS, after=0)
    claims: dict[str, Any] = {}
    for key, (value, line) in given.items():
        if key == "starts":
            value = _read_starts(file, value, line, claims.get("colours", ""))
        elif key == "target" and isinstance(value, list):
            value = _read_pictures(file, value, line)
        with blaming(file, line):
            if key == "format" and value != FORMAT:
                raise InputError(f"format {value} needs a later torus-swarm. Upgrade it.")
            if key not in ("format", "ordered", "rules"):
                claims[key] = value
            # A goal is checked with its target.
            if key != "goal" or "target" not in given:
                algorithm(**claims)
    return claims


def rules_as_toml(rules: Iterable[Rule], senses: Senses) -> str:
    """Write the section `[rules]`. Rules that share a name stand together, as a list."""
    by_name: dict[str, list[str]] = {}
    for rule in rules:
        text = rule_text(rule, senses)
        by_name.setdefault(rule.name, []).append(
            f'"""\n{text}\n"""' if "\n" in text else f'"{text}"'
        )
    entries = []
    for name, texts in by_name.items():
        key = (
            name
            if re.fullmatch(r"[\w-]+", name, re.ASCII)
            else json.dumps(name, ensure_ascii=False)
        )
        entries.append(f"{key} = " + (texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"))
    return "\n".join(["[rules]", *entries]) + "\n"


def _checked(
    file: TextFile, table: dict[str, Any], keys: _Keys, after: int
) -> dict[str, tuple[Any, int]]:
    """Check a section's keys and types, and return each value with its line, in the order of
    `keys`.

    The section begins at the line `after`.
    """
    found = {}
    for written, value in table.items():
        key, line = field_name(written), _line_of(file, written, after)
        with blaming(file, line):
            if key not in keys:
                raise _misplaced(key) or unknown_name("key", written, keys)
            if key in found:
                raise InputError(f"{key} is set twice. Keep one.")
            kind, example = keys[key]
            try:
                found[key] = msgspec.convert(value, kind, strict=False), line
            except msgspec.ValidationError:
                raise InputError(
                    f"{key} has the wrong kind of value. Write {key} = {example}."
                ) from None
    return {key: found[key] for key in keys if key in found}


def _misplaced(key: str) -> InputError | None:
    """Return the error for a key that belongs in another section or in Python, or else None."""
    if key in _FUNCTIONS:
        return InputError(f"{key} is a function, and a table holds no code. Declare it in Python.")
    if key in _KEYS:
        return InputError(f"{key} is not a key of this section. Move it above the first [section].")
    if key in _STARTS_KEYS:
        return InputError(f"{key} is about the starts. Move it under a line [starts].")
    return None


def _read_starts(file: TextFile, table: dict[str, Any], after: int, colours: str) -> Starts:
    conditions: dict[str, Any] = {}
    for key, (value, line) in _checked(file, table, _STARTS_KEYS, after).items():
        if key == "pictures":
            value = _read_pictures(file, value, line)
        with blaming(file, line):
            if key == "robots":
                counts = parse_counts(value)
                span = range(counts[0], counts[-1] + 1)
                value = span if len(span) == len(counts) else counts
            conditions[key] = value
            algorithm(colours=colours, starts=Starts(**conditions))
    return Starts(**conditions)


def _read_pictures(file: TextFile, texts: list[str], after: int) -> list[str]:
    """The pictures of starts or of a target, each on one line. They stand from line `after` on."""
    pictures = []
    for text in texts:
        rows = text.split("\n")
        drawn = [Line(at, row) for at, row in enumerate(rows) if row.strip()]
        in_the_file = _lines_of(file, text, after)
        if len(drawn) > 1 and _follows_the_quotes(file, drawn, in_the_file[0].number):
            indent = drawn[1].text.removesuffix(drawn[1].text.lstrip())
            drawn[0] = Line(0, indent + rows[0])
        try:
            pictures.append(one_line(rows_of(drawn)))
        except UnclearPicture as error:
            place = [line.number for line in drawn].index(error.line)
            raise file.error(str(error), in_the_file[place].number) from None
        after = in_the_file[-1].number if in_the_file else after
    return pictures


def _follows_the_quotes(file: TextFile, drawn: list[Line], number: int) -> bool:
    """Whether a rectangle begins right after its opening quotes, and so has no indent there."""
    first, line = drawn[0].text, next(file.lines_from(number), Line(number, "")).text
    is_a_rectangle = len({len(row.text.strip()) for row in drawn}) == 1
    return is_a_rectangle and first == first.lstrip() and line.endswith((f'"{first}', f"'{first}"))


def _read_rules(
    file: TextFile, texts: dict[str, Any], after: int, declaration: Declaration
) -> tuple[Rule, ...]:
    """Read the section `[rules]`, and check that each picture fits the declared space."""
    rules = []
    for name, value in texts.items():
        after = _line_of(file, name, after)
        for text in value if isinstance(value, list) else [value]:
            if not isinstance(text, str) or "->" not in text.replace("→", "->"):
                problem = _misplaced(field_name(name)) or (
                    f'rule {name} needs a picture and an action. Write {name} = ". # # -> right".'
                )
                raise file.error(str(problem), after)
            lines = _lines_of(file, text, after)
            rules.append(rule := read_rule(file, name, lines, declaration.senses))
            after = lines[-1].number
            if declaration.space and as_lattice(declaration.torus, "Rule tables").has_one_row != (
                rule.shape[0] == 1
            ):
                rows = (
                    "one row"
                    if as_lattice(declaration.torus, "Rule tables").has_one_row
                    else "the rows above and below"
                )
                problem = f"rule {name} fits no view of a {declaration.torus.kind}. Draw {rows}."
                raise file.error(problem, lines[0].number)
    return tuple(rules)


def _line_of(file: TextFile, key: str, after: int) -> int:
    """Find a key's line by searching from the line `after` on, since tomllib reports no places."""
    pattern = re.compile(rf"""(^[\s\[]*|^[^#]*[{{,.]\s*)["']?{re.escape(key)}["']?\s*[=\].]""")
    return next((line.number for line in file.lines_from(after) if pattern.match(line.text)), after)


def _lines_of(file: TextFile, text: str, after: int) -> list[Line]:
    """Return the lines of a string value that are not blank, with their numbers in the file."""
    lines = []
    for row in filter(str.strip, text.split("\n")):
        places = (line.number for line in file.lines_from(after) if row in line.text)
        lines.append(Line(next(places, after), row))
        after = lines[-1].number + 1
    return lines
