"""One interface to all the agents of a run. A local run is the case of a single agent."""

import math
import os
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self

from torus_swarm.deploy.agent.commands import (
    READS,
    Command,
    Gone,
    Output,
    PauseProcess,
    Prepare,
    Ready,
    Rejected,
    ResumeProcess,
)
from torus_swarm.deploy.agent.handle import LocalAgent
from torus_swarm.deploy.hosts.fleet import SECONDS_TO_ANSWER, Fleet, News, Returned
from torus_swarm.deploy.hosts.roster import LOCAL, Roster, place
from torus_swarm.deploy.logs import Logs
from torus_swarm.errors import InputError, MachineError, SwarmError
from torus_swarm.runtime import clock, sockets
from torus_swarm.runtime.streams import fill_closed_descriptors
from torus_swarm.runtime.suspension import CtrlZ
from torus_swarm.usercode.program import Program
from torus_swarm.usercode.source import Source

_SECONDS_TO_SUSPEND = 2


class Hosts:
    """Sends commands to a run's agents by host name, and gathers their reports.

    The local agent runs the services. It also runs the robots, unless there are other hosts. Call
    `prepare_local` and `prepare_remote`, and then `send` and `receive` until the run ends.
    `placement` has the host of each robot.
    """

    def __init__(
        self,
        robots: int,
        roster: Roster | None,
        logs: Logs,
        warm: LocalAgent | None,
        kept: Fleet | None = None,
    ) -> None:
        """Start the agents. A `warm` agent or a `kept` fleet is used instead, and outlives the
        run.
        """
        fill_closed_descriptors()
        self.placement = [LOCAL] * robots
        self.cancelled: threading.Event | None = None
        """Once another thread has set it, `receive` raises SwarmError."""
        self._logs, self._is_fleet_kept = logs, kept is not None
        self._fleet = kept or (Fleet(roster, logs) if roster else None)
        listeners = [self._fleet.robot_listener.fileno()] if self._fleet else []
        assert kept or not (warm and listeners), "a warm agent must have been given the listener"
        self._local = warm or LocalAgent(listeners)
        self._end_local = self._local.clear if warm else self._local.close
        self._ready: dict[str, Ready] = {}
        self._algorithm: Source | None = None
        self._robot_program: Program | None = None
        self._reads = b""
        self._closed = False
        self._ctrl_z = CtrlZ()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.close()
        finally:
            self._ctrl_z.release()

    def prepare_local(
        self, algorithm: Source, adversary: str | Source, robot_program: Program | None
    ) -> None:
        """Have the local agent load the code, and wait until it is ready."""
        robots = len(self.placement)
        self._algorithm, self._robot_program = algorithm, robot_program
        own_robots = 0 if self._fleet else robots
        self.send(LOCAL, Prepare(algorithm, own_robots, robots, adversary, robot_program))
        for _ in self._until(SECONDS_TO_ANSWER, "The host agent did not start."):
            if LOCAL in self._ready:
                return

    def prepare_remote(self, folder: Path) -> None:
        """Bring in every agent, deal the robots out, and have each agent load the algorithm."""
        if not (fleet := self._fleet):
            return
        if not self._is_fleet_kept:
            fleet.assemble(folder, self._check_on_the_local_agent)
        self.placement = place(len(self.placement), fleet.capacities)
        for host in fleet.capacities:
            self.prepare(host)
        for _ in self._until(SECONDS_TO_ANSWER, "A host did not load the algorithm in time."):
            if fleet.capacities.keys() <= self._ready.keys():
                break
        for host, ready in self._ready.items():
            self.check_version(host, ready)
        fleet.is_under_way = True

    def prepare(self, host: str) -> None:
        """Have a remote host's agent load the algorithm. It answers `Ready` or `Rejected`."""
        assert self._algorithm
        robots = self.placement.count(host)
        self.send(host, Prepare(self._algorithm, robots, robot_program=self._robot_program))

    def check_version(self, host: str, ready: Ready) -> None:
        """Raise InputError if a host has another version of the bundled protocol than we have."""
        if ready.protocol_version != self._ready[LOCAL].protocol_version:
            raise InputError(
                f"Host {host} has another version of the protocol. Install the same"
                " torus-swarm there as here."
            )

    @property
    def capacities(self) -> dict[str, int | None]:
        """The hosts that can take robots, and the most that each takes."""
        return self._fleet.capacities if self._fleet else {LOCAL: None}

    def is_lost(self, host: str) -> bool:
        return bool(self._fleet and self._fleet.is_lost(host))

    def give_up(self, host: str, cause: str) -> None:
        if self._fleet:
            self._fleet.give_up(host, cause)

    def hold_leases(self, is_held: bool) -> None:
        if self._fleet:
            self._fleet.hold_leases(is_held)

    @property
    def private_folder(self) -> Path:
        """A folder on this machine that only this user can enter. It goes when the run ends."""
        return Path(self._ready[LOCAL].socket_folder)

    def local_address(self, name: str) -> str:
        return f"ipc://{self.private_folder}/{name}"

    @property
    def files_read(self) -> list[str]:
        """The paths that users' code has opened on this machine."""
        paths = {*self._ready[LOCAL].files_read, *self._reads.split(b"\0")[:-1]}
        return sorted(map(os.fsdecode, paths))

    @property
    def remote_service(self) -> tuple[int, sockets.Keys] | None:
        """The listening descriptor and the keys with which the scheduler serves remote robots."""
        fleet = self._fleet
        return (fleet.robot_listener.fileno(), fleet.server_keys) if fleet else None

    def scheduler_seen_from(self, host: str) -> tuple[str, sockets.Keys | None]:
        """Return the scheduler's address for the robots on a host, and their keys if any."""
        if self._fleet:
            return self._fleet.scheduler_seen_from(host), self._fleet.client_keys
        return self.local_address("scheduler"), None

    def send(self, host: str, command: Command) -> None:
        if self._fleet and host != LOCAL:
            self._fleet.send(host, command)
        else:
            self._local.send(command)

    def receive(self, seconds: float, also_wake_on: Sequence[int] = ()) -> list[tuple[str, News]]:
        """Wait that long at most for news of the hosts. Output goes straight to the logs."""
        self._heed_interruptions()
        fleet = self._fleet
        self._local.flush()
        if fleet:
            fleet.flush()
        remote = [fleet.socket] if fleet else []
        sockets.wait([self._local.fileno(), *remote, *also_wake_on], seconds)
        reports = [(LOCAL, report) for report in self._local.receive()]
        return self._without_output([*reports, *(fleet.receive() if fleet else ())])

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            try:
                self._without_output([(LOCAL, report) for report in self._end_local()])
            finally:
                if fleet := self._fleet:
                    self._without_output(fleet.clear() if self._is_fleet_kept else fleet.close())

    def _suspend(self) -> None:
        """Act on Ctrl-Z: stop the scheduler, which halts the whole swarm, and then this process."""
        self._local.send(PauseProcess("scheduler", math.inf))
        self._local.await_delivery(_SECONDS_TO_SUSPEND)
        if self._fleet:
            self._fleet.stand_by(_SECONDS_TO_SUSPEND)
        self._ctrl_z.stop_until_continued()
        self._local.send(ResumeProcess("scheduler"))
        if self._fleet:
            self._fleet.carry_on()

    def _check_on_the_local_agent(self) -> None:
        self._heed_interruptions()
        for report in self._local.receive():
            if isinstance(report, Gone):
                raise MachineError(f"Host {LOCAL} cannot take part: {report.cause}")

    def _heed_interruptions(self) -> None:
        if self.cancelled and self.cancelled.is_set():
            raise SwarmError("The run was interrupted.")
        if self._ctrl_z.is_pressed:
            self._suspend()

    def _until(self, seconds: float, complaint: str | None = None) -> Iterator[None]:
        """Take reports for so many seconds, and yield after each batch for the caller to check.

        Raises if an agent refuses or ends. If the time runs out, raises the `complaint`, if there
        is one.
        """
        deadline = clock.now() + seconds
        while clock.now() < deadline:
            for host, report in self.receive(0.05):
                match report:
                    case Ready():
                        self._ready[host] = report
                    case Returned(has_new_agent=True):
                        self.prepare(host)
                    case Rejected(reason):
                        raise InputError(reason if host == LOCAL else f"On host {host}: {reason}")
                    case Gone(cause):
                        raise MachineError(f"Host {host} cannot take part: {cause}")
            yield
        if complaint:
            raise SwarmError(f"{complaint} Check that the machine is not overloaded.")

    def _without_output(self, reports: list[tuple[str, News]]) -> list[tuple[str, News]]:
        """Write the `Output` among the reports to the logs, and return the other reports."""
        for host, report in reports:
            if isinstance(report, Output) and report.log == READS:
                self._reads += report.text if host == LOCAL else b""
            elif isinstance(report, Output):
                is_service = host == LOCAL and report.log != "robots"
                self._logs.append(report.log if is_service else f"robots-{host}", report.text)
        return [(host, report) for host, report in reports if not isinstance(report, Output)]
