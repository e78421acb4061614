"""One run of a campaign, on whichever machine a worker is: launch it, audit it, measure it."""

import re
import tempfile
from array import array
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.audit import audit
from torus_swarm.coordinator.trace import TRACE_NAME, TraceReader
from torus_swarm.deploy.agent.warm import warm_agent
from torus_swarm.deploy.run.launcher import launch
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.deploy.stress.campaign import NO_FAULT
from torus_swarm.deploy.stress.matrix import Case
from torus_swarm.files.events import Looked, Moved, Stayed
from torus_swarm.files.results import Row
from torus_swarm.model.start import Start
from torus_swarm.model.torus import ring_distance
from torus_swarm.model.verdict import Verdict


class Trial(NamedTuple):
    row: Row
    files: dict[str, bytes]
    """The folder of a run that is worth keeping. Workers need share no disk with the campaign."""


def run_trial(case: Case) -> Trial:
    with tempfile.TemporaryDirectory(prefix="torus-swarm-run-") as name:
        folder, plan = Path(name), case.plan
        result = launch(
            replace(plan, folder=folder), agent=warm_agent(plan.algorithm, plan.adversary)
        )
        problem = audit(folder, plan.algorithm)
        rounds, (p50, p90, p99) = _rounds_and_latencies(folder / TRACE_NAME)
        keep = bool(problem) or result.verdict is not Verdict.GATHERED
        paths = [path for path in folder.rglob("*") if keep and path.is_file()]
        files = {str(path.relative_to(folder)): path.read_bytes() for path in paths}
    row = Row(
        run=case.number,
        torus=str(plan.start.torus),
        robots=len(plan.start.robots),
        family=case.family,
        adversary=str(plan.adversary),
        faults=" ".join(plan.faults) or NO_FAULT,
        seed=plan.seed,
        verdict=str(result.verdict),
        audit="failed" if problem else "passed",
        cause=_cause(result, problem) if keep else "",
        looks=result.looks,
        moves=result.moves,
        stale_moves=result.stale_moves,
        lower_bound=lower_bound(plan.start),
        rounds=rounds,
        seconds=result.seconds,
        look_p50_ms=p50,
        look_p90_ms=p90,
        look_p99_ms=p99,
        folder=f"failures/{case.number:06}" if keep else "",
    )
    return Trial(row, files)


def lower_bound(start: Start) -> int:
    """The least total distance to one node. Rows and columns can be chosen apart."""
    sides = start.torus.rows, start.torus.cols
    return sum(
        min(
            sum(ring_distance(node[axis], goal, side) for node in start.robots)
            for goal in range(side)
        )
        for axis, side in enumerate(sides)
    )


def _rounds_and_latencies(path: Path) -> tuple[int, list[float]]:
    """A round ends once every robot has completed a cycle that began in it."""
    latencies, rounds = array("d"), 0
    looked: set[int] = set()
    done: set[int] = set()
    with TraceReader(path) as trace:
        for event in trace.all_events():
            if isinstance(event, Looked):
                looked.add(event.robot)
            elif isinstance(event, Moved | Stayed):
                latencies.append(1000 * event.latency)
                done.update({event.robot} & looked)
                if len(done) + len(trace.world.crashed - done) == len(trace.header.start):
                    rounds, looked, done = rounds + 1, set(), set()
    return rounds + bool(looked), np.percentile(latencies or [0], [50, 90, 99]).round(3).tolist()


def _cause(result: RunResult, audit_problem: str | None) -> str:
    """The same words for runs that failed in the same way, so numbers are left out."""
    if audit_problem and not result.verdict.blames_algorithm:
        cause = f"audit: {audit_problem}"
    elif result.verdict is Verdict.ERROR:
        lines = result.reason.splitlines() or [""]
        misbehaviour = re.search(r"(returned|did not return) .*", lines[0])
        cause = f"error: {misbehaviour[0] if misbehaviour else lines[-1]}"
    elif result.verdict is Verdict.INCONCLUSIVE:
        cause = f"inconclusive: {result.reason.splitlines()[0]}"
    else:
        cause = str(result.verdict)
    return re.sub(r"\b\d+\b", "N", cause.removesuffix(" on this view:"))[:200]
