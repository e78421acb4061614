"""Keeping a run's processes as they should be: started, restarted, paused or dead."""

import secrets
import signal
from collections import Counter, defaultdict
from pathlib import Path

from torus_swarm.coordinator.process import CoordinatorTask
from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.coordinator.world import Body, World
from torus_swarm.deploy.agent.commands import (
    Exited,
    FavourThroughput,
    Kill,
    PauseProcess,
    ResumeProcess,
    RobotTask,
    ShareOneCore,
    Spawn,
    Task,
)
from torus_swarm.deploy.hosts.agents import Hosts
from torus_swarm.deploy.hosts.roster import LOCAL
from torus_swarm.deploy.logs import Logs
from torus_swarm.deploy.run.plan import RunPlan
from torus_swarm.errors import MachineError, SwarmError
from torus_swarm.faults import kind_of
from torus_swarm.faults.base import Fate
from torus_swarm.faults.byzantine import moves_after
from torus_swarm.files.delays import parse_delays
from torus_swarm.files.events import Ended, Event, Faulted, Lit, Moved, Stayed, TableChanged
from torus_swarm.files.measurements import anchored
from torus_swarm.model.verdict import Verdict
from torus_swarm.robot.process import Ticket
from torus_swarm.runtime.children import MACHINE_ERROR_STATUS, OVERRUN_SIGNAL, describe_exit
from torus_swarm.runtime.error_output import complaint_in
from torus_swarm.runtime.messages import extensions_for, old_wire_message
from torus_swarm.scheduler.adversaries import adversary_kind
from torus_swarm.scheduler.commenting import CommentatorTask
from torus_swarm.scheduler.identity import identity_for
from torus_swarm.scheduler.process import SchedulerTask
from torus_swarm.scheduler.retries import retry_times

MOST_KILLS_FROM_OUTSIDE = 3


class Supervisor:
    """Starts a run's processes through the agents, and restarts those that are killed.

    It also carries out the faults that act on a robot's process. The scheduler only decides that
    such a fault strikes. When the supervisor reads that in the trace, it has the process paused,
    killed or replaced.
    """

    def __init__(
        self, plan: RunPlan, hosts: Hosts, logs: Logs, world: World, orders: Path, epoch: float
    ) -> None:
        """Prepare the services' tasks. The scheduler will read our orders from the file `orders`.

        `world` follows the trace. `epoch` is the time on the monotonic clock from which the trace
        counts.
        """
        self._plan, self._hosts, self._logs, self._world = plan, hosts, logs, world
        self._paused_by: defaultdict[int | None, set[int]] = defaultdict(set)
        """For each fault, the robots whose processes it has stopped."""
        self._abandoned: set[str] = set()
        self._secret = secrets.token_hex(16)
        self._extensions = extensions_for(plan.start.space.model(plan.declaration.senses))
        self._incarnations: dict[str, int] = {}
        self._kills: Counter[str] = Counter()
        self._decisions = 0
        self.running: set[str] = set()
        trace, coordinator = str(plan.folder / TRACE_NAME), hosts.local_address("coordinator")
        self._services: dict[str, Task] = {
            "coordinator": CoordinatorTask(coordinator, trace, epoch, plan.expects, plan.remark),
            "commentator": CommentatorTask(trace),
            "scheduler": SchedulerTask(
                address=hosts.local_address("scheduler"),
                coordinator=coordinator,
                trace=trace,
                epoch=epoch,
                secret=self._secret,
                seed=plan.seed,
                algorithm=None if plan.robot_command else plan.algorithm,
                adversary=plan.adversary,
                orders=str(orders),
                delay_changes=plan.delay_changes,
                script=str(plan.script) if plan.script else None,
                console=str(plan.console) if plan.console else None,
                remote=hosts.remote_service,
            ),
        }

    def start(self) -> None:
        """Start the services and every robot."""
        plan = self._plan
        delays = parse_delays(anchored(plan.first_delay or "0", plan.folder))
        is_timed = plan.script or plan.delay_changes
        if not is_timed and adversary_kind(plan.adversary)._lets_moves_flow(delays):
            self._hosts.send(LOCAL, FavourThroughput())
        self._start_service("coordinator")
        self._start_service("scheduler")
        if plan.declaration.has_orders and not plan.robot_command:
            self._start_service("commentator")
        for robot in range(len(plan.start.robots)):
            self.start_robot(robot)

    def on_event(self, event: Event, world: World) -> None:
        """Do to the processes what an event of the trace calls for."""
        has_a_rule = isinstance(event, Moved | Lit) and event.rule and not self._plan.robot_command
        if has_a_rule and "commentator" not in self._incarnations:
            self._start_service("commentator")
        if isinstance(event, Faulted):
            self._on_fault(event)
        elif isinstance(event, TableChanged) and event.action in ("end", "remove"):
            self._end_pauses(event.id, world)
        elif isinstance(event, Moved | Stayed):
            self._decisions += 1
            # All robots make their first decision at once, and that needs every core.
            if self._decisions == len(world.bodies):
                self._share_one_core()

    def _share_one_core(self) -> None:
        """Move a local swarm to one core, if its processes will mostly run one at a time.

        They do if the algorithm is written as orders, and the adversary serves only robots that
        have one.
        """
        plan = self._plan
        is_serial = adversary_kind(plan.adversary).serves_few_at_once
        if plan.declaration.has_orders and not plan.robot_command and is_serial and not plan.roster:
            self._hosts.send(LOCAL, ShareOneCore())

    def _on_fault(self, event: Faulted) -> None:
        if event.robot is None:
            return
        host, name = self._hosts.placement[event.robot], f"robot {event.robot}"
        match kind_of(event).fate:
            case Fate.PAUSED:
                self._hosts.send(host, PauseProcess(name, event.duration or 0))
                self._paused_by[event.index].add(event.robot)
            case Fate.KILLED:
                self._hosts.send(host, Kill(name))
            case Fate.REPLACED:
                self.start_robot(event.robot, moves_after(event))

    def _end_pauses(self, fault_id: int, world: World) -> None:
        """Let the victims of a fault that has ended go on, unless another keeps them stopped."""
        for robot in self._paused_by.pop(fault_id, ()):
            now = world.clock.without_pauses(world.now)
            others = (entry for id, entry in world.table.entries.items() if id in self._paused_by)
            if not any(entry.interrupted_until.get(robot, 0) > now for entry in others):
                self._hosts.send(self._hosts.placement[robot], ResumeProcess(f"robot {robot}"))

    def forget(self, robots: list[int]) -> None:
        """Ignore the end of these robots' present processes, whose host has been given up."""
        self._abandoned |= {f"robot {robot}" for robot in robots}

    def note_exit(self, exited: Exited) -> None:
        if exited.incarnation == self._incarnations[exited.name]:
            self.running.discard(exited.name)

    def on_exit(self, host: str, exited: Exited, world: World) -> Ended | None:
        """Act on the end of a process.

        One that was killed is restarted, and one that is no longer needed is ignored. Return the
        run's end if the algorithm is to blame, and raise SwarmError if the run cannot go on for
        another reason.
        """
        name = exited.name
        robot = None if name in self._services else int(name.split()[1])
        if exited.incarnation != self._incarnations[name] or robot in world.crashed:
            return None
        if name in self._abandoned:
            return None
        if name == "commentator" and exited.status != -signal.SIGKILL:
            return None  # If the algorithm has ended it, a robot will report the same failure.
        where = "" if host == LOCAL else f" on host {host}"
        what = f"{name.capitalize()} {describe_exit(exited.status)}{where}"
        self._logs.note(what)
        if exited.status == -OVERRUN_SIGNAL:
            return Ended(Verdict.ERROR, f"{what}. Look for an endless loop in it.", t=0)
        if world.refused["old-wire"]:
            raise SwarmError(old_wire_message(self._extensions))
        if exited.status >= 0:
            return self._on_exit_by_itself(host, exited, robot, what)
        self._kills[name] += 1
        if self._kills[name] - world.service_kills[name] > MOST_KILLS_FROM_OUTSIDE:
            raise SwarmError(f"{what}, and was restarted {MOST_KILLS_FROM_OUTSIDE} times before.")
        if robot is None:
            self._start_service(name)
        else:
            self.start_robot(robot)
        return None

    def _on_exit_by_itself(self, host: str, exited: Exited, robot: int | None, what: str) -> Ended:
        """Return the run's end if a user's robot program exited with a look unanswered.

        Any other process that exits is no failure of the algorithm, and raises SwarmError.
        """
        words = self._logs.last_words(exited.name if robot is None else f"robots-{host}")
        if exited.status == MACHINE_ERROR_STATUS:
            where = "" if host == LOCAL else f" on host {host}"
            raise MachineError(f"{exited.name.capitalize()}{where} had to stop. {words}")
        ending = f"Its log ends:\n{words}" if words else "It said nothing."
        if robot is not None and self._plan.robot_command and self._world.bodies[robot].look:
            return _failure_of_a_program(what, ending, self._world.bodies[robot], self._world)
        raise SwarmError(f"{what}. {ending}")

    def _start_service(self, name: str) -> None:
        self._hosts.send(LOCAL, Spawn(name, self._next_incarnation(name), self._services[name]))

    def start_robot(self, robot: int, byzantine_moves: int = 0) -> None:
        """Start a new incarnation of a robot on its host. The agent kills any earlier one there."""
        plan, name, host = self._plan, f"robot {robot}", self._hosts.placement[robot]
        incarnation = self._next_incarnation(name)
        self._abandoned.discard(name)
        first_retry, last_retry = retry_times(
            len(plan.start.robots), self._world.table.has_had_faults
        )
        address, keys = self._hosts.scheduler_seen_from(host)
        ticket = Ticket(
            address=address,
            identity=identity_for(self._secret, robot, incarnation),
            robot=robot,
            host=host,
            first_retry=first_retry,
            last_retry=last_retry,
            keys=keys,
            needs=self._extensions,
        )
        task = RobotTask(ticket, bool(plan.robot_command), byzantine_moves, plan.seed)
        self._hosts.send(host, Spawn(name, incarnation, task))

    def _next_incarnation(self, name: str) -> int:
        self.running.add(name)
        self._incarnations[name] = self._incarnations.get(name, -1) + 1
        return self._incarnations[name]


def _failure_of_a_program(what: str, ending: str, body: Body, world: World) -> Ended:
    """The end of a run in which a robot's own program has exited in place of answering a look."""
    if body.illegal_answers:
        cause = f"Its program gave {body.illegal_answers[-1]}."
    else:
        cause = complaint_in(ending) or "Its program gave no answer."
    # The last line names the cause, by which a campaign groups its failures.
    reason = f"{what}. {ending}" + ("" if ending.endswith(cause) else f"\n{cause}")
    return Ended(Verdict.DISRUPTED if world.assumptions_broken else Verdict.ERROR, reason, t=0)
