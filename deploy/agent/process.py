"""The agent's process. It has no threads and no ZeroMQ context, so it can fork safely.

Its children share the code that it has loaded. It serves one algorithm, for one run after
another. When its input ends, so does all that it has started.
"""

import gc
import os
import select
import shutil
import signal
import tempfile
import time
import traceback
from contextlib import suppress
from functools import partial
from itertools import groupby
from multiprocessing.connection import Connection
from typing import NamedTuple

import psutil

from torus_swarm.deploy.agent import commands
from torus_swarm.deploy.agent.commands import COMMANDS, READS, REPORTS, Command, Report
from torus_swarm.deploy.agent.cores import SharedCore, run_in_batches
from torus_swarm.deploy.agent.limits import claim_resources
from torus_swarm.deploy.agent.loaded import LoadedCode, has_threads, refuse_module_clashes
from torus_swarm.deploy.agent.tasks import perform, perform_in_a_new_interpreter
from torus_swarm.errors import InputError, SwarmError
from torus_swarm.runtime.children import at_exit, end_group, take_pipes
from torus_swarm.runtime.timers import Timers
from torus_swarm.scheduler.adversaries import create_adversary
from torus_swarm.usercode.loading import version_of
from torus_swarm.usercode.program import invocation_of
from torus_swarm.usercode.reading import files_read
from torus_swarm.usercode.source import BUILT_IN

MAX_LOG_BYTES = 32 << 20
# Each child writes a first line to its log. The pipe is emptied between batches of forks, or the
# children would block on it.
_FORKS_IN_A_ROW = 500
# A socket's path must fit in about 100 bytes.
_LONGEST_TEMP_FOLDER = 60
_PIPES = "coordinator", "scheduler", "commentator", "robots", READS


class _Child(NamedTuple):
    name: str
    incarnation: int


class _Pipe:
    """A pipe that the agent reads without blocking. `room` is how much more it will pass on."""

    def __init__(self) -> None:
        self.read_end, self.write_end = os.pipe()
        os.set_blocking(self.read_end, False)
        self.room = MAX_LOG_BYTES


class Agent:
    """Carries out the launcher's commands, and reports its children's output and exits."""

    def __init__(self, orders: Connection, reports: Connection) -> None:
        self._orders, self._reports = orders, reports
        self._children: dict[int, _Child] = {}
        self._pids: dict[str, int] = {}
        self._paused_until: dict[int, float] = {}
        self._logs = {name: _Pipe() for name in _PIPES}
        self._timers = Timers()
        self._code: LoadedCode | None = None
        self._core = SharedCore()
        self._socket_folder = ""
        self._signals = _Pipe()
        self._not_for_children = [
            orders.fileno(),
            reports.fileno(),
            *(log.read_end for log in self._logs.values()),
        ]

    def serve(self) -> None:
        """Wait for commands, output, exits and timers, until the launcher sends `Dismiss`."""
        os.set_blocking(self._signals.write_end, False)
        signal.set_wakeup_fd(self._signals.write_end, warn_on_full_buffer=False)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        inputs = [
            self._orders.fileno(),
            *(log.read_end for log in (self._signals, *self._logs.values())),
        ]
        while True:
            sleep = min(max(self._timers.next_at - time.monotonic(), 0), 3600)
            ready = select.select(inputs, [], [], sleep)[0]
            self._timers.now = time.monotonic()
            self._timers.run_due()
            if self._signals.read_end in ready:
                os.read(self._signals.read_end, 1 << 16)
                self._reap()
            self._pass_output_on(ready)
            if inputs[0] in ready:
                for kind, batch in groupby(COMMANDS.decode(self._orders.recv_bytes()), type):
                    if kind is commands.Dismiss:
                        return
                    self._carry_out(list(batch))

    def clean_up(self) -> None:
        """Kill and reap all children, pass on their last output, and be ready for another run.

        SIGKILL also ends a stopped process, and the children have nothing to save.
        """
        self._core.release([os.getpid(), *self._children])
        run_in_batches(False)
        # Robots first: without their scheduler, all of them would keep trying to reconnect.
        self._signal("scheduler", signal.SIGSTOP)
        if self._code and (self._code.algorithm.program or self._code.foreign_robot):
            _kill_grandchildren()
        for pid in sorted(self._children, key=lambda pid: pid == self._pids.get("scheduler")):
            os.kill(pid, signal.SIGKILL)
        for pid in self._children:
            os.waitpid(pid, 0)
        if self._socket_folder:
            shutil.rmtree(self._socket_folder, ignore_errors=True)
        with suppress(OSError):
            self._pass_output_on()
        self._socket_folder, self._timers = "", Timers()
        self._children, self._pids, self._paused_until = {}, {}, {}
        for log in self._logs.values():
            log.room = MAX_LOG_BYTES

    def _carry_out(self, batch: list[Command]) -> None:
        """Carry out consecutive commands of one kind. All forks come together at the end."""
        for command in batch:
            match command:
                case commands.Prepare():
                    self._report(self._prepare(command))
                case commands.Clear():
                    self.clean_up()
                    self._report(commands.Cleared())
                case commands.Kill() | commands.Spawn():
                    self._signal(command.name, signal.SIGKILL)
                case commands.ShareOneCore():
                    self._core.confine(
                        {os.getpid(), *self._children} - {self._pids.get("commentator", 0)}
                    )
                case commands.FavourThroughput():
                    run_in_batches(True)
                case commands.PauseProcess() if pid := self._signal(command.name, signal.SIGSTOP):
                    until = self._timers.now + command.seconds
                    self._paused_until[pid] = max(until, self._paused_until.get(pid, 0))
                    self._timers.after(command.seconds, partial(self._resume, pid))
                case commands.ResumeProcess() if pid := self._signal(command.name, signal.SIGCONT):
                    self._paused_until.pop(pid, None)
        spawns = {each.name: each for each in batch if isinstance(each, commands.Spawn)}
        self._spawn_all(list(spawns.values()))

    def _prepare(self, command: commands.Prepare) -> Report:
        """Load the code and check the host's limits. Return the report that answers `Prepare`."""
        try:
            refuse_module_clashes(command.algorithm, command.adversary)
            self._code = self._code or LoadedCode(command.algorithm)
            assert self._code.algorithm.source == command.algorithm
            create_adversary(command.adversary)
            foreign, program = command.robot_program, self._code.algorithm.program
            self._code.foreign_robot = invocation_of(foreign) if foreign else None
            child_bytes = program.bytes_in_use if program and not foreign else 0
            claim_resources(command.robots, command.connections, not has_threads(), child_bytes)
            short = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_TEMP_FOLDER
            folder = tempfile.mkdtemp(prefix="torus-swarm-", dir=None if short else "/tmp")
        except InputError as error:
            return commands.Rejected(str(error))
        except (SwarmError, OSError) as error:
            return commands.Gone(str(error))
        self._socket_folder = folder
        # A garbage collection in a child would write to every object, and so copy its page.
        gc.freeze()
        return commands.Ready(version_of(BUILT_IN), folder, list(map(os.fsencode, files_read())))

    def _spawn_all(self, spawns: list[commands.Spawn]) -> None:
        if self._code:
            for first in range(0, len(spawns), _FORKS_IN_A_ROW):
                self._spawn(spawns[first : first + _FORKS_IN_A_ROW], self._code)
                self._pass_output_on()

    def _spawn(self, spawns: list[commands.Spawn], code: LoadedCode) -> None:
        """Fork a child for each command.

        The loop does as little as it can, because each page that is touched between two forks is
        copied anew.
        """
        pids, begin = [], perform_in_a_new_interpreter if has_threads() else perform
        try:
            for spawn in spawns:
                if not (pid := os.fork()):
                    self._detach_child(self._logs.get(spawn.name, self._logs["robots"]))
                    begin(spawn, code, self._logs[READS].write_end)
                pids.append(pid)
        except OSError as error:
            self._report(commands.Rejected(f"Cannot fork: {error.strerror}. Use fewer robots."))
        for pid, spawn in zip(pids, spawns, strict=False):
            self._children[pid], self._pids[spawn.name] = _Child(spawn.name, spawn.incarnation), pid

    def _detach_child(self, log: _Pipe) -> None:
        """Close the agent's descriptors in a new child, and send its output to `log`.

        Keep this short: each page that a child touches is copied, once for every robot.
        """
        signal.set_wakeup_fd(-1)
        for descriptor in self._not_for_children:
            os.close(descriptor)
        for output in 1, 2:
            os.dup2(log.write_end, output)

    def _signal(self, name: str, number: int) -> int | None:
        """Signal the child with this name. Return its pid, or None if there is no such child.

        A pid is forgotten when it is reaped, so it cannot have passed to another process.
        """
        if pid := self._pids.get(name):
            os.kill(pid, number)
        return pid

    def _resume(self, pid: int) -> None:
        """Let a paused child go on, unless a longer pause has been ordered since."""
        if pid in self._children and self._paused_until.get(pid, 0) <= self._timers.now:
            os.kill(pid, signal.SIGCONT)

    def _reap(self) -> None:
        while self._children and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            pid, status = ended
            if child := self._children.pop(pid, None):
                self._paused_until.pop(pid, None)
                if self._pids.get(child.name) == pid:
                    del self._pids[child.name]
                self._pass_output_on()
                self._report(commands.Exited(*child, os.waitstatus_to_exitcode(status)))

    def _pass_output_on(self, only: list[int] | None = None) -> None:
        """Report what is waiting in the log pipes, or in those among the descriptors `only`."""
        for name, log in self._logs.items():
            if only is None or log.read_end in only:
                with suppress(BlockingIOError):
                    text = os.read(log.read_end, 1 << 16)[: log.room]
                    log.room -= len(text)
                    if text:
                        ending = b"" if log.room else b"\n[cut]\n"
                        self._report(commands.Output(name, text + ending))

    def _report(self, report: Report) -> None:
        self._reports.send_bytes(REPORTS.encode(report))


def _kill_grandchildren() -> None:
    """End what robots have started, so that none of it is left when the run's command returns."""
    agent = psutil.Process()
    grandchildren = set(agent.children(recursive=True)) - set(agent.children())
    for robot in agent.children():
        with suppress(psutil.Error):
            robot.suspend()  # Or it would report its child's death, or start another.
    for process in grandchildren:
        with suppress(psutil.Error):
            process.kill()


def main() -> None:
    orders, reports = take_pipes()
    agent = Agent(Connection(orders, writable=False), Connection(reports, readable=False))
    try:
        with suppress(EOFError, BrokenPipeError):
            agent.serve()
    except Exception:
        traceback.print_exc()
    finally:
        agent.clean_up()
        at_exit.close()
        end_group(os.getpid())
