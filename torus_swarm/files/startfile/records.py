"""What our commands store, as starts: a folder, a trace, a result, a scenario or a campaign."""

import json
import re
from pathlib import Path
from typing import Any

from torus_swarm.errors import InputError
from torus_swarm.files.settings import field_name, parse_settings
from torus_swarm.files.startfile.literal import Value, with_lines
from torus_swarm.files.startfile.source import StartFile
from torus_swarm.files.textfile import MAX_FILE_BYTES

FAILING_STARTS = "failing-starts.txt"

_TRACE = "trace.jsonl"
_IN_A_FOLDER = "counterexample.jsonl", _TRACE, "result.json", "scenario.toml", "campaign.toml"
_SETTINGS_KEYS = "format", "torus", "tori", "ring", "robots", "start", "colours", "seed"
_SETTING = re.compile(r"^\s*(format|start|robots)\s*=", re.IGNORECASE | re.MULTILINE)


def record_in(folder: Path) -> Path:
    """Return the file that holds the start in the folder of a run, a check or a campaign."""
    for name in _IN_A_FOLDER:
        if (folder.expanduser() / name).exists():
            return folder / name
    raise InputError(
        f"{folder} holds no start. Name a start file, the folder of a run, or that of a check"
        " that found a counterexample."
    )


def stored_header(path: Path) -> dict[str, Value] | None:
    """Return the fields of a result or of a trace's first line, or None for any other file.

    Only two lines are read, since a trace may be of any size.
    """
    try:
        # A pipe cannot be read twice.
        if not path.is_file():
            return None
        with path.open("rb") as file:
            fields = json.loads(file.readline(MAX_FILE_BYTES))
            following = file.readline(MAX_FILE_BYTES).strip()
        if isinstance(fields, dict) and "format" in fields and b'"format"' not in following:
            header: dict[str, Value] = with_lines(fields, 1).content
            return header
    except (OSError, ValueError, RecursionError):
        pass
    return None


def settings_in(file: StartFile) -> dict[str, Any] | None:
    """What a scenario or a campaign says about the start. None for any other file."""
    is_toml = file.path.suffix.lower() == ".toml"
    if not is_toml and not _SETTING.search(file.text):
        return None
    try:
        table = parse_settings(file, _SETTINGS_KEYS)
    except InputError:
        if is_toml and _SETTING.search(file.text):
            raise
        return None
    fields = {field_name(key): value for key, value in table.items()}
    if "start" in fields and isinstance(fields.get("tori"), str):
        fields["torus"] = fields["tori"]
    return fields


def trace_of_scenario(path: Path, fields: dict[str, Any]) -> Path | None:
    """The trace beside a run's scenario, which holds the start that the seed gave."""
    trace = path.with_name(_TRACE)
    header = stored_header(trace) if path.name == "scenario.toml" else None
    if not header or not {"seed", "start"} <= header.keys():
        return None
    is_same_run = header["seed"].content == fields.get("seed")
    return trace if is_same_run else None
