"""Declaring a setting once, for its flag, its keyword and its key in a file.

A scenario or a campaign is a struct. Each field that users may set is annotated with a `Setting`:

    robots: Annotated[int | None, Setting("Number of robots.", "N", int)] = None

The field is the key in a TOML file. `takes_settings_of` makes a keyword of it, and
`cli.options.flags_of` a flag. The settings that several commands share are declared here.
"""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

import msgspec

from torus_swarm.files.spaces import OneSpace, SeveralSpaces
from torus_swarm.files.units import Seconds, parse_seconds
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.kinds import KINDS

Result = TypeVar("Result")

_PLACE_IN_A_DOCSTRING = "        {settings}"


@dataclass(frozen=True)
class Setting:
    """How users give one setting, and what they are told about it."""

    help: str
    metavar: str | None = None
    parse: Callable[[str], object] = str
    """Reads the flag's text. `bool` makes a flag that takes none."""
    default: str = ""
    """What happens if it is left out, in a few words."""
    flag: str = ""
    """If the flag is not named after the field. A flag's name is always a keyword as well."""
    repeatable: bool = False
    accepts: Any = None
    """The type of the keyword, if it takes more than a file can hold."""


def seconds(text: str) -> float:
    """Read a number of seconds, or a duration such as 10s."""
    try:
        return float(text)
    except ValueError:
        return parse_seconds(text)


def duration(text: str, default: str = "") -> Setting:
    """Declare a setting whose value is a length of time."""
    return Setting(text, "SECONDS", seconds, default, accepts=Seconds)


def one_space(name: str) -> Setting:
    """Declare the setting that names a space of this kind."""
    kind, accepts = KINDS[name], get_type_hints(OneSpace)[name]
    return Setting(kind.help, kind.metavar, int if kind.is_a_length else str, accepts=accepts)


def several_spaces(name: str) -> Setting:
    """Declare the setting that names any number of spaces of this kind."""
    kind = KINDS[name]
    return replace(
        one_space(name),
        help=f"{kind.help} For several, write {kind.example}.",
        parse=str,
        flag=f"--{name}",
        repeatable=True,
        accepts=get_type_hints(SeveralSpaces)[name],
    )


ORIENTATION = Setting(
    "What robots agree on: none, chirality or compass.", "NAME", default="the algorithm's, or none"
)
ROBOTS = Setting("Number of robots.", "N", int, default="8")
START = Setting("Read the start from a file.", "FILE", Path)
SEED = Setting("Seed of every random choice.", parse=int)
ALGORITHM = Setting(
    "A bundled algorithm, or your own: FILE.toml, FILE.web-algo, FILE.py:FUNCTION,"
    " MODULE:FUNCTION, or exec:COMMAND for a program in any language.",
    "NAME|FILE",
    default="paper",
)
TOLERATE = Setting(
    "Claim to survive a fault, as in crash:most=2, or none. Repeatable.",
    "SPEC",
    default="its own",
    repeatable=True,
)
FORCE = Setting("Go on with what the algorithm does not claim.", parse=bool)
OUT = Setting("Folder for what is written.", "DIR", Path, default="a new one under runs/")
WORKERS = Setting("Jobs at a time, from 1 to 1024.", "N", int, default="one for each core")
CLUSTER = Setting("Use the Dask scheduler there instead of local cores.", "ADDRESS")
PORT = Setting("The page's port on 127.0.0.1.", "PORT", int, default="a free one")
NO_BROWSER = Setting("Only print the page's address.", parse=bool)

# A scenario and a campaign both have these keys.
RobotCommand = Annotated[
    str | list[str] | None, Setting("Run this program as each robot.", "COMMAND")
]
Hosts = Annotated[
    str | list[str] | None, Setting("Spread the robots over [user@]host[:port],…", "LIST|FILE")
]
Agents = Annotated[
    Annotated[int, msgspec.Meta(ge=0, le=10_000)] | None,
    Setting("Wait for N agents to dial in.", "N", int),
]
Listen = Annotated[
    str | None, Setting("This machine's address, for others to dial.", "HOST[:PORT]")
]
Lease = Annotated[float | str | None, duration("How long a lost host has to return.", "20")]
OnHostLoss = Annotated[
    str | None,
    Setting(
        "After the lease: end the run, move the host's robots, or count them as crashed.",
        "fail|respawn|crash",
        default="fail",
    ),
]
RemoteCommand = Annotated[str | None, Setting("Where torus-swarm is on the hosts.", "PATH")]
SshConfig = Annotated[str | None, Setting("Use this file in place of ~/.ssh/config.", "FILE")]


def settings_of(struct: type[msgspec.Struct]) -> dict[str, Setting]:
    """Return the declared settings by field, each with the type that its keyword accepts."""
    settings = {}
    for name, hint in get_type_hints(struct, include_extras=True).items():
        if get_origin(hint) is Annotated:
            stored, setting = get_args(hint)[0], get_args(hint)[-1]
            if isinstance(setting, Setting):
                settings[name] = replace(setting, accepts=(setting.accepts or stored) | None)
    return settings


def takes_settings_of(
    struct: type[msgspec.Struct], aliases: bool = False
) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Give a function with `**settings` a checked and documented keyword for each setting.

    With `aliases`, a setting may also go by the name of its flag. A line `{settings}` in the
    function's docstring is replaced by the descriptions.
    """
    settings = settings_of(struct)
    keywords = {name: setting.accepts for name, setting in settings.items()}
    if aliases:
        keywords |= {alias: settings[name].accepts for alias, name in aliases_of(struct).items()}

    def decorate(function: Any) -> Callable[..., Result]:
        signature = inspect.signature(function)
        *named, _ = signature.parameters.values()
        added = (
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint)
            for name, hint in keywords.items()
        )
        function.__signature__ = signature.replace(parameters=[*named, *added])
        function.__annotations__ |= keywords
        described = "\n".join(_described(*each) for each in settings.items())
        function.__doc__ = (function.__doc__ or "").replace(_PLACE_IN_A_DOCSTRING, described)
        return checks_arguments(function)

    return decorate


def aliases_of(struct: type[msgspec.Struct]) -> dict[str, str]:
    """Return the field for each flag that has another name, such as `torus` for `tori`."""
    flags = {name: setting.flag for name, setting in settings_of(struct).items()}
    return {flag[2:]: name for name, flag in flags.items() if flag and "/" not in flag}


def _described(name: str, setting: Setting) -> str:
    default = f" The default is {setting.default}." if setting.default else ""
    text = f"{name}: {setting.help}{default}"
    return textwrap.fill(text, 100, initial_indent=" " * 8, subsequent_indent=" " * 12)
