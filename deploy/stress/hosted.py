"""Making a campaign's runs on several hosts, over connections that last for the whole campaign.

The hosts serve one run at a time. Its launcher runs in this process, which holds the connections,
and a worker then audits the trace, since that runs the user's code.
"""

import tempfile
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from torus_swarm.deploy.agent.handle import WarmAgents
from torus_swarm.deploy.hosts.fleet import Fleet
from torus_swarm.deploy.hosts.roster import HostLoss, Roster
from torus_swarm.deploy.logs import Logs
from torus_swarm.deploy.stress.matrix import Case
from torus_swarm.deploy.stress.trial import AuditedRun, audited, launch_case, plan_of
from torus_swarm.errors import MachineError
from torus_swarm.runtime.workers import Pool


class HostedRuns:
    """A `RunExecutor` whose runs span the hosts of `roster`."""

    size = 1

    def __init__(self, roster: Roster, policy: HostLoss, auditors: Pool, folder: Path) -> None:
        """Return once all hosts have said hello. The join file and SSH's logs go into `folder`."""
        self._policy, self._auditors = policy, auditors
        self._cancelled = threading.Event()
        with ExitStack() as stack:
            self._fleet = Fleet(roster, Logs(folder))
            stack.callback(self._fleet.close)
            self._fleet.assemble(folder)
            self._fleet.clear()
            self._agents = WarmAgents([self._fleet.robot_listener.fileno()])
            stack.callback(self._agents.close)
            self._thread = stack.enter_context(ThreadPoolExecutor(1))
            stack.callback(self._cancelled.set)
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    @property
    def hosts(self) -> list[str]:
        """The hosts that take robots, in the order in which they get them."""
        return [host for host, most in self._fleet.capacities.items() if most != 0]

    def submit(self, case: Case) -> Future[AuditedRun | None]:
        return self._thread.submit(self._run, case)

    def _run(self, case: Case) -> AuditedRun | None:
        for host, cause in self._fleet.await_lost_hosts(self._cancelled):
            if self._policy is HostLoss.FAIL or not self.hosts:
                raise MachineError(f"Host {host} was lost: {cause}")
        with tempfile.TemporaryDirectory(prefix="torus-swarm-runs-") as name:
            plan = plan_of(case, Path(name))
            agent = self._agents.agent_for(plan.algorithm, plan.adversary)
            result = launch_case(case, plan, agent, self._fleet, self._cancelled)
            if result is None or self._cancelled.is_set():
                return None
            return self._auditors.apart(plan.algorithm).call(audited, case, plan, result)
