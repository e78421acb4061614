"""A scenario: all that can be said about a run, in a TOML file, by flags or by arguments."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import msgspec

from torus_swarm.faults import FAULTS
from torus_swarm.files import keywords
from torus_swarm.files.keywords import Setting, one_space
from torus_swarm.files.measurements import anchored
from torus_swarm.files.settings import (
    beside,
    convert,
    plain_values,
    read_settings,
)
from torus_swarm.files.spaces import KINDS_WITH_FILES, space_named
from torus_swarm.files.starts import StartLike
from torus_swarm.files.tables import is_a_table
from torus_swarm.files.textfile import is_file
from torus_swarm.model.kinds import KINDS, keyword_for
from torus_swarm.model.space import Node, Orientation, Space
from torus_swarm.model.start import Start
from torus_swarm.scheduler.adversaries import ADVERSARIES, AdversaryLike, is_users_own
from torus_swarm.usercode.program import PROGRAM_SUFFIX, SAVED_ROBOT
from torus_swarm.usercode.source import EXEC, AlgorithmLike, Source

SCENARIO_NAME = "scenario.toml"

Seed = Annotated[int, msgspec.Meta(ge=-(1 << 63), le=(1 << 63) - 1)]
FaultTable = dict[str, str | int | float | list[int | str]]
FaultList = str | list[str | FaultTable]


class Scenario(msgspec.Struct, frozen=True, omit_defaults=True):
    """The settings of one run. Each field with a `Setting` is also a flag and a keyword."""

    format: int = 1
    torus: Annotated[str | tuple[int, int] | None, one_space("torus")] = None
    ring: Annotated[int | None, one_space("ring")] = None
    grid: Annotated[str | tuple[int, int] | None, one_space("grid")] = None
    line: Annotated[int | None, one_space("line")] = None
    graph: Annotated[str | None, one_space("graph")] = None
    orientation: Annotated[str | None, keywords.ORIENTATION] = None
    robots: Annotated[int | None, keywords.ROBOTS] = None
    start: Annotated[str | list[Node] | None, replace(keywords.START, accepts=StartLike)] = None
    colours: str | None = None
    """A letter for each robot's colour, if the start is a list of nodes."""
    seed: Annotated[Seed | None, keywords.SEED] = None
    algorithm: Annotated[str | None, replace(keywords.ALGORITHM, accepts=AlgorithmLike)] = None
    adversary: Annotated[
        str | None,
        Setting(
            f"{', '.join(ADVERSARIES)} or FILE.py:CLASS.",
            "NAME",
            default="random, or the algorithm's kind of rounds",
            accepts=AdversaryLike,
        ),
    ] = None
    delay: Annotated[
        str | int | None,
        Setting(
            "How long each message is held: 5ms, uniform:1ms-9ms, exp:5ms, pareto:5ms, file:PATH,"
            " a sum such as 40ms+exp:5ms, or by phase, as in 1ms,move=5ms.",
            "SPEC",
        ),
    ] = None
    change_delay: Annotated[
        str | list[str],
        Setting(
            "Replace the delay at that time, as in 2s=100ms. Repeatable.",
            "TIME=SPEC",
            repeatable=True,
        ),
    ] = []
    faults: Annotated[
        FaultList,
        Setting(
            f"Faults to inject. Repeatable: {', '.join(FAULTS)}.",
            "NAME:KEY=VALUE,…",
            flag="--fault",
            repeatable=True,
            accepts=str | Sequence[str | Mapping[str, object]],
        ),
    ] = []
    tolerate: Annotated[str | list[str] | None, keywords.TOLERATE] = None
    duration: Annotated[
        float | str | None,
        keywords.duration("Do not end with success before this time, such as 60s or 5m."),
    ] = None
    timeout: Annotated[
        float | str | None,
        keywords.duration("End the run as `timeout` after this time.", "60 or more, by size"),
    ] = None
    force: Annotated[bool, keywords.FORCE] = False
    robot_command: keywords.RobotCommand = None
    hosts: keywords.Hosts = None
    agents: keywords.Agents = None
    listen: keywords.Listen = None
    lease: keywords.Lease = None
    on_host_loss: keywords.OnHostLoss = None
    remote_command: keywords.RemoteCommand = None
    ssh_config: keywords.SshConfig = None
    watch: Annotated[
        bool, Setting("Serve a live page, on which you can inject faults.", parse=bool)
    ] = False
    port: Annotated[Annotated[int, msgspec.Meta(ge=0, le=65535)] | None, keywords.PORT] = None
    no_browser: Annotated[bool, keywords.NO_BROWSER] = False
    out: Annotated[str | None, keywords.OUT] = None
    json: bool = False


class ObjectSettings(NamedTuple):
    """The settings that were given as Python's own objects, which a scenario cannot hold."""

    algorithm: AlgorithmLike = None
    adversary: AdversaryLike | Source | None = None
    space: Space | None = None
    start: StartLike | None = None

    @classmethod
    def among(cls, flags: Mapping[str, Any]) -> "ObjectSettings":
        """Pick these settings out of a call's arguments. A start that is a path is none of them."""
        start = None if isinstance(flags.get("start"), str | PathLike) else flags.get("start")
        return cls(flags.get("algorithm"), flags.get("adversary"), space_named(flags), start)


def read_scenario(path: Path) -> Scenario:
    """Read a scenario file. The paths in it are taken as relative to its own folder."""
    scenario = read_settings(
        path, "scenario", Scenario, {"fault": "faults", "tolerates": "tolerate"}
    )
    located: dict[str, object] = {
        key: beside(path, value)
        for key in ("start", "ssh_config", "out")
        if isinstance(value := getattr(scenario, key), str)
    }
    for kind in KINDS_WITH_FILES:
        if isinstance(space := getattr(scenario, kind), str):
            located[kind] = space_beside(path, space)
    if scenario.algorithm:
        located["algorithm"] = code_beside(path, scenario.algorithm)
    if scenario.robot_command == SAVED_ROBOT:
        located["robot_command"] = beside(path, SAVED_ROBOT)
    if scenario.adversary and is_users_own(scenario.adversary):
        located["adversary"] = code_beside(path, scenario.adversary)
    if isinstance(scenario.hosts, str) and is_file(hosts := beside(path, scenario.hosts)):
        located["hosts"] = hosts
    folder = path.expanduser().parent
    if isinstance(scenario.delay, str):
        located["delay"] = anchored(scenario.delay, folder)
    located["change_delay"] = [anchored(text, folder) for text in texts_in(scenario.change_delay)]
    located["faults"] = [anchored(text, folder) for text in fault_texts(scenario.faults)]
    return msgspec.structs.replace(scenario, **located)


def code_beside(file: Path, reference: str) -> str:
    """Make the reference to an algorithm or an adversary in a settings file work from anywhere."""
    if reference.startswith(EXEC):
        return f"{EXEC}cd {shlex.quote(beside(file, ''))} && {reference.removeprefix(EXEC)}"
    is_a_path = ".py" in reference or is_a_table(reference) or reference.endswith(PROGRAM_SUFFIX)
    return beside(file, reference) if is_a_path else reference


def space_beside(file: Path, space: str) -> str:
    """Make a space in a settings file work from anywhere, if it names a file."""
    return beside(file, space) if is_file(beside(file, space)) else space


def combine(file: str | Path | None, flags: Mapping[str, Any]) -> tuple[Scenario, ObjectSettings]:
    """Merge a scenario file and flags, which override it.

    A flag also drops the file's settings that would contradict it: `robots` drops a `start`, and a
    space drops any other space.
    """
    scenario = Scenario() if file is None else read_scenario(Path(file))
    fields, objects = msgspec.structs.asdict(scenario), ObjectSettings.among(flags)
    if objects.space or (flags.get("start") is not None and scenario.start):
        fields |= dict.fromkeys(KINDS)
    if flags.get("start") is not None:
        fields["robots"] = fields["start"] = fields["colours"] = None
    elif flags.get("robots") is not None:
        fields["start"] = fields["colours"] = None
    held_apart = {"algorithm", "adversary", *KINDS, *(() if objects.start is None else ["start"])}
    given = plain_values({key: value for key, value in flags.items() if key not in held_apart})
    return convert(fields | given, Scenario), objects


def start_fields(start: Start) -> dict[str, Any]:
    """Return the fields of a scenario that describe this start."""
    torus = start.space
    return {
        **dict.fromkeys(KINDS),
        **keyword_for(torus),
        **(
            {} if torus.orientation is Orientation.NONE else {"orientation": str(torus.orientation)}
        ),
        "robots": len(start.robots),
        "start": list(start.robots),
        "colours": start.colours or None,
    }


def texts_in(given: str | list[str]) -> list[str]:
    """Return a setting that takes one text or a list of them as a list."""
    return [given] if isinstance(given, str) else given


def fault_texts(faults: FaultList) -> list[str]:
    """Return each fault as `--fault` takes it.

    A file may also give a fault as a table, as in `[[faults]]` with `name = "drop"` and `rate =
    0.2`.
    """
    return [
        fault if isinstance(fault, str) else _from_table(fault)
        for fault in ([faults] if isinstance(faults, str) else faults)
    ]


def _from_table(table: FaultTable) -> str:
    texts = {
        key.lower(): "+".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in table.items()
    }
    name = texts.pop("name", "")
    return f"{name}:" + ",".join(f"{key}={text}" for key, text in texts.items())
