"""One run from launch to result. The launcher follows the trace, as any reader could."""

import time
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext

import msgspec

from torus_swarm.coordinator.trace import TRACE_NAME, TraceReader, append, encode_lines
from torus_swarm.coordinator.world import World
from torus_swarm.deploy.agent.commands import Exited, Gone, Kill, Rejected, Report
from torus_swarm.deploy.agent.handle import LocalAgent
from torus_swarm.deploy.hosts.agents import Hosts
from torus_swarm.deploy.hosts.roster import LOCAL
from torus_swarm.deploy.logs import Logs
from torus_swarm.deploy.run.plan import SECONDS_OF_GRACE, Plan
from torus_swarm.deploy.run.result import RESULT_NAME, RunResult, result_of, save_result
from torus_swarm.deploy.run.scenario import SCENARIO_NAME, Scenario
from torus_swarm.deploy.run.supervisor import Supervisor
from torus_swarm.errors import MachineError, SwarmError, cannot_write, undecoded_name
from torus_swarm.files.commentary import COMMENTARY_NAME
from torus_swarm.files.events import Ended, Header
from torus_swarm.files.folders import occupy, refuse_to_overwrite, save
from torus_swarm.files.settings import to_toml
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime import clock
from torus_swarm.scheduler.adversaries import SAVED_ADVERSARY, save_adversary
from torus_swarm.usercode.source import (
    SAVED_MODULES,
    SAVED_NAME,
    SAVED_TABLES,
    save_algorithm,
    save_data,
)

Watcher = Callable[[Header, World], None]

_OWN_FILES = (
    TRACE_NAME,
    COMMENTARY_NAME,
    RESULT_NAME,
    SCENARIO_NAME,
    SAVED_NAME,
    *SAVED_TABLES.values(),
    SAVED_MODULES,
    SAVED_ADVERSARY,
)
_SECONDS_BETWEEN_READS = 0.05
_SECONDS_WITHOUT_A_JOIN = 60


def agent_in_advance(scenario: Scenario) -> AbstractContextManager[LocalAgent | None]:
    """It starts up while the plan is made. With other hosts it needs the plan's port, and waits."""
    return nullcontext() if scenario.hosts or scenario.agents else closing(LocalAgent())


def launch(
    plan: Plan, watch: Watcher | None = None, agent: LocalAgent | None = None, strict: bool = False
) -> RunResult:
    """An `agent` that has served only this algorithm saves a local run from starting one.

    A MachineError makes the run `inconclusive`. If it is `strict`, the error is raised as well.
    """
    folder, logs = plan.folder, Logs(plan.folder)
    _refuse_undecoded_names(str(folder), str(plan.script), str(plan.algorithm), str(plan.adversary))
    refuse_to_overwrite(folder, _OWN_FILES)
    with ExitStack() as stack:
        hosts = stack.enter_context(Hosts(len(plan.start.robots), plan.roster, logs, agent))
        hosts.prepare_local(plan.algorithm, plan.adversary)
        stack.enter_context(occupy(folder))
        refuse_to_overwrite(folder, _OWN_FILES)
        hosts.prepare_remote(plan.algorithm, folder)
        _save_inputs(plan)
        run = _Run(plan, hosts, logs, stack.enter_context(TraceReader(folder / TRACE_NAME)))
        end = Ended(Verdict.INCONCLUSIVE, "The run was interrupted.", t=0)
        try:
            end = run.follow(watch)
        except SwarmError as error:
            end = Ended(Verdict.INCONCLUSIVE, str(error), t=0)
            if strict and isinstance(error, MachineError):
                raise
        finally:
            result = run.finish(end, strict)
    return result


def _refuse_undecoded_names(*names: str) -> None:
    """They travel in messages and are stored in the trace, which are UTF-8."""
    for name in names:
        try:
            name.encode()
        except UnicodeEncodeError as error:
            raise undecoded_name(error) from None


def _save_inputs(plan: Plan) -> None:
    save(plan.folder / TRACE_NAME, encode_lines([plan.header]))
    save(plan.folder / SCENARIO_NAME, to_toml(plan.scenario))
    save_algorithm(plan.folder, plan.algorithm)
    save_adversary(plan.folder, plan.adversary)


class _Run:
    def __init__(self, plan: Plan, hosts: Hosts, logs: Logs, trace: TraceReader) -> None:
        self._plan, self._hosts, self._logs, self._trace = plan, hosts, logs, trace
        self._epoch = time.monotonic()
        self._joined, self._last_join_at = 0, clock.now()
        self._supervisor = Supervisor(plan, hosts, logs, self._epoch)

    @property
    def _now(self) -> float:
        """As the trace counts time, which goes on while the run is suspended."""
        return round(time.monotonic() - self._epoch, 6)

    def follow(self, watch: Watcher | None) -> Ended:
        world, supervisor = self._trace.world, self._supervisor
        supervisor.start()
        while True:
            reports = self._receive()
            # The trace comes first: it tells whether a death was a fault that was asked for.
            for event in self._trace.new_events():
                supervisor.on_event(event, world)
            if watch:
                watch(self._trace.header, world)
            if end := world.end or self._time_is_up(world):
                return end
            for host, report in reports:
                match report:
                    case Exited():
                        if end := supervisor.on_exit(host, report, world):
                            return end
                    case Gone(cause) | Rejected(cause):
                        raise MachineError(f"Host {host} was lost: {cause}")

    def _receive(self) -> list[tuple[str, Report]]:
        reports = self._hosts.receive(_SECONDS_BETWEEN_READS)
        for host, report in reports:
            if isinstance(report, Exited):
                self._supervisor.note_exit(report)
            elif isinstance(report, Gone | Rejected) and host == LOCAL:
                self._supervisor.running.clear()
        return reports

    def _await_exit(self, name: str) -> None:
        give_up_at = clock.now() + SECONDS_OF_GRACE
        while name in self._supervisor.running and clock.now() < give_up_at:
            self._receive()

    def finish(self, end: Ended, strict: bool) -> RunResult:
        """See to it that the trace has an end, if the disk allows, and stop every process."""
        end, plan = msgspec.structs.replace(end, t=self._now), self._plan
        if not self._trace.world.end:
            self._hosts.send(LOCAL, Kill("coordinator"))
            self._await_exit("coordinator")
        world = self._trace.catch_up()
        result = result_of(self._trace.header, world, world.end or end, plan.folder, plan.faults)
        self._logs.note(f"{result.verdict}. {result.reason}")
        try:
            try:
                append(self._trace.path, [] if world.end else [end])
            except OSError as error:
                raise cannot_write(self._trace.path, error) from None
            finally:
                save_result(result)
            self._await_exit("commentator")
            self._hosts.close()
            save_data(plan.folder, plan.algorithm, self._hosts.files_read)
        except MachineError as error:
            if strict:
                raise
            warnings.warn(str(error), stacklevel=1)
        return result

    def _time_is_up(self, world: World) -> Ended | None:
        limit, robots = self._plan.timeout, len(world.bodies)
        if world.joined > self._joined:
            self._joined, self._last_join_at = world.joined, clock.now()
        waited = clock.now() - self._last_join_at
        if world.joined < robots:
            if waited > (patience := min(_SECONDS_WITHOUT_A_JOIN, limit + SECONDS_OF_GRACE)):
                raise SwarmError(
                    f"Only {world.joined} of {robots} robots joined, and none for"
                    f" {patience:g} s. See the logs in {self._logs.folder}."
                )
            return None
        if waited < limit:
            return None
        reason = (
            f"No verdict within {limit:g} s. Raise --timeout, or look for a cycle with `verify`."
        )
        if waiting := [
            r for r in sorted(world.deciding) if _silent_for(world, r, self._now) > limit / 2
        ]:
            reason += (
                f" Robot {waiting[0]} has long left its look unanswered: its move is being held,"
                " or the algorithm does not return."
            )
        return Ended(Verdict.TIMEOUT, reason, t=0)


def _silent_for(world: World, robot: int, now: float) -> float:
    look = world.bodies[robot].look
    return now - look.t if look else 0
