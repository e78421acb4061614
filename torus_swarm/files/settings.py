"""Scenario and campaign files: TOML as people save it, checked against a typed struct."""

import difflib
import re
import shlex
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.textfile import TextFile
from torus_swarm.files.titles import RULE, has_word, may_hold_robots
from torus_swarm.files.toml_syntax import MAX_NESTING, first_deep_place, is_toml
from torus_swarm.model.numbers import is_from_numpy

Settings = TypeVar("Settings", bound=msgspec.Struct)


def read_settings(
    path: Path, what: str, kind: type[Settings], singulars: Mapping[str, str]
) -> Settings:
    """Read a scenario or a campaign into the struct `kind`. `what` names the file in errors.

    A key may also be spelt like its flag, which `singulars` maps to the field's name.
    """
    as_start = f"If it holds a start, write --start {shlex.quote(str(path))}"
    if path.expanduser().is_dir():
        raise InputError(f"{path} is a folder, not a {what}. {as_start}")
    file = TextFile(path, what)
    names = {name: name for name in kind.__struct_fields__} | dict(singulars)
    try:
        table = parse_settings(file, names)
    except InputError as error:
        # A `key = value` line shows that settings were meant, unless its value is a list of tuples.
        # Any other file may be a start that was given in the wrong place.
        if re.search(r"^\s*[\w-]+\s*=(?!\s*\[\s*\()", file.text, re.MULTILINE):
            raise
        raise InputError(f"{error} {as_start}") from None
    fields: dict[str, Any] = {}
    for key, value in table.items():
        spelt = field_name(key)
        try:
            if spelt == "format" and value not in range(1, _format_of(kind) + 1):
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


def parse_settings(file: TextFile, names: Collection[str]) -> dict[str, Any]:
    """Parse a file as TOML. If it is not valid as it stands, forgive a title and common habits.

    `names` are the keys, so that no misspelt key is taken for a title.
    """
    text = file.text if is_toml(file.text) else "\n".join(_plain_lines(file, names))
    if (offset := first_deep_place(text)) is not None:
        problem = f"keys or brackets are nested more than {MAX_NESTING} deep. Check the file."
        raise file.error(problem, text.count("\n", 0, offset) + 1)
    try:
        table = tomllib.loads(text)
    except ValueError as error:
        raise file.error(f'{error}. Write TOML, with text in quotes: torus = "5x6".') from None
    if not table:
        raise file.error('it sets nothing. Write a line such as torus = "5x6", or check the path.')
    return table


def convert(fields: Mapping[str, object], kind: type[Settings]) -> Settings:
    """Build the struct from its fields, or raise an InputError that names the wrong one."""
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
        return value.tolist() if is_from_numpy(value) else str(value)

    given = {key: value for key, value in arguments.items() if value is not None}
    values: dict[str, Any] = msgspec.to_builtins(given, enc_hook=plain)
    return values


def to_toml(settings: msgspec.Struct) -> bytes:
    """Write settings as TOML in the latest format, whichever format they were read from."""
    fields = msgspec.to_builtins(settings).items()
    chosen = {key: value for key, value in fields if value is not None and key != "format"}
    return msgspec.toml.encode({"format": _format_of(type(settings))} | chosen)


def _format_of(kind: type[msgspec.Struct]) -> int:
    """Return the latest format of a kind of file, which is the default of its first field."""
    latest: int = msgspec.structs.fields(kind)[0].default
    return latest


def beside(file: Path, reference: str) -> str:
    """Resolve a path in a settings file, or its FILE.py:NAME, against that file's folder."""
    return str(file.expanduser().absolute().parent / Path(reference).expanduser())


def field_name(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def _plain_lines(file: TextFile, names: Collection[str]) -> list[str]:
    """The file without a title and without the habits of other formats, line for line."""
    lines, begun = file.text.split("\n"), False
    for at, line in enumerate(lines):
        words = re.split(r"[\s:;,]+", line.strip())
        if line.lstrip().startswith(";"):
            lines[at] = ""
        elif "=" in line and not line.lstrip().startswith("#") and words[0].strip("="):
            begun = True
            line = re.sub(r"(=\s*)(true|false)\b", lambda m: m[0].lower(), line, flags=re.I)
            lines[at] = line.rstrip("; \t")
        elif not begun and not line.lstrip().startswith(("[", "#")):
            if not _is_title(line, names):
                raise file.error(
                    f"{line.strip()[:40]!r} is no setting, and may be more than a title. Write"
                    ' torus = "5x6" and the like, or put # before a comment.',
                    at + 1,
                )
            lines[at] = ""
    return lines


def _is_title(line: str, names: Collection[str]) -> bool:
    """Whether a line above the settings is a title, which may be skipped.

    `robots: 8`, `--seed 1` and `5x6` are no titles but mistakes, and must be reported.
    """
    if not line.strip(" \t,") or RULE.fullmatch(line):
        return True
    if not has_word(line) or may_hold_robots(line) or re.search(r"--\w|^\s*\{|\.py:", line):
        return False
    words = re.findall(r"\w[\w.-]*", line)
    is_labelled = bool(re.match(r"""[\s"'*-]*[\w -]+["']?:\s*\S""", line))
    if len(words) == 2 and words[0].isdigit():
        words.reverse()
    if not difflib.get_close_matches(field_name(words[0]), names, cutoff=0.8):
        return True
    # `Robots on a ring` begins like a setting, and reads like a title.
    is_sentence = words[0].istitle() and len(words) > 2 and words[1].isalpha()
    return is_sentence and not is_labelled
