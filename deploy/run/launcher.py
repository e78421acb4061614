"""One run from launch to result. The launcher follows the trace, as any reader could."""

import threading
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from pathlib import Path

import msgspec

from torus_swarm.coordinator.trace import TRACE_NAME, TraceReader, append, encode_lines
from torus_swarm.coordinator.world import World
from torus_swarm.deploy.agent.commands import Exited, Gone, Kill, Rejected
from torus_swarm.deploy.agent.handle import LocalAgent
from torus_swarm.deploy.control import CONTROL_NAME
from torus_swarm.deploy.figures import FaultStatus, SwarmStatus
from torus_swarm.deploy.hosts.agents import Hosts
from torus_swarm.deploy.hosts.fleet import Fleet, News
from torus_swarm.deploy.hosts.roster import LOCAL
from torus_swarm.deploy.logs import Logs
from torus_swarm.deploy.run.control_server import ControlServer
from torus_swarm.deploy.run.history import RunHistory
from torus_swarm.deploy.run.host_loss import HostLossHandler
from torus_swarm.deploy.run.plan import SECONDS_OF_GRACE, RunPlan
from torus_swarm.deploy.run.result import RESULT_NAME, RunResult, result_of, save_result
from torus_swarm.deploy.run.scenario import SCENARIO_NAME, Scenario
from torus_swarm.deploy.run.supervisor import Supervisor
from torus_swarm.deploy.run.timeouts import timeout_reason
from torus_swarm.deploy.run.timing import Timing
from torus_swarm.errors import MachineError, SwarmError, cannot_write, undecoded_name
from torus_swarm.faults import check_hosts_exist
from torus_swarm.files.commentary import COMMENTARY_NAME
from torus_swarm.files.events import Controlled, Ended, Event, Header
from torus_swarm.files.folders import occupy, refuse_to_overwrite, save, save_copies
from torus_swarm.files.measurements import SAVED_DELAYS
from torus_swarm.files.settings import to_toml
from torus_swarm.model.verdict import Verdict
from torus_swarm.runtime import clock
from torus_swarm.scheduler.adversaries import SAVED_ADVERSARY, save_adversary
from torus_swarm.usercode.program import SAVED_ROBOT, SAVED_ROBOT_FILES
from torus_swarm.usercode.source import (
    SAVED_MODULES,
    SAVED_NAME,
    SAVED_PROGRAM,
    SAVED_TABLES,
    save_algorithm,
    save_data,
)

Watcher = Callable[[Header, World], Ended | None]
"""A callback for each time that the trace has been read. It may return an end for the run."""

_OWN_FILES = (
    TRACE_NAME,
    COMMENTARY_NAME,
    RESULT_NAME,
    SCENARIO_NAME,
    SAVED_NAME,
    *SAVED_TABLES.values(),
    SAVED_MODULES,
    SAVED_ADVERSARY,
    SAVED_PROGRAM,
    SAVED_ROBOT,
    SAVED_ROBOT_FILES,
    SAVED_DELAYS,
    CONTROL_NAME,
)
_SECONDS_BETWEEN_READS = 0.05
_SECONDS_WITHOUT_A_JOIN = 60


def agent_in_advance(scenario: Scenario) -> AbstractContextManager[LocalAgent | None]:
    """Start the local agent early, so that it loads while the plan is being made.

    A run with other hosts gets None. Its agent must inherit a listening socket that does not exist
    yet.
    """
    return nullcontext() if scenario.hosts or scenario.agents else closing(LocalAgent())


def run_plan(
    plan: RunPlan,
    watch: Watcher | None = None,
    agent: LocalAgent | None = None,
    strict: bool = False,
    cancelled: threading.Event | None = None,
    fleet: Fleet | None = None,
) -> RunResult:
    """Carry out a planned run, and return its result once all its processes are gone.

    An `agent` that has served only this algorithm saves the run from starting one, and a `fleet`
    from connecting to its hosts. A MachineError makes the run `inconclusive`, and if it is
    `strict`, the error is raised as well. Another thread can set `cancelled` to end the run.
    """
    folder, logs = plan.folder, Logs(plan.folder)
    _refuse_undecoded_names(str(plan.script), str(plan.algorithm), str(plan.adversary))
    refuse_a_used_folder(folder)
    with ExitStack() as stack:
        hosts = stack.enter_context(Hosts(len(plan.start.robots), plan.roster, logs, agent, fleet))
        hosts.cancelled = cancelled
        hosts.prepare_local(plan.algorithm, plan.adversary, plan.robot_command)
        stack.enter_context(occupy(folder))
        refuse_a_used_folder(folder)
        hosts.prepare_remote(folder)
        check_hosts_exist(plan.hosts_named, hosts.capacities)
        # Before the trace exists, so that whoever waits for the trace can give orders at once.
        control = ControlServer(plan, hosts.private_folder, list(hosts.capacities))
        stack.enter_context(closing(control))
        _save_inputs(plan)
        trace = stack.enter_context(TraceReader(folder / TRACE_NAME))
        run = _Run(plan, hosts, logs, trace, control)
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


def refuse_a_used_folder(folder: Path) -> None:
    _refuse_undecoded_names(str(folder))
    refuse_to_overwrite(folder, _OWN_FILES)


def _refuse_undecoded_names(*names: str) -> None:
    """Refuse file names that are not valid UTF-8, which messages and the trace cannot hold."""
    for name in names:
        try:
            name.encode()
        except UnicodeEncodeError as error:
            raise undecoded_name(error) from None


def _save_inputs(plan: RunPlan) -> None:
    """Begin the trace, and save all that is needed to repeat the run in its folder."""
    save(plan.folder / TRACE_NAME, encode_lines([plan.header]))
    save(plan.folder / SCENARIO_NAME, to_toml(plan.scenario))
    save_algorithm(plan.folder, plan.algorithm)
    save_adversary(plan.folder, plan.adversary)
    save_copies(plan.folder, plan.measurements)
    if plan.robot_command:
        save_copies(plan.folder, plan.robot_command.saved_files(SAVED_ROBOT, SAVED_ROBOT_FILES))


class _Run:
    """A run that is under way. It reads the trace and the agents' reports, and acts on both."""

    def __init__(
        self, plan: RunPlan, hosts: Hosts, logs: Logs, trace: TraceReader, control: ControlServer
    ) -> None:
        self._plan, self._hosts, self._logs, self._trace = plan, hosts, logs, trace
        self._control, self._epoch = control, time.monotonic()
        self._joined, self._last_join_at = 0, clock.now()
        self._paused_at: float | None = None
        world = trace.world
        self._supervisor = Supervisor(plan, hosts, logs, world, control.orders_path, self._epoch)
        self._host_loss = HostLossHandler(
            plan.on_host_loss, hosts, self._supervisor, logs, control.give
        )
        self._timing = Timing(world, plan.folder, hosts.capacities)
        self._history = RunHistory(trace.header, world)

    @property
    def _now(self) -> float:
        """The present time as the trace counts it, which goes on while the run is suspended."""
        return round(time.monotonic() - self._epoch, 6)

    def follow(self, watch: Watcher | None) -> Ended:
        """Start the processes, and look after them until the run has an end."""
        world, supervisor = self._trace.world, self._supervisor
        supervisor.start()
        while True:
            reports = self._receive(self._control.descriptors)
            # The trace comes first: it tells whether a death was a fault that was asked for.
            for event in self._trace.new_events():
                supervisor.on_event(event, world)
                self._measure(event)
                if type(event) is Controlled:
                    self._follow_pause(world.clock.is_paused)
            watchers_end = watch(self._trace.header, world) if watch else None
            if end := world.end or watchers_end or self._time_is_up(world):
                return end
            for host, report in reports:
                if not isinstance(report, Exited):
                    self._host_loss.on_news(host, report, world)
                elif end := supervisor.on_exit(host, report, world):
                    return end
            self._control.serve(world, self._status)

    def _measure(self, event: Event) -> None:
        self._timing.observe(event)
        self._history.observe(event)
        self._control.observe(event)

    def _follow_pause(self, is_paused: bool) -> None:
        """Keep paused time out of the timeout and the leases."""
        if is_paused == (self._paused_at is not None):
            return
        self._hosts.hold_leases(is_paused)
        if self._paused_at is not None:
            self._last_join_at = min(
                self._last_join_at + clock.now() - self._paused_at, clock.now()
            )
        self._paused_at = clock.now() if is_paused else None

    def _status(self) -> SwarmStatus:
        world = self._trace.world
        return SwarmStatus(
            seconds=round(world.clock.elapsed(self._now), 3),
            looks=world.looks,
            moves=world.moves,
            paused=world.clock.is_paused,
            delay=world.table.delay,
            faults=[
                FaultStatus(entry.id, entry.spec, "active" if entry.has_begun else "waiting")
                for entry in world.table.entries.values()
            ],
            by_host=self._timing.by_host(),
        )

    def _receive(self, also_wake_on: Sequence[int] = ()) -> list[tuple[str, News]]:
        """Wait briefly for the agents' reports, and note which processes have ended."""
        reports = self._hosts.receive(_SECONDS_BETWEEN_READS, also_wake_on)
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
        """Give the trace an end if it has none, save the result, and stop every process.

        An end that is in the trace already wins over `end`. A failure to write is a warning, unless
        `strict` is set.
        """
        end, plan = msgspec.structs.replace(end, t=self._now), self._plan
        self._hosts.cancelled = None
        if not self._trace.world.end:
            self._hosts.send(LOCAL, Kill("coordinator"))
            self._await_exit("coordinator")
        world = self._trace.world
        for event in self._trace.new_events():
            self._measure(event)
        end = world.end or msgspec.structs.replace(end, t=max(end.t, world.now))
        unused = [spec for id, spec in enumerate(plan.faults) if id not in world.table.struck]
        unused += self._history.injected_but_never_struck()
        result = result_of(self._trace.header, world, self._timing, end, plan.folder, unused)
        self._logs.note(f"{result.verdict}. {result.reason}")
        try:
            try:
                append(self._trace.path, [] if world.end else [end])
            except OSError as error:
                raise cannot_write(self._trace.path, error) from None
            finally:
                save_result(result)
            if self._history.is_improvised and not plan.script:
                scenario = self._history.scenario_after(plan.scenario, plan.folder)
                save(plan.folder / SCENARIO_NAME, to_toml(scenario))
            # Whoever has ordered the stop now finds the result and the scenario.
            self._control.serve(world, self._status)
            self._control.close()
            self._await_exit("commentator")
            self._hosts.close()
            save_data(plan.folder, plan.algorithm, self._hosts.files_read)
        except MachineError as error:
            if strict:
                raise
            warnings.warn(str(error), stacklevel=1)
        return result

    def _time_is_up(self, world: World) -> Ended | None:
        """Return a timeout if the limit has passed since the last robot joined.

        Raises SwarmError if robots are missing and have stopped joining.
        """
        limit, robots = self._plan.timeout, len(world.bodies)
        if world.joined > self._joined:
            self._joined, self._last_join_at = world.joined, clock.now()
        if world.clock.is_paused:
            return None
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
        folder = self._plan.folder
        reason = timeout_reason(limit, self._now, world, self._timing, self._history, folder)
        return Ended(Verdict.TIMEOUT, reason, t=0)
