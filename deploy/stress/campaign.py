"""A campaign's settings, from a TOML file, flags, and the folder of an earlier attempt."""

import re
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import msgspec

from torus_swarm.deploy.run.scenario import Seed, code_beside
from torus_swarm.errors import InputError
from torus_swarm.files.settings import (
    SETTINGS_FORMAT,
    beside,
    convert,
    plain_values,
    read_settings,
)
from torus_swarm.files.starts import given_start, space_of
from torus_swarm.model.algorithm import DEFAULT_TORUS
from torus_swarm.model.families import FAMILIES
from torus_swarm.model.torus import Node
from torus_swarm.scheduler.adversaries import CAMPAIGN_ADVERSARIES, is_users_own

CAMPAIGN_NAME = "campaign.toml"
NO_FAULT = "none"
_DEFAULT_FAULTS = [
    NO_FAULT,
    "drop:rate=0.05",
    "duplicate:rate=0.2",
    "reorder:rate=0.05",
    "partition:after=2",
    "pause:after=2",
    "restart:rate=0.1",
    "restart-scheduler:after=2",
    "restart-coordinator:after=2",
]
_SINGULARS = {"torus": "tori", "adversary": "adversaries", "fault": "faults", "family": "families"}
_MAY_CHANGE_ON_RESUMING = {"runs", "budget", "workers", "cluster", "out"}

Names = str | Annotated[list[str], msgspec.Meta(min_length=1)]


class Campaign(msgspec.Struct, frozen=True):
    format: int = SETTINGS_FORMAT
    runs: Annotated[int, msgspec.Meta(ge=1, le=10**9)] = 100
    tori: Names = "5x6,5x9,6x7,7x10"
    robots: int | str | list[int] = "3-12"
    start: str | list[Node] | None = None
    """One start for every run, in place of the tori, robots and families."""
    families: Names = ",".join(FAMILIES)
    adversaries: Names = ",".join(CAMPAIGN_ADVERSARIES)
    faults: Names = msgspec.field(default_factory=_DEFAULT_FAULTS.copy)
    """Each entry is one choice for a run: `none`, a fault, or several with spaces between."""
    seed: Seed | None = None
    algorithm: str | None = None
    delay: str | int | None = None
    timeout: float | None = None
    force: bool = False
    budget: float | str | None = None
    workers: int | None = None
    cluster: str | None = None
    out: str | None = None


def listed(names: Names) -> list[str]:
    """Split at commas, but not at those between one entry's `key=value` settings."""
    texts = [names] if isinstance(names, str) else names
    return [part.strip() for text in texts for part in re.split(r",(?!\s*[\w-]+\s*=)", text)]


def combine(file: str | Path | None, flags: Mapping[str, object]) -> Campaign:
    """Flags override the file. A folder that holds a campaign supplies what neither says."""
    given = (_read(Path(file)) if file else {}) | plain_values(flags)
    wanted = convert(given, Campaign)
    if wanted.start is not None:
        # The nodes themselves are saved, so that resuming does not depend on the file.
        torus = listed(wanted.tori)[0] if "tori" in given else None
        start = given_start(wanted.start, space_of(torus, None), None, DEFAULT_TORUS)
        given |= {
            "start": list(start.robots),
            "tori": str(start.torus),
            "robots": len(start.robots),
        }
        wanted = convert(given, Campaign)
    earlier = Path(wanted.out).expanduser() / CAMPAIGN_NAME if wanted.out else None
    if not (earlier and earlier.is_file()):
        return convert({"seed": secrets.randbelow(10**6)} | given, Campaign)
    saved = msgspec.structs.asdict(read_settings(earlier, "campaign", Campaign, _SINGULARS))
    # An algorithm is compared by its code, and not by how it is named.
    for key in given.keys() - _MAY_CHANGE_ON_RESUMING - {"algorithm"}:
        if _comparable(getattr(wanted, key)) != _comparable(saved[key]):
            raise InputError(
                f"{earlier.parent} holds a campaign with {key} = {saved[key]!r}. Leave {key} as it"
                " was to resume that one, or give --out a new folder."
            )
    if saved["algorithm"]:
        saved["algorithm"] = code_beside(earlier, saved["algorithm"])
    return convert(saved | given, Campaign)


def _read(path: Path) -> dict[str, object]:
    """What the file sets apart from the defaults, with its paths made absolute."""
    campaign, defaults = read_settings(path, "campaign", Campaign, _SINGULARS), Campaign()
    fields = msgspec.structs.asdict(campaign)
    if campaign.algorithm:
        fields["algorithm"] = code_beside(path, campaign.algorithm)
    for key in "start", "out":
        if isinstance(fields[key], str):
            fields[key] = beside(path, fields[key])
    if any(map(is_users_own, adversaries := listed(campaign.adversaries))):
        fields["adversaries"] = [code_beside(path, text) for text in adversaries]
    return {key: value for key, value in fields.items() if value != getattr(defaults, key)}


def _comparable(value: object) -> list[str]:
    return listed([str(item) for item in value] if isinstance(value, list) else str(value))
