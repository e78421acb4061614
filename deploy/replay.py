"""`replay`: make real robot processes repeat a recorded run or a counterexample."""

import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path

from torus_swarm.coordinator.trace import TraceReader, find_trace
from torus_swarm.deploy.run.launcher import run_plan
from torus_swarm.deploy.run.plan import RunPlan, make_plan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.deploy.run.scenario import combine
from torus_swarm.errors import InputError
from torus_swarm.faults.tolerance import NO_CLAIM
from torus_swarm.files.events import Header, Looked
from torus_swarm.files.tables import is_a_table
from torus_swarm.files.textfile import is_file
from torus_swarm.files.units import Seconds
from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.arguments import checks_arguments
from torus_swarm.model.goals.reach import Reach
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Verdict
from torus_swarm.usercode.program import SAVED_ROBOT, find_program
from torus_swarm.usercode.source import (
    EXEC,
    SAVED_PROGRAM,
    AlgorithmLike,
    is_still_there,
    saved_name,
)

_SECONDS_FOR_EACH_EVENT = 0.02


@checks_arguments
def replay(
    path: str | PathLike[str],
    *,
    algorithm: AlgorithmLike = None,
    timeout: Seconds | None = None,
    out: str | Path | None = None,
) -> RunResult:
    """Run a recorded execution again on real processes, and check that it ends the same way.

    The scheduler forces the recorded order of looks and moves, and the coordinator hands out the
    recorded mirror images. This runs the algorithm that the trace names.

    Args:
        path: A run's folder, a trace, a counterexample, or the result of any of them.
        algorithm: Another algorithm to use than the one that the trace names.
        timeout: How long the replay may take.
        out: The folder for the new run. The default is a new one in `runs/`.

    Returns:
        The new run. Its verdict is the recorded one, or `diverged` with the first event that
        differs.

    Raises:
        InputError: The trace or its algorithm cannot be read.
    """
    return run_plan(plan_replay(Path(path), algorithm, timeout, out))


def plan_replay(
    path: Path, algorithm: AlgorithmLike, timeout: Seconds | None, out: str | Path | None
) -> RunPlan:
    """Return the plan of a run that follows the trace at `path`, and expects its verdict.

    The start, the seed and the claimed faults come from the trace. So does the algorithm, unless
    one is given. If the robots were a program of `--robot-command`, the model comes from the trace
    too.
    """
    with TraceReader(find_trace(path.expanduser().absolute())) as record:
        header, world, keeps_rounds = record.header, record.world, True
        for event in record.all_events():
            # The first release let a restarted robot look in the middle of a round.
            if isinstance(event, Looked) and not (event.again or world.is_between_rounds):
                keeps_rounds = False
    is_program = header.is_foreign and algorithm is None
    recorded_robot = is_program and _recorded_program(
        header.algorithm.removeprefix("$ "), record.path.with_name(SAVED_ROBOT)
    )
    flags = {
        "start": Start(world.space, header.start) if is_program else world.start,
        "orientation": str(world.space.orientation),
        "seed": header.seed or 0,
        "adversary": "none",
        "force": True,
        "tolerate": header.tolerates or NO_CLAIM,
        "robot_command": recorded_robot if is_program else None,
        "timeout": 60 + world.events * _SECONDS_FOR_EACH_EVENT if timeout is None else timeout,
        "out": out,
    }
    if algorithm is None and not is_program:
        algorithm = recorded_algorithm(header.algorithm, record.path.parent)
    plan = make_plan(*combine(None, flags | {"algorithm": algorithm}))
    if is_program and header.goal == Reach.name and plan.declaration.goal != Reach.name:
        raise InputError(f"{record.path} was judged by a target. Name its file with --algorithm.")
    if is_program:
        declaration = Declaration(
            header.senses,
            goal=header.goal,
            collisions=header.collisions,
            tolerates=header.tolerates,
        )
        plan = replace(plan, start=world.start, declaration=declaration)
    check_same_model(plan, header, str(record.path))
    return replace(
        plan,
        script=record.path,
        duration=header.duration,
        expects=world.end.verdict if world.end else Verdict.INCONCLUSIVE,
        synchrony=header.synchrony if keeps_rounds else Synchrony.ASYNC,
        outside_theorem=header.outside_theorem,
    )


def check_same_model(plan: RunPlan, recorded: Header, record_name: str) -> None:
    """Raise InputError if the plan's algorithm has other senses or another goal than the record."""
    if plan.declaration.senses != recorded.senses:
        raise InputError(
            f"{record_name} was made with {recorded.senses}, and {plan.algorithm.name} declares"
            f" {plan.declaration.senses}. Replay it with an algorithm of the same model."
        )
    if plan.declaration.goal_in_force != recorded.goal:
        raise InputError(
            f"{record_name} was judged by the goal {recorded.goal}, and {plan.algorithm.name}"
            f" declares {plan.declaration.goal}. Replay it with an algorithm of the same goal."
        )


def recorded_algorithm(reference: str, folder: Path) -> str:
    """Return where to load the algorithm that a trace in `folder` names.

    That is the original file, so that a change to it shows. The saved copy is used only if the
    original is gone.
    """
    if reference.startswith(EXEC):
        return EXEC + _recorded_program(reference.removeprefix(EXEC), folder / SAVED_PROGRAM)
    target = reference if is_a_table(reference) else reference.rpartition(":")[0]
    copy = folder / saved_name(target)
    if is_still_there(target) or not is_file(str(copy)):
        return reference
    if not target.startswith("<"):
        warnings.warn(f"{target} is gone, so the copy saved with the trace is used.", stacklevel=1)
    return f"{copy}{reference.removeprefix(target)}"


def _recorded_program(command: str, copy: Path) -> str:
    """The command that a trace names, or the path of its saved copy if its files are gone."""
    if not is_file(str(copy)) or (saved := find_program(str(copy), "")).has_its_originals:
        return command
    message = f"Files of `{saved.command}` are gone, so the copies saved with the trace are used."
    warnings.warn(message, stacklevel=1)
    return str(copy)
