"""The launcher's handle on an agent on the same machine, and a cache of such agents."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from multiprocessing.connection import Connection
from shutil import rmtree

from torus_swarm.deploy.agent.commands import (
    COMMANDS,
    REPORTS,
    Clear,
    Cleared,
    Command,
    Dismiss,
    Gone,
    Ready,
    Report,
)
from torus_swarm.runtime import clock, sockets
from torus_swarm.runtime.children import at_exit, end_group, start_python
from torus_swarm.usercode.source import Source

_SECONDS_TO_LEAVE = 30
_SECONDS_TO_LEAVE_IF_UNREADY = 1
_BEFORE_IT_WAS_READY = (
    " while loading code. Check that importing your algorithm or adversary finishes, and does not"
    " end the process."
)


class LocalAgent:
    """Starts an agent as a child process, sends it commands and receives its reports.

    `send` only queues a command, and `flush` sends the queue. The agent inherits the descriptors
    `keep_fds`.
    """

    def __init__(self, keep_fds: Sequence[int] = ()) -> None:
        self._process = start_python("torus_swarm.deploy.agent.process", keep_fds)
        assert self._process.stdin and self._process.stdout
        with self._process.stdin as orders, self._process.stdout as reports:
            self._orders = Connection(os.dup(orders.fileno()), readable=False)
            self._reports = Connection(os.dup(reports.fileno()), writable=False)
        # If both ends could block in a write, they could wait for each other.
        self._sender = ThreadPoolExecutor(1)
        self._socket_folder: str | None = None
        self._unsent: list[Command] = []
        self._gone = self._has_work = self.is_closed = False

    @property
    def is_idle(self) -> bool:
        """Whether the agent can take another run. Between runs it is silent, unless it has died."""
        return not (self.is_closed or sockets.wait([self.fileno()], 0))

    def fileno(self) -> int:
        return self._reports.fileno()

    def send(self, command: Command) -> None:
        self._unsent.append(command)
        self._has_work = True

    def flush(self) -> None:
        """Send the queued commands as one batch, so that the agent can fork in a tight loop."""
        if self._unsent:
            self._sender.submit(self._orders.send_bytes, COMMANDS.encode(self._unsent))
            self._unsent = []

    def await_delivery(self, seconds: float) -> None:
        """Wait until the commands so far are in the pipe, so that they arrive even if we stop."""
        self.flush()
        wait([self._sender.submit(lambda: None)], seconds)

    def receive(self) -> Iterator[Report]:
        """Yield the reports that are waiting. If the agent has ended, the last is `Gone`."""
        for _ in range(sockets.MAX_BATCH):
            if self._gone or not sockets.wait([self.fileno()], 0):
                return
            try:
                report = REPORTS.decode(self._reports.recv_bytes())
            except (EOFError, OSError):
                hint = "" if self._socket_folder else _BEFORE_IT_WAS_READY
                self._gone, report = True, Gone(f"its agent has ended{hint}")
            if isinstance(report, Ready):
                self._socket_folder = report.socket_folder
            yield report

    def clear(self) -> list[Report]:
        """End a run, and return its last reports. An agent that does not confirm that is closed."""
        reports = self._last_reports(Clear())
        if reports and isinstance(reports[-1], Cleared):
            self._socket_folder, self._has_work = None, False
            return reports
        return reports + self.close()

    def close(self) -> list[Report]:
        """Dismiss the agent, kill what is left of its process group, and return its last
        reports.
        """
        if self.is_closed:
            return []
        self.is_closed = True
        try:
            return self._last_reports(Dismiss()) if self._has_work else []
        finally:
            # The agent is not reaped yet, so its pid still names its own group.
            end_group(self._process.pid)
            self._process.wait()
            self._sender.shutdown(cancel_futures=True)
            self._orders.close()
            self._reports.close()
            if self._socket_folder:
                rmtree(self._socket_folder, ignore_errors=True)

    def _last_reports(self, command: Clear | Dismiss) -> list[Report]:
        """Send a command that ends the run, and collect reports until the agent has carried it out.

        An agent that is not ready has no children, so it gets little time.
        """
        self._unsent = [command]
        self.flush()
        reports: list[Report] = []
        patience = _SECONDS_TO_LEAVE if self._socket_folder else _SECONDS_TO_LEAVE_IF_UNREADY
        deadline = clock.now() + patience
        while not self._gone and (left := deadline - clock.now()) > 0:
            sockets.wait([self.fileno()], left)
            reports += self.receive()
            if isinstance(command, Clear) and reports and isinstance(reports[-1], Cleared):
                break
        return reports


class WarmAgents:
    """Keeps agents between the runs of a campaign, since starting one costs more than a small run.

    There is one for each pair of an algorithm and a user's adversary, because an import cannot be
    undone. An agent only imports that code. Its children run it, so a run leaves nothing for the
    next.
    """

    def __init__(self, keep_fds: Sequence[int] = ()) -> None:
        """Each agent inherits the descriptors `keep_fds`."""
        self._keep_fds = keep_fds
        self._agents: dict[tuple[Source, Source | None], LocalAgent] = {}

    def agent_for(self, algorithm: Source, adversary: str | Source) -> LocalAgent:
        """Return the agent for this code. Start one if there is none, or if it has died."""
        code = algorithm, adversary if isinstance(adversary, Source) else None
        if code in self._agents and not self._agents[code].is_idle:
            self._agents.pop(code).close()
        if code not in self._agents:
            self._agents[code] = LocalAgent(self._keep_fds)
        return self._agents[code]

    def close(self) -> None:
        while self._agents:
            self._agents.popitem()[1].close()


_of_this_worker = WarmAgents()
at_exit.callback(_of_this_worker.close)
warm_agent = _of_this_worker.agent_for
