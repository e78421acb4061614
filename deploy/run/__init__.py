"""`run`: launch a swarm of real processes."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from torus_swarm.deploy.run.launcher import agent_in_advance, launch
from torus_swarm.deploy.run.plan import make_plan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.deploy.run.scenario import combine
from torus_swarm.files.starts import StartLike
from torus_swarm.files.units import Seconds
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.scheduler.adversaries import AdversaryLike
from torus_swarm.usercode.source import AlgorithmLike


@checks_arguments
def run(
    scenario: str | Path | None = None,
    *,
    torus: str | tuple[int, int] | None = None,
    ring: int | None = None,
    grid: str | tuple[int, int] | Path | None = None,
    line: int | None = None,
    orientation: str | None = None,
    robots: int | None = None,
    start: StartLike | None = None,
    seed: int | None = None,
    algorithm: AlgorithmLike = None,
    adversary: AdversaryLike | None = None,
    delay: str | int | None = None,
    faults: str | Sequence[str | Mapping[str, object]] | None = None,
    tolerate: str | Sequence[str] | None = None,
    timeout: Seconds | None = None,
    force: bool | None = None,
    robot_command: str | Sequence[str] | None = None,
    hosts: str | Path | Sequence[str] | None = None,
    agents: int | None = None,
    listen: str | None = None,
    lease: Seconds | None = None,
    remote_command: str | None = None,
    ssh_config: str | Path | None = None,
    out: str | Path | None = None,
) -> RunResult:
    """Run one swarm to its verdict. The arguments are the command's flags, and override the file.

    Raises InputError before any robot starts, and SwarmError if a host cannot be reached.
    """
    flags = {
        "torus": torus,
        "ring": ring,
        "grid": grid,
        "line": line,
        "orientation": orientation,
        "robots": robots,
        "start": start,
        "seed": seed,
        "delay": delay,
        "faults": faults,
        "tolerate": tolerate,
        "timeout": timeout,
        "force": force,
        "robot_command": robot_command,
        "hosts": hosts,
        "agents": agents,
        "listen": listen,
        "lease": lease,
        "remote_command": remote_command,
        "ssh_config": ssh_config,
        "out": out,
    }
    written = combine(scenario, flags)
    with agent_in_advance(written) as agent:
        return launch(make_plan(written, algorithm, adversary), agent=agent)
