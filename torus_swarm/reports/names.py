"""How a page words names, models and numbers. A page is shared, so it shows no folders."""

import inspect
import re
from collections.abc import Iterable
from pathlib import PurePath

from torus_swarm.faults.tolerance import Tolerance, parse_tolerances
from torus_swarm.files.events import Header
from torus_swarm.model.senses import Senses, Synchrony
from torus_swarm.model.space import Space
from torus_swarm.model.verdict import Verdict
from torus_swarm.usercode.source import EXEC, bundled_name

_FOLDERS_IN_A_COMMAND = re.compile(r"(?<=')/[^']*/|(?<=[ =:])/\S*/")
_CHANGE_OF_FOLDER = re.compile(r"(?<=[ :])cd .*? && ")
_QUOTED_FOLDER = re.compile(r"""(["'])(/[^"'\n]*/)[^"'\n/]+\1""")
_BARE_FOLDER = re.compile(r"(?<![^\s(=`:])/(?:\.?\w[\w.@+~-]*/)+")
_FAULT_NOUNS = {
    "crash": ("crash", "crashes"),
    "byzantine": ("Byzantine robot", "Byzantine robots"),
    "displace": ("displaced robot", "displacements"),
    "misread": ("misread look", "misread looks"),
    "recolour": ("recoloured robot", "recolourings"),
}


def short_name(reference: str) -> str:
    """Shorten a trace's name for an algorithm or an adversary, so that it shows no folder."""
    if reference.startswith(("$ ", EXEC)):
        return _FOLDERS_IN_A_COMMAND.sub("", _CHANGE_OF_FOLDER.sub("", reference, count=1))
    if reference.startswith("<"):
        return reference.removesuffix(":decide")
    if reference.startswith("/"):
        return PurePath(reference).name
    return bundled_name(reference) or reference


def without_folders(text: str) -> str:
    """Cut each absolute path in a message or a traceback down to the name of its file.

    A folder with spaces in its name is known by its quotes, and is then also cut where it has none.
    """
    folders = {folder for _, folder in _QUOTED_FOLDER.findall(text)}
    for folder in sorted(folders, key=len, reverse=True):
        text = text.replace(folder, "")
    return _BARE_FOLDER.sub("", text)


def space_name(space: Space) -> str:
    """Return its name, with a proper sign between two sides."""
    return re.sub(r"(?<=\d)x(?=\d)", "×", space.name)


def claim_in_words(tolerates: Iterable[str]) -> str:
    """Word a claim, as in "up to 2 crashes (on one node)". An empty one has no words."""
    return " and ".join(map(_tolerance_in_words, parse_tolerances(tolerates)))


def _tolerance_in_words(claim: Tolerance) -> str:
    name = claim.kind.name
    one, several = _FAULT_NOUNS.get(name, (f"{name} fault", f"{name} faults"))
    conditions = ["all on one node"] if claim.where == "one-node" else []
    conditions += ["crashed robots count towards the goal"] if claim.meet == "all" else []
    amount = f"one {one}" if claim.most == 1 else f"up to {claim.most} {several}"
    return f"{amount} ({'; '.join(conditions)})" if conditions else amount


def number(value: float) -> str:
    return f"{value:,.3f}".rstrip("0").rstrip(".")


def count(value: int, noun: str) -> str:
    return f"{value:,} {noun}{'' if value == 1 else 's'}"


def tone(verdict: str) -> str:
    """Return the CSS class that colours a verdict."""
    status = Verdict(verdict).exit_status if verdict in list(Verdict) else None
    return "good" if status == 0 else "bad" if status == 1 else "unsure"


def gloss_of(kind: type) -> str:
    """What a fault or an adversary does: the first line of its module, after the name."""
    summary = (inspect.getdoc(inspect.getmodule(kind)) or "").partition("\n")[0]
    return summary.partition(": ")[2]


def model_name(header: Header) -> str:
    """Name what sets a trace's model apart from asynchronous gathering with the default senses."""
    parts = []
    if header.synchrony is not Synchrony.ASYNC:
        parts.append(header.synchrony.upper())
    if header.senses != Senses():
        parts.append(str(header.senses))
    if header.goal != "gather" or not header.collisions:
        parts.append(f"goal {header.goal}" + ("" if header.collisions else " with no collisions"))
    return " · ".join(parts)
