"""Making click's options of declared settings, and the options that several commands share."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click
import msgspec

from torus_swarm.files import keywords
from torus_swarm.files.keywords import Setting, one_space, settings_of, several_spaces
from torus_swarm.model.kinds import KINDS

Command = TypeVar("Command", bound=Callable[..., Any])

_RANGES = {"workers": click.IntRange(1, 1024), "port": click.IntRange(0, 65535)}


def flags(settings: Mapping[str, Setting]) -> Callable[[Command], Command]:
    """Add an option for each setting. One that is not given is None, or `()` if it repeats."""

    def decorate(command: Command) -> Command:
        for name, setting in reversed(list(settings.items())):
            default = f"  [default: {setting.default}]" if setting.default else ""
            details: dict[str, Any] = {"is_flag": True, "default": None}
            if setting.parse is not bool:
                kind = click.Path(path_type=Path) if setting.parse is Path else setting.parse
                details = {"type": _RANGES.get(name, kind), "multiple": setting.repeatable}
            flag = setting.flag or "--" + name.replace("_", "-")
            option = click.option(
                flag, name, metavar=setting.metavar, help=setting.help + default, **details
            )
            command = option(command)
        return command

    return decorate


def flags_of(struct: type[msgspec.Struct]) -> Callable[[Command], Command]:
    """Add an option for each setting of a scenario or a campaign."""
    return flags(settings_of(struct))


def given(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the repeatable options that were not used."""
    return {name: value for name, value in arguments.items() if value != ()}


seconds = keywords.seconds
space = flags({kind: one_space(kind) for kind in KINDS})
spaces = flags({kind: several_spaces(kind) for kind in KINDS})
orientation = flags({"orientation": keywords.ORIENTATION})
robots = flags({"robots": keywords.ROBOTS})
start = flags({"start": keywords.START})
seed = flags({"seed": keywords.SEED})
algorithm = flags({"algorithm": keywords.ALGORITHM})
tolerate = flags({"tolerate": keywords.TOLERATE})
force = flags({"force": keywords.FORCE})
out = flags({"out": keywords.OUT})
workers = flags({"workers": keywords.WORKERS})
cluster = flags({"cluster": keywords.CLUSTER})
port = flags({"port": keywords.PORT})
no_browser = flags({"no_browser": keywords.NO_BROWSER})
timeout = click.option("--timeout", type=seconds, metavar="SECONDS", help="Stop after this long.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
