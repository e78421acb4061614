"""A scenario: all that can be said about a run, in a TOML file, by flags or by arguments."""

import shlex
from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any

import msgspec

from torus_swarm.files.grids import start_of_grid
from torus_swarm.files.measurements import anchored
from torus_swarm.files.settings import (
    beside,
    convert,
    plain_values,
    read_settings,
)
from torus_swarm.files.starts import given_start, space_of
from torus_swarm.files.tables import is_a_table
from torus_swarm.files.textfile import is_file
from torus_swarm.model.algorithm import DEFAULT_TORUS
from torus_swarm.model.kinds import SPACES
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Node, Orientation
from torus_swarm.scheduler.adversaries import is_users_own
from torus_swarm.usercode.program import PROGRAM_SUFFIX, SAVED_ROBOT
from torus_swarm.usercode.source import EXEC

SCENARIO_NAME = "scenario.toml"

Seed = Annotated[int, msgspec.Meta(ge=-(1 << 63), le=(1 << 63) - 1)]
FaultTable = dict[str, str | int | float | list[int | str]]
FaultList = str | list[str | FaultTable]


class Scenario(msgspec.Struct, frozen=True, omit_defaults=True):
    format: int = 1
    torus: str | tuple[int, int] | None = None
    ring: int | None = None
    grid: str | tuple[int, int] | None = None
    line: int | None = None
    orientation: str | None = None
    robots: int | None = None
    start: str | list[Node] | None = None
    colours: str | None = None
    """With a list of nodes as the start: a letter for each robot."""
    seed: Seed | None = None
    algorithm: str | None = None
    adversary: str | None = None
    """By default, one whose schedules the algorithm is for."""
    delay: str | int | None = None
    change_delay: str | list[str] = []
    faults: FaultList = []
    tolerate: str | list[str] | None = None
    """By default, what the algorithm claims."""
    duration: float | str | None = None
    timeout: float | str | None = None
    force: bool = False
    robot_command: str | list[str] | None = None
    hosts: str | list[str] = []
    agents: Annotated[int, msgspec.Meta(ge=0, le=10_000)] = 0
    listen: str | None = None
    lease: float | str | None = None
    on_host_loss: str | None = None
    remote_command: str | None = None
    ssh_config: str | None = None
    watch: bool = False
    port: Annotated[int, msgspec.Meta(ge=0, le=65535)] | None = None
    no_browser: bool = False
    out: str | None = None
    json: bool = False


def read_scenario(path: Path) -> Scenario:
    scenario = read_settings(
        path, "scenario", Scenario, {"fault": "faults", "tolerates": "tolerate"}
    )
    located: dict[str, object] = {
        key: beside(path, value)
        for key in ("start", "ssh_config", "out")
        if isinstance(value := getattr(scenario, key), str)
    }
    if isinstance(scenario.grid, str):
        located["grid"] = grid_beside(path, scenario.grid)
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


def grid_beside(file: Path, grid: str) -> str:
    return beside(file, grid) if is_file(beside(file, grid)) else grid


def combine(file: str | Path | None, flags: Mapping[str, object]) -> Scenario:
    """Flags win. A flag about the start also sets aside what the file says that cannot fit it."""
    scenario = Scenario() if file is None else read_scenario(Path(file))
    given = plain_values({**flags, **start_given_in(flags)})
    fields = msgspec.structs.asdict(scenario)
    if given.keys() & SPACES.keys() or ("start" in given and scenario.start):
        fields |= dict.fromkeys(SPACES)
    if "start" in given:
        fields["robots"] = fields["colours"] = None
    elif "robots" in given:
        fields["start"] = fields["colours"] = None
    return convert(fields | given, Scenario)


def start_given_in(flags: Mapping[str, Any]) -> dict[str, Any]:
    """A start that is one of Python's objects, as a file would hold it."""
    start = flags.get("start")
    if isinstance(start, PathLike):
        return {"start": fspath(start)}
    size = space_of(*(flags.get(kind) for kind in SPACES))
    whole = start if isinstance(start, Start) else start_of_grid(start, size or DEFAULT_TORUS)
    if whole is None:
        return {}
    return start_fields(given_start(whole, size, flags.get("robots"), whole.torus))


def start_fields(start: Start) -> dict[str, Any]:
    """How a scenario holds this start."""
    torus = start.torus
    return {
        **dict.fromkeys(SPACES),
        torus.kind: torus.argument,
        **(
            {} if torus.orientation is Orientation.NONE else {"orientation": str(torus.orientation)}
        ),
        "robots": len(start.robots),
        "start": list(start.robots),
        "colours": start.colours or None,
    }


def texts_in(given: str | list[str]) -> list[str]:
    """For a key that takes one text or a list of them."""
    return [given] if isinstance(given, str) else given


def fault_texts(faults: FaultList) -> list[str]:
    """A fault may also be a table, as in `[[faults]]` with `name = "drop"` and `rate = 0.2`."""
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
