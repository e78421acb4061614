"""A campaign's settings, from a TOML file, flags, and the folder of an earlier attempt.

A campaign must resume after the user's files have moved. So its saved settings name copies of those
files, and settings are compared by what their files hold.
"""

import re
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import msgspec

from torus_swarm.deploy.run.scenario import Seed, code_beside, space_beside, start_fields
from torus_swarm.errors import InputError
from torus_swarm.files import keywords
from torus_swarm.files.keywords import Setting, several_spaces
from torus_swarm.files.measurements import anchored, capture
from torus_swarm.files.results import RESULTS_NAME, read_results
from torus_swarm.files.settings import (
    beside,
    convert,
    plain_values,
    read_settings,
)
from torus_swarm.files.spaces import KINDS_WITH_FILES, spaces_named
from torus_swarm.files.starts import CountsLike, StartLike, start_of_grid
from torus_swarm.files.textfile import is_file
from torus_swarm.files.units import Seconds
from torus_swarm.model.kinds import KINDS, PLURALS, keyword_for
from torus_swarm.model.space import Node, name_for
from torus_swarm.model.start import Start
from torus_swarm.scheduler.adversaries import AdversaryLike, is_users_own
from torus_swarm.usercode.program import SAVED_ROBOT, SAVED_ROBOT_FILES, find_program
from torus_swarm.usercode.source import AlgorithmLike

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
    """The settings of a campaign. Each field with a `Setting` is also a flag and a keyword.

    What is None is filled in from what the algorithms declare.
    """

    format: int = 2
    runs: Annotated[
        Annotated[int, msgspec.Meta(ge=1, le=10**9)] | None,
        Setting("Real swarms for each algorithm.", "N", int, "100, or all that fit in the budget"),
    ] = None
    tori: Annotated[Names | None, replace(several_spaces("torus"), default="5x6,5x9,6x7,7x10")] = (
        None
    )
    rings: Annotated[Counts | None, several_spaces("ring")] = None
    grids: Annotated[Names | None, several_spaces("grid")] = None
    lines: Annotated[Counts | None, several_spaces("line")] = None
    graphs: Annotated[Names | None, several_spaces("graph")] = None
    orientation: Annotated[str | None, keywords.ORIENTATION] = None
    robots: Annotated[
        Counts | None,
        Setting(
            "Numbers of robots.", "N|N-M", default="3-12, and any for scouts", accepts=CountsLike
        ),
    ] = None
    start: Annotated[
        str | list[Node] | None,
        replace(keywords.START, help="Begin every run from this start.", accepts=StartLike),
    ] = None
    colours: str | None = None
    """A letter for each robot's colour, if the start is a list of nodes."""
    families: Annotated[
        Names | None,
        Setting("Families of starts.", "LIST", default="all", flag="--family", repeatable=True),
    ] = None
    adversaries: Annotated[
        Names | None,
        Setting(
            "Adversaries, which take turns.",
            "LIST",
            default="all",
            flag="--adversary",
            repeatable=True,
            accepts=AdversaryLike | Sequence[AdversaryLike],
        ),
    ] = None
    faults: Annotated[
        Names,
        Setting(
            "Each gives one choice for a run: none, a fault, or several with spaces between.",
            "FAULTS",
            default="none, and each that the protocol must survive",
            flag="--fault",
            repeatable=True,
        ),
    ] = msgspec.field(default_factory=DEFAULT_FAULTS.copy)
    seed: Annotated[Seed | None, keywords.SEED] = None
    algorithm: Annotated[
        Names | None,
        replace(
            keywords.ALGORITHM,
            help="As for `run`. Give several to compare them on the same starts and seeds.",
            repeatable=True,
            accepts=AlgorithmLike | Sequence[AlgorithmLike],
        ),
    ] = None
    names: list[str] | None = None
    """What to call each algorithm, which a saved copy does not tell."""
    scouts: Annotated[
        bool | None,
        Setting(
            "Search for schedules that are worth a real run.",
            parse=bool,
            default="on",
            flag="--scouts/--no-scouts",
        ),
    ] = None
    scouted_robots: Counts | None = None
    delay: Annotated[
        str | int | Annotated[list[str | int], msgspec.Meta(min_length=1)] | None,
        Setting("As for `run`. Give several to compare them.", "SPEC", repeatable=True),
    ] = None
    tolerate: Annotated[str | list[str] | None, keywords.TOLERATE] = None
    timeout: Annotated[float | str | None, keywords.duration("The time limit of each run.")] = None
    force: Annotated[bool, keywords.FORCE] = False
    robot_command: keywords.RobotCommand = None
    hosts: keywords.Hosts = None
    agents: keywords.Agents = None
    listen: keywords.Listen = None
    lease: keywords.Lease = None
    on_host_loss: keywords.OnHostLoss = None
    remote_command: keywords.RemoteCommand = None
    ssh_config: keywords.SshConfig = None
    require_faults: Annotated[
        bool | None, Setting("End with status 3 if a fault never struck.", parse=bool)
    ] = None
    junit: Annotated[
        str | None,
        Setting("Write the results as JUnit XML, with a test case for each run.", "FILE", Path),
    ] = None
    budget: Annotated[
        float | str | None,
        Setting("End the runs after this long, as in 10m.", "DURATION", accepts=Seconds),
    ] = None
    fail_fast: Annotated[bool | None, Setting("Stop at the first failure.", parse=bool)] = None
    shrink: Annotated[
        float | str | None, Setting("Time to shrink the failures, or 0.", "DURATION", default="15s")
    ] = None
    workers: Annotated[int | None, keywords.WORKERS] = None
    cluster: Annotated[str | None, keywords.CLUSTER] = None
    out: Annotated[str | None, keywords.OUT] = None

    @property
    def algorithms(self) -> list[str]:
        return [self.algorithm] if isinstance(self.algorithm, str) else self.algorithm or []

    @property
    def host_settings(self) -> dict[str, Any]:
        """The keys that say where the robots run, as a scenario has them."""
        return {key: getattr(self, key) for key in _HOST_KEYS}

    @property
    def without_session_settings(self) -> "Campaign":
        """The settings that the folder keeps. Those for one command, such as `budget`, are
        unset.
        """
        return msgspec.structs.replace(self, **dict.fromkeys(_FOR_ONE_SESSION))


def listed(names: Names | None) -> list[str]:
    """Split names at commas, but not at those between one entry's `key=value` settings."""
    texts = [names] if isinstance(names, str) else names or []
    return [part.strip() for text in texts for part in _entries_in(text)]


def _entries_in(text: str) -> list[str]:
    is_one_absolute_path = re.fullmatch(r"/[^:]*\.py:\w+", text)
    return [text] if is_one_absolute_path else re.split(r",(?!\s*[\w-]+\s*=)", text)


def combine(file: str | Path | None, flags: Mapping[str, object]) -> Campaign:
    """Merge a campaign file and flags, which override it."""
    fields = _read(Path(file)) if file else {}
    flags = {**flags, **_spaces_as_text(flags)}
    given = plain_values({**flags, **_start_in(flags)})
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
    """Return the settings to go on with: the wanted ones, filled in from the saved campaign.

    Raises InputError if they contradict it. A new campaign gets a random seed unless it has one.
    """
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


def _spaces_as_text(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Write the spaces that were given as Python's objects, or in parts, as the file holds them."""
    texts = {}
    for kind, key in PLURALS.items():
        given = flags.get(key)
        parts = given if isinstance(given, list | tuple) else [given]
        are_texts = all(isinstance(part, str) for part in parts)
        if KINDS[kind].is_a_length:
            if are_texts and isinstance(given, list | tuple) and given:
                texts[key] = ",".join(given)
        elif given is not None and not are_texts:
            spaces = spaces_named({kind: given})
            texts[key] = ",".join(str(*keyword_for(space).values()) for space in spaces)
    return texts


def _start_in(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Write a start that is one of Python's objects as the file holds it."""
    start = flags.get("start")
    if start is None or isinstance(start, str | PathLike):
        return {}
    if flags.get("graphs") is not None and not isinstance(start, Start):
        return {"start": list(map(name_for, start))}
    if not (start := start if isinstance(start, Start) else start_of_grid(start)):
        return {}
    whole = start_fields(start)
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
    for key in (PLURALS[kind] for kind in KINDS_WITH_FILES):
        if spaces := getattr(campaign, key):
            fields[key] = [space_beside(path, text) for text in listed(spaces)]
    if any(map(is_users_own, adversaries := listed(campaign.adversaries))):
        fields["adversaries"] = [code_beside(path, text) for text in adversaries]
    return fields


def _chosen(campaign: Campaign) -> dict[str, Any]:
    """Return the settings that differ from their defaults."""
    fields, defaults = msgspec.structs.asdict(campaign), Campaign()
    return {key: value for key, value in fields.items() if value != getattr(defaults, key)}


def _comparable(value: object) -> list[str]:
    return listed([str(item) for item in value] if isinstance(value, list) else str(value))


def with_delays_beside(campaign: Campaign, file: Path) -> Campaign:
    """Make the files of delays in a campaign's file independent of the working folder."""
    return _with_delays(campaign, lambda text: anchored(text, file.expanduser().parent))


def with_copies(campaign: Campaign) -> tuple[Campaign, dict[str, bytes]]:
    """Return the settings as the folder keeps them, and the files that they then name."""
    copies: dict[str, bytes] = {}
    campaign = _with_delays(campaign, lambda text: capture(text, copies))
    if campaign.robot_command is not None:
        program = find_program(campaign.robot_command, "--robot-command")
        copies |= program.saved_files(SAVED_ROBOT, SAVED_ROBOT_FILES)
        campaign = msgspec.structs.replace(campaign, robot_command=SAVED_ROBOT)
    return campaign, copies


def check_same_robot(saved: Campaign, wanted: Campaign, folder: Path) -> None:
    """Raise InputError if `--robot-command` is another program than the saved campaign's."""
    if wanted.robot_command is None:
        return
    program = find_program(wanted.robot_command, "--robot-command")
    if not (saved.robot_command and program.is_same_code(find_program(saved.robot_command, ""))):
        raise InputError(
            f"{folder} holds a campaign of other robots, or of another version of these. Give --out"
            " a new folder."
        )


def _with_delays(campaign: Campaign, rewrite: Callable[[str], str]) -> Campaign:
    """Apply `rewrite` to each delay and fault. Spaces separate the faults of one choice."""

    def rewritten(given: object, by_word: bool) -> object:
        if isinstance(given, list):
            return [rewritten(each, by_word) for each in given]
        if not isinstance(given, str) or "file" not in given.lower():
            return given
        return " ".join(map(rewrite, given.split())) if by_word else rewrite(given)

    delay, faults = rewritten(campaign.delay, False), rewritten(campaign.faults, True)
    return msgspec.structs.replace(campaign, delay=delay, faults=faults)
