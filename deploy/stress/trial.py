"""One run of a campaign, on whichever machine a worker is: launch it, audit it, measure it.

A run that the machine fails raises MachineError. It gets no row, so resuming makes it again.
"""

import tempfile
import threading
from array import array
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.audit import audit
from torus_swarm.coordinator.fairness import Epochs
from torus_swarm.coordinator.trace import TRACE_NAME, TraceReader
from torus_swarm.deploy.agent.handle import LocalAgent, warm_agent
from torus_swarm.deploy.hosts.fleet import Fleet
from torus_swarm.deploy.replay import plan_replay
from torus_swarm.deploy.run.launcher import run_plan
from torus_swarm.deploy.run.plan import RunPlan
from torus_swarm.deploy.run.result import RunResult
from torus_swarm.deploy.stress.budget_watch import BudgetWatch
from torus_swarm.deploy.stress.campaign import NO_FAULT
from torus_swarm.deploy.stress.matrix import Case
from torus_swarm.files.commentary import RemarkReader
from torus_swarm.files.events import Moved, Stayed
from torus_swarm.files.results import RULE_SEPARATOR, Row, as_a_cell
from torus_swarm.model.verdict import Finding, Verdict, without_numbers
from torus_swarm.runtime.children import at_exit
from torus_swarm.usercode.reading import files_read

SCOUT = "scout"
"""Stands for the adversary of a run that follows a scout's schedule."""


class AuditedRun(NamedTuple):
    """What a worker sends back of a run: its row, its files, and the data that the algorithm
    read.
    """

    row: Row
    files: dict[str, bytes]
    """The run's folder by file name, if it is worth keeping. So workers need no shared disk."""
    files_read: dict[str, str]


def run_trial(case: Case) -> AuditedRun | None:
    """Make the run in this worker. Return None if the budget was over before it ended."""
    with tempfile.TemporaryDirectory(dir=_workers_folder()) as name:
        plan = plan_of(case, Path(name))
        result = launch_case(case, plan, warm_agent(plan.algorithm, plan.adversary))
        return audited(case, plan, result) if result else None


def plan_of(case: Case, scratch: Path) -> RunPlan:
    """The plan that carries a case out in the empty folder `scratch`."""
    folder, plan = scratch / "run", case.plan
    if case.schedule:
        script = case.schedule.save(scratch, plan.algorithm)
        plan = replace(plan_replay(script, plan.algorithm, None, folder), seed=plan.seed)
    return replace(plan, folder=folder)


def launch_case(
    case: Case,
    plan: RunPlan,
    agent: LocalAgent,
    fleet: Fleet | None = None,
    cancelled: threading.Event | None = None,
) -> RunResult | None:
    """Carry out a case's plan. Return None if the budget was over before the run ended."""
    watch = None if case.seconds_left is None else BudgetWatch(plan, case.seconds_left)
    result = run_plan(plan, watch, agent, strict=True, cancelled=cancelled, fleet=fleet)
    return None if watch and watch.has_cut_short and result.exit_status == 3 else result


def audited(case: Case, plan: RunPlan, result: RunResult) -> AuditedRun:
    """Audit and measure a finished run. This runs the algorithm, so call it in a worker."""
    folder = plan.folder
    problem = audit(folder, plan.algorithm)
    rounds, (p50, p90, p99), rules = _measure(folder / TRACE_NAME)
    keep = bool(problem) or not result.verdict.meets_goal
    paths = [path for path in folder.rglob("*") if keep and path.is_file()]
    files = {str(path.relative_to(folder)): path.read_bytes() for path in paths}
    row = Row(
        run=case.number,
        torus=str(plan.start.space),
        robots=len(plan.start.robots),
        family=case.family,
        adversary=SCOUT if case.schedule else str(plan.adversary),
        faults=" ".join(dict.fromkeys([*plan.faults, *result.tolerates])) or NO_FAULT,
        seed=plan.seed,
        verdict=str(result.verdict),
        audit="failed" if problem else "passed",
        cause=as_a_cell(_cause(result, problem)) if keep else "",
        looks=result.looks,
        moves=result.moves,
        stale_moves=result.stale_moves,
        lower_bound=plan.start.space.least_total_distance(plan.start.robots),
        rounds=rounds,
        seconds=result.seconds,
        look_p50_ms=p50,
        look_p90_ms=p90,
        look_p99_ms=p99,
        folder=case.folder if keep else "",
        algorithm=case.algorithm,
        rules=RULE_SEPARATOR.join(sorted(rules)),
        strikes=sum(result.faults.values()),
        never_struck=" ".join(result.never_struck),
        delay=plan.delay or "",
        hosts=" ".join(name for name, host in result.by_host.items() if host.looks or host.robots),
    )
    return AuditedRun(row, files, files_read())


@cache
def _workers_folder() -> str:
    """Return the folder for this worker's runs, which is removed when the worker ends.

    That also removes a run's folder whose own removal was cut short by Ctrl-C.
    """
    return at_exit.enter_context(tempfile.TemporaryDirectory(prefix="torus-swarm-runs-"))


def _measure(path: Path) -> tuple[int, list[float], set[str]]:
    """Return a trace's rounds, three percentiles of its latencies, and the rules that fired."""
    latencies = array("d")
    with TraceReader(path) as trace:
        epochs = Epochs(trace.world)
        for event in trace.all_events():
            epochs.observe(event)
            if isinstance(event, Moved | Stayed):
                latencies.append(1000 * event.latency)
    percentiles = np.percentile(latencies or [0], [50, 90, 99]).round(3).tolist()
    remarks = RemarkReader(path, trace.header).new_remarks()
    return epochs.begun, percentiles, {remark.rule for remark in remarks if remark.rule}


def _cause(result: RunResult, audit_problem: str | None) -> str:
    """Word why a run failed. Numbers are left out, so that like failures get the same words."""
    if audit_problem and not result.verdict.blames_algorithm:
        return without_numbers(f"audit: {audit_problem}")
    if result.verdict is Verdict.INCONCLUSIVE:
        return without_numbers(f"inconclusive: {result.reason.splitlines()[0]}")
    return Finding(result.verdict, result.reason).cause
