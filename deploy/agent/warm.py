"""Agents that stay between the runs of a campaign. Starting one costs more than a small run."""

from collections.abc import Sequence

from torus_swarm.deploy.agent.handle import LocalAgent
from torus_swarm.runtime.workers import at_exit
from torus_swarm.usercode.source import Source


class WarmAgents:
    """Has one agent for each algorithm and user's adversary, because an import cannot be undone.

    An agent only imports that code. Its children run it, so a run leaves nothing for the next.
    """

    def __init__(self, keep_fds: Sequence[int] = ()) -> None:
        """Each agent inherits the descriptors `keep_fds`."""
        self._keep_fds = keep_fds
        self._agents: dict[tuple[Source, Source | None], LocalAgent] = {}

    def agent_for(self, algorithm: Source, adversary: str | Source) -> LocalAgent:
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
