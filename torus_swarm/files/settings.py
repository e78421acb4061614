"""Scenario and campaign files: TOML as people save it, checked against a typed struct."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.textfile import TextFile

Settings = TypeVar("Settings", bound=msgspec.Struct)

SETTINGS_FORMAT = 1
_MOST_DOTS_IN_A_KEY = 16


def read_settings(
    path: Path, what: str, kind: type[Settings], singulars: Mapping[str, str]
) -> Settings:
    """A key may also be spelt like its flag, which `singulars` maps to the field's name."""
    file = TextFile(path, what)
    file.refuse_deep_nesting()
    names = {name: name for name in kind.__struct_fields__} | dict(singulars)
    try:
        table = tomllib.loads("\n".join(_plain_lines(file, names)))
    except ValueError as error:
        raise file.error(f'{error}. Write TOML, with text in quotes: torus = "5x6".') from None
    if not table:
        raise file.error('it sets nothing. Write a line such as torus = "5x6", or check the path.')
    fields: dict[str, Any] = {}
    for key, value in table.items():
        spelt = _field_name(key)
        try:
            if spelt == "format" and value != SETTINGS_FORMAT:
                raise InputError(f"format {value!r} needs a later torus-swarm. Upgrade it.")
            if spelt not in names:
                raise unknown_name("key", key, kind.__struct_fields__)
            if names[spelt] in fields:
                raise InputError(f"{names[spelt]} is set twice. Keep one.")
            if value == "":
                raise InputError(f"{key} is empty. Give it a value, or remove the line.")
            fields[names[spelt]] = value
            convert({names[spelt]: value}, kind)
        except InputError as error:
            line = re.search(rf"^[ \t\[\"]*{re.escape(key)}\b", file.text, re.MULTILINE)
            raise file.error(str(error), line and file.line_at(line.start())) from None
    return convert(fields, kind)


def convert(fields: Mapping[str, object], kind: type[Settings]) -> Settings:
    try:
        return msgspec.convert(fields, kind, strict=False)
    except msgspec.ValidationError as error:
        problem, _, key = str(error).replace("`", "").partition(" - at $.")
        fault = "is out of range" if re.search("[<>]", problem) else "has the wrong kind of value"
        raise InputError(f"{key} {fault}. {problem.replace(' | null', '')}.") from None


def plain_values(arguments: Mapping[str, object]) -> dict[str, Any]:
    """The arguments that were given, with paths and numpy's values as a file would hold them."""

    def plain(value: Any) -> object:
        if isinstance(value, range):
            return list(value)
        return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)

    given = {key: value for key, value in arguments.items() if value is not None}
    values: dict[str, Any] = msgspec.to_builtins(given, enc_hook=plain)
    return values


def to_toml(settings: msgspec.Struct) -> bytes:
    fields = {
        key: value for key, value in msgspec.to_builtins(settings).items() if value is not None
    }
    return msgspec.toml.encode({"format": SETTINGS_FORMAT} | fields)


def beside(file: Path, reference: str) -> str:
    """A path in a settings file, or the path in its FILE.py:NAME, is relative to that file."""
    return str(file.expanduser().absolute().parent / Path(reference).expanduser())


def _field_name(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def _plain_lines(file: TextFile, names: Mapping[str, str]) -> list[str]:
    """The file without a title and without the habits of other formats, line for line."""
    lines, begun = file.text.split("\n"), False
    for at, line in enumerate(lines):
        words = re.split(r"[\s:;,]+", line.strip())
        if line.partition("=")[0].count(".") > _MOST_DOTS_IN_A_KEY and "=" in line:
            raise file.error("this key is nested too deeply. Check the file.", at + 1)
        if line.lstrip().startswith(";"):
            lines[at] = ""
        elif "=" in line and not line.lstrip().startswith("#") and words[0].strip("="):
            begun = True
            line = re.sub(r"(=\s*)(true|false)\b", lambda m: m[0].lower(), line, flags=re.I)
            lines[at] = line.rstrip("; \t")
        elif not begun and not line.lstrip().startswith("["):
            # `robots: 8` is a slip, and must be reported as one, not skipped as a title.
            is_slip = len(words) == 2 or re.match(r"\s*[\w-]+\s*:", line)
            lines[at] = line if is_slip and _field_name(words[0]) in names else ""
    return lines
