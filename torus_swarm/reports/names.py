"""How a page words names, models and numbers. A page is shared, so it shows no folders."""

import inspect
import re
from pathlib import PurePath

from torus_swarm.files.events import Header
from torus_swarm.model.senses import Senses, Synchrony
from torus_swarm.model.verdict import Verdict
from torus_swarm.usercode.source import EXEC, bundled_name

_FOLDERS_IN_A_COMMAND = re.compile(r"(?<=')/[^']*/|(?<=[ =:])/\S*/")
_CHANGE_OF_FOLDER = re.compile(r"(?<=[ :])cd .*? && ")


def short_name(reference: str) -> str:
    """Of an algorithm or an adversary, as a trace names it."""
    if reference.startswith(("$ ", EXEC)):
        return _FOLDERS_IN_A_COMMAND.sub("", _CHANGE_OF_FOLDER.sub("", reference, count=1))
    if reference.startswith("<"):
        return reference.removesuffix(":decide")
    if reference.startswith("/"):
        return PurePath(reference).name
    return bundled_name(reference) or reference


def number(value: float) -> str:
    return f"{value:,.3f}".rstrip("0").rstrip(".")


def count(value: int, noun: str) -> str:
    return f"{value:,} {noun}{'' if value == 1 else 's'}"


def tone(verdict: str) -> str:
    """The CSS class that colours it."""
    status = Verdict(verdict).exit_status if verdict in list(Verdict) else None
    return "good" if status == 0 else "bad" if status == 1 else "unsure"


def gloss_of(kind: type) -> str:
    """What a fault or an adversary does: the first line of its module, after the name."""
    summary = (inspect.getdoc(inspect.getmodule(kind)) or "").partition("\n")[0]
    return summary.partition(": ")[2]


def model_name(header: Header) -> str:
    """Where it differs from asynchronous gathering with the default senses."""
    parts = []
    if header.synchrony is not Synchrony.ASYNC:
        parts.append(header.synchrony.upper())
    if header.senses != Senses():
        parts.append(str(header.senses))
    if header.goal != "gather" or not header.collisions:
        parts.append(f"goal {header.goal}" + ("" if header.collisions else " with no collisions"))
    return " · ".join(parts)
