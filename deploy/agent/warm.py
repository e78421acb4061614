"""A pool worker's agents, which stay between runs. Starting one costs more than a small run."""

from torus_swarm.deploy.agent.handle import LocalAgent
from torus_swarm.runtime.workers import at_exit
from torus_swarm.usercode.source import Source

_agents: dict[tuple[Source, Source | None], LocalAgent] = {}


def warm_agent(algorithm: Source, adversary: str | Source) -> LocalAgent:
    """An import cannot be undone, so each algorithm and each user's adversary has its own.

    An agent only imports that code. Its children run it, so a run leaves nothing for the next.
    """
    code = algorithm, adversary if isinstance(adversary, Source) else None
    if code in _agents and not _agents[code].is_idle:
        _agents.pop(code).close()
    if code not in _agents:
        _agents[code] = LocalAgent()
    return _agents[code]


@at_exit.callback
def _close_all() -> None:
    while _agents:
        _agents.popitem()[1].close()
