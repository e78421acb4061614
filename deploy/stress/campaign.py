"""A campaign's settings, from a TOML file, flags, and the folder of an earlier attempt."""

import re
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import msgspec

from torus_swarm.deploy.run.scenario import Seed, code_beside, grid_beside, start_given_in
from torus_swarm.deploy.stress.copies import check_same_robot, with_copies, with_delays_beside
from torus_swarm.errors import InputError
from torus_swarm.files.results import RESULTS_NAME, read_results
from torus_swarm.files.settings import (
    beside,
    convert,
    plain_values,
    read_settings,
)
from torus_swarm.files.textfile import is_file
from torus_swarm.model.kinds import PLURALS
from torus_swarm.model.torus import Node
from torus_swarm.scheduler.adversaries import is_users_own
from torus_swarm.usercode.program import SAVED_ROBOT

CAMPAIGN_NAME = "campaign.toml"
NO_FAULT = "none"
# Each is due from the first move or sooner, so that it strikes even in the shortest run.
DEFAULT_FAULTS = [
    NO_FAULT,
    "drop:rate=0.15",
    "duplicate:rate=0.2",
    "reorder:rate=0.15",
    "partition:after=1",
    "pause:after=1",
    "restart:after=1",
    "restart-scheduler:after=1",
    "restart-coordinator:after=1",
]
HOST_FAULTS = [
    "latency:host=*,delay=exp:5ms",
    "partition:host=*,direction=down,after=1",
    "restart:host=*,after=1",
]
"""Further defaults for a campaign on several hosts. In each run, one host replaces the star."""
_HOST_KEYS = "hosts", "agents", "listen", "lease", "remote_command", "ssh_config"
_SINGULARS = {
    **PLURALS,
    "adversary": "adversaries",
    "fault": "faults",
    "family": "families",
    "algorithms": "algorithm",
    "delays": "delay",
    "tolerates": "tolerate",
}
_MAY_CHANGE_ON_RESUMING = {
    *("format", "runs", "scouts", "require_faults", "on_host_loss", *_HOST_KEYS),
    *("algorithm", "robot_command"),  # These are compared by their code, and not by their names.
}
_FOR_ONE_SESSION = "budget", "fail_fast", "shrink", "workers", "cluster", "junit", "out"

Names = str | Annotated[list[str], msgspec.Meta(min_length=1)]
Counts = int | str | list[int]


class Campaign(msgspec.Struct, frozen=True):
    """What is None is filled in from what the algorithms declare."""

    format: int = 2
    runs: Annotated[int, msgspec.Meta(ge=1, le=10**9)] | None = None
    tori: Names | None = None
    rings: Counts | None = None
    grids: Names | None = None
    lines: Counts | None = None
    orientation: str | None = None
    robots: Counts | None = None
    start: str | list[Node] | None = None
    """One start for every run, in place of the tori, robots and families."""
    colours: str | None = None
    """With a list of nodes as the start: a letter for each robot."""
    families: Names | None = None
    adversaries: Names | None = None
    faults: Names = msgspec.field(default_factory=DEFAULT_FAULTS.copy)
    """Each entry is one choice for a run: `none`, a fault, or several with spaces between."""
    seed: Seed | None = None
    algorithm: Names | None = None
    names: list[str] | None = None
    """What to call each algorithm, which a saved copy does not tell."""
    scouts: bool | None = None
    scouted_robots: Counts | None = None
    delay: str | int | Annotated[list[str | int], msgspec.Meta(min_length=1)] | None = None
    tolerate: str | list[str] | None = None
    timeout: float | str | None = None
    force: bool = False
    robot_command: str | list[str] | None = None
    hosts: str | list[str] | None = None
    agents: Annotated[int, msgspec.Meta(ge=0, le=10_000)] | None = None
    listen: str | None = None
    lease: float | str | None = None
    on_host_loss: str | None = None
    remote_command: str | None = None
    ssh_config: str | None = None
    require_faults: bool | None = None
    junit: str | None = None
    budget: float | str | None = None
    fail_fast: bool | None = None
    shrink: float | str | None = None
    workers: int | None = None
    cluster: str | None = None
    out: str | None = None

    @property
    def algorithms(self) -> list[str]:
        return [self.algorithm] if isinstance(self.algorithm, str) else self.algorithm or []

    @property
    def host_settings(self) -> dict[str, Any]:
        """The keys that say where the robots run, as a scenario has them."""
        given = {key: getattr(self, key) for key in _HOST_KEYS}
        return given | {"hosts": self.hosts or [], "agents": self.agents or 0}

    @property
    def lasting(self) -> "Campaign":
        """As its folder keeps it."""
        return msgspec.structs.replace(self, **dict.fromkeys(_FOR_ONE_SESSION))


def listed(names: Names | None) -> list[str]:
    """Split at commas, but not at those between one entry's `key=value` settings."""
    texts = [names] if isinstance(names, str) else names or []
    return [part.strip() for text in texts for part in _entries_in(text)]


def _entries_in(text: str) -> list[str]:
    is_one_absolute_path = re.fullmatch(r"/[^:]*\.py:\w+", text)
    return [text] if is_one_absolute_path else re.split(r",(?!\s*[\w-]+\s*=)", text)


def combine(file: str | Path | None, flags: Mapping[str, object]) -> Campaign:
    """Flags override the file."""
    fields, given = _read(Path(file)) if file else {}, plain_values({**flags, **_start_in(flags)})
    if given.keys() & PLURALS.values():
        fields |= dict.fromkeys(PLURALS.values())
    if "start" in given:
        fields["colours"] = None
    for key in "hosts", "ssh_config":
        # The campaign may be resumed from another folder.
        if isinstance(given.get(key), str) and is_file(given[key]):
            given[key] = str(Path(given[key]).expanduser().absolute())
    return convert(fields | given, Campaign)


def saved_in(folder: Path) -> Campaign | None:
    """Return the campaign that was started in the folder, if there is one.

    A user's own campaign.toml is none. Ours has its results beside it, or else has every default
    filled in, since it is written first.
    """
    if not (path := folder / CAMPAIGN_NAME).is_file():
        return None
    saved = convert(_read(path), Campaign)
    if (folder / RESULTS_NAME).exists():
        read_results(folder)  # A file of the user's with that name is refused here.
        return saved
    is_filled_in = None not in (saved.names, saved.seed, saved.scouts, saved.adversaries)
    return saved if is_filled_in else None


def resuming(saved: Campaign | None, wanted: Campaign, folder: Path) -> Campaign:
    """A folder that holds a campaign supplies what is not said now."""
    given = _chosen(wanted)
    if saved is None:
        return convert({"seed": secrets.randbelow(10**6)} | given, Campaign)
    check_same_robot(saved, wanted, folder)
    (now, _), (then, _) = with_copies(wanted), with_copies(saved)
    for key in sorted(given.keys() - _MAY_CHANGE_ON_RESUMING - set(_FOR_ONE_SESSION)):
        if _comparable(getattr(now, key)) != _comparable(earlier := getattr(then, key)):
            raise InputError(
                f"{folder} holds a campaign with {key} = {earlier!r}. Leave {key} as it"
                " was to resume that one, or give --out a new folder."
            )
    return msgspec.structs.replace(saved, **given)


def _start_in(flags: Mapping[str, Any]) -> dict[str, Any]:
    """A start that is one of Python's objects, as a file would hold it."""
    whole = start_given_in({"start": flags.get("start")})
    if "robots" not in whole:
        return whole
    size = {key: whole[kind] for kind, key in PLURALS.items() if whole[kind]}
    size["orientation"] = whole.get("orientation")
    asked = {key: value for key, value in flags.items() if value is not None}
    return size | asked | {"start": whole["start"], "colours": whole["colours"]}


def _read(path: Path) -> dict[str, Any]:
    """What the file sets, with its paths made absolute."""
    campaign = with_delays_beside(read_settings(path, "campaign", Campaign, _SINGULARS), path)
    fields = _chosen(campaign)
    if campaign.algorithm:
        fields["algorithm"] = [code_beside(path, text) for text in campaign.algorithms]
    if campaign.robot_command == SAVED_ROBOT:
        fields["robot_command"] = beside(path, SAVED_ROBOT)
    if isinstance(campaign.hosts, str) and is_file(beside(path, campaign.hosts)):
        fields["hosts"] = beside(path, campaign.hosts)
    if campaign.ssh_config not in (None, "none"):
        fields["ssh_config"] = beside(path, fields["ssh_config"])
    for key in "start", "junit", "out":
        if isinstance(fields.get(key), str):
            fields[key] = beside(path, fields[key])
    if campaign.grids:
        fields["grids"] = [grid_beside(path, text) for text in listed(campaign.grids)]
    if any(map(is_users_own, adversaries := listed(campaign.adversaries))):
        fields["adversaries"] = [code_beside(path, text) for text in adversaries]
    return fields


def _chosen(campaign: Campaign) -> dict[str, Any]:
    fields, defaults = msgspec.structs.asdict(campaign), Campaign()
    return {key: value for key, value in fields.items() if value != getattr(defaults, key)}


def _comparable(value: object) -> list[str]:
    return listed([str(item) for item in value] if isinstance(value, list) else str(value))
