"""`replay`: make real robot processes repeat a recorded run or a counterexample."""

import warnings
from dataclasses import replace
from pathlib import Path

from torus_swarm.coordinator.trace import TraceReader, find_trace
from torus_swarm.deploy.run.launcher import launch
from torus_swarm.deploy.run.plan import Plan, make_plan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.deploy.run.scenario import combine
from torus_swarm.files.textfile import is_file
from torus_swarm.model.numbers import takes_numpy
from torus_swarm.robot.source import SAVED_NAME, AlgorithmLike, is_still_there

_SECONDS_FOR_EACH_EVENT = 0.02


@takes_numpy
def replay(
    path: str | Path,
    *,
    algorithm: AlgorithmLike = None,
    timeout: float | None = None,
    out: str | Path | None = None,
) -> RunResult:
    """Force the recorded order of looks, mirror images and moves. This runs the trace's algorithm.

    The verdict is the recorded one, or `diverged` with the first event that differs.
    """
    return launch(plan_replay(Path(path), algorithm, timeout, out))


def plan_replay(
    path: Path, algorithm: AlgorithmLike, timeout: float | None, out: str | Path | None
) -> Plan:
    with TraceReader(find_trace(path.expanduser().absolute())) as record:
        header, events = record.header, sum(1 for _ in record.all_events())
    is_program = header.algorithm.startswith("$ ") and algorithm is None
    flags = {
        "start": header.as_start(),
        "seed": header.seed or 0,
        "adversary": "none",
        "force": True,
        "robot_command": header.algorithm[2:] if is_program else None,
        "timeout": 60 + events * _SECONDS_FOR_EACH_EVENT if timeout is None else timeout,
        "out": out,
    }
    if algorithm is None and not is_program:
        algorithm = _recorded_algorithm(header.algorithm, record.path.parent)
    plan = make_plan(combine(None, flags), algorithm)
    return replace(
        plan, script=record.path, synchrony=header.synchrony, outside_theorem=header.outside_theorem
    )


def _recorded_algorithm(reference: str, folder: Path) -> str:
    """The file as it is now, so that a change shows; the saved copy only if it is gone."""
    target, _, function = reference.rpartition(":")
    if is_still_there(target) or not is_file(str(folder / SAVED_NAME)):
        return reference
    if not target.startswith("<"):
        warnings.warn(f"{target} is gone, so the copy saved with the trace is used.", stacklevel=1)
    return f"{folder / SAVED_NAME}:{function}"
