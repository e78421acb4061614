"""What the launcher does when a host is lost, returns, or is given up.

No robot can act twice, whatever comes back. Each process of a robot has an incarnation number,
and scheduler and coordinator refuse every process but the newest that has joined.
"""

from collections import Counter
from collections.abc import Callable

from torus_swarm.coordinator.world import World
from torus_swarm.deploy.agent.commands import Gone, Ready, Rejected
from torus_swarm.deploy.hosts.agents import Hosts
from torus_swarm.deploy.hosts.fleet import Lost, News, Returned
from torus_swarm.deploy.hosts.roster import LOCAL, HostLoss
from torus_swarm.deploy.logs import Logs
from torus_swarm.deploy.run.supervisor import Supervisor
from torus_swarm.errors import InputError, MachineError
from torus_swarm.scheduler.console import HostNews


class HostLossHandler:
    """Records the news of hosts in the trace, and applies `--on-host-loss` to those given up."""

    def __init__(
        self,
        policy: HostLoss,
        hosts: Hosts,
        supervisor: Supervisor,
        logs: Logs,
        tell_scheduler: Callable[[HostNews], object],
    ) -> None:
        self._policy, self._hosts, self._supervisor = policy, hosts, supervisor
        self._logs, self._tell_scheduler = logs, tell_scheduler

    def on_news(self, host: str, news: News, world: World) -> None:
        """Act on news of a host. Raise MachineError if the run cannot go on without it."""
        match news:
            case Lost(cause, silent):
                self._record(HostNews(host, "lost", round(silent, 3), cause))
            case Returned(silent, has_new_agent):
                reason = "A new agent restarts its robots." if has_new_agent else ""
                self._record(HostNews(host, "returned", round(silent, 3), reason))
                if has_new_agent:
                    self._hosts.prepare(host)
            case Ready():
                try:
                    self._hosts.check_version(host, news)
                except InputError as error:
                    self._give_up(host, str(error), world)
                else:
                    for robot in self._robots_on(host, world):
                        self._supervisor.start_robot(robot)
            case Gone(cause) | Rejected(cause):
                self._give_up(host, cause, world)

    def _give_up(self, host: str, cause: str, world: World) -> None:
        """End the run, count the host's robots as crashed, or restart them on other hosts."""
        lost = f"Host {host} was lost: {cause}"
        if host == LOCAL or self._policy is HostLoss.FAIL:
            raise MachineError(lost)
        self._hosts.give_up(host, cause)
        robots = self._robots_on(host, world)
        self._supervisor.forget(robots)
        if self._policy is HostLoss.CRASH:
            if world.joined < len(world.bodies):
                raise MachineError(f"{lost} Not all robots had joined, so none counts as crashed.")
            self._record(HostNews(host, "given-up", 0, cause, crashes_robots=tuple(robots)))
            return
        self._record(HostNews(host, "given-up", 0, cause))
        for robot in robots:
            if (new_host := self._emptiest_host(world)) is None:
                raise MachineError(f"{lost} No other host has room for its robots.")
            self._hosts.placement[robot] = new_host
            self._supervisor.start_robot(robot)

    def _emptiest_host(self, world: World) -> str | None:
        """The host with room that has the fewest robots. One that is in contact comes first."""
        hosts = self._hosts
        load = Counter(host for r, host in enumerate(hosts.placement) if r not in world.crashed)
        roomy = [
            name for name, most in hosts.capacities.items() if most is None or load[name] < most
        ]
        return min(roomy, key=lambda name: (hosts.is_lost(name), load[name]), default=None)

    def _robots_on(self, host: str, world: World) -> list[int]:
        placement = enumerate(self._hosts.placement)
        return [robot for robot, name in placement if name == host and robot not in world.crashed]

    def _record(self, news: HostNews) -> None:
        """Log the news, and pass it to the scheduler, by way of which it reaches the trace."""
        self._logs.note(f"Host {news.host}: {news.state}. {news.reason}")
        self._tell_scheduler(news)
