"""Runs scouts on half of the cores, while real runs go on.

A scout searches the checker's simulation for a failing schedule. Each gets one short task at a
time: first the small cases, which it tries to search completely, and then searches over all its
sizes.
"""

from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Future
from itertools import count
from typing import NamedTuple

from torus_swarm.checker.counterexamples.refutation import Counterexample
from torus_swarm.checker.scouts.scope import ScoutScope
from torus_swarm.checker.scouts.sweep import small_cases
from torus_swarm.checker.scouts.tasks import ScoutResult, ScoutTask, scout
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.deploy.stress.algorithms import NamedProxy
from torus_swarm.deploy.stress.campaign import Campaign
from torus_swarm.deploy.stress.matrix import Matrix, as_lit_for
from torus_swarm.deploy.stress.sizes import sizes_to_scout
from torus_swarm.errors import SwarmError
from torus_swarm.faults.tolerance import tolerating
from torus_swarm.files.logbook import Logbook, Scouted
from torus_swarm.model.senses import Synchrony
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import Pool
from torus_swarm.scheduler.adversaries import adversary_kind, is_users_own

_SECONDS_A_TASK = 0.4
_FEWEST_TASKS = 5
"""The least number of tasks for each algorithm, however short the campaign."""
_FAIR_SHARE_OF_A_CORE = 0.8
_SECONDS_FOR_A_SMALL_CASE = 4.0
_SECONDS_OF_PATIENCE = 12.0
"""How long a scout is waited for. It outlasts a task in which the algorithm overruns its limit."""


class _Team:
    """The scouts of one algorithm."""

    def __init__(self, name: str, scope: ScoutScope, record: Scouted) -> None:
        self.name, self.scope, self.record = name, scope, record
        self.unsearched = deque(small_cases(scope))
        self.known_causes: set[str] = set()


class _RunningTask(NamedTuple):
    team: _Team
    worker: int
    sent_at: float


class Scouting:
    """Sends tasks to the scouts, collects their finds, and shares the cores with the real runs.

    If a scout got less than its share of a core, one run fewer may be under way. Otherwise one more
    may.
    """

    def __init__(
        self,
        campaign: Campaign,
        proxies: list[NamedProxy],
        matrix: Matrix,
        pool: Pool,
        logbook: Logbook,
        most_runs: int,
    ) -> None:
        self._pool, self._seed = pool, campaign.seed
        synchrony = None if campaign.scouts is False else _widest_synchrony(matrix.adversaries)
        self._teams: list[_Team] = []
        for proxy in proxies:
            if synchrony and (sizes := _sizes(campaign, matrix, proxies, proxy)):
                claim = tolerating(proxy.declaration, campaign.tolerate).tolerates
                scope = ScoutScope(
                    proxy.source, synchrony, tuple(sizes), matrix.families, tolerates=claim
                )
                record = logbook.scouted.setdefault(proxy.name, Scouted())
                self._teams.append(_Team(proxy.name, scope, record))
        self.running: dict[Future[ScoutResult], _RunningTask] = {}
        # A resumed campaign must not send its scouts down the same paths again.
        self._tasks = count(sum(team.record.states for team in self._teams))
        self._sent: Counter[int] = Counter()
        self._scouts = max(1, pool.size // 2)
        self._most_runs, self._fewest_runs = most_runs, max(pool.size - self._scouts, 1)
        self._room = min(pool.size, most_runs)

    @property
    def room_for_runs(self) -> int:
        """How many real runs may be under way now."""
        return self._room if self._teams else self._most_runs

    @property
    def are_awaited(self) -> bool:
        """Whether a find may be on its way."""
        since = clock.now() - _SECONDS_OF_PATIENCE
        return any(sent.sent_at > since for sent in self.running.values())

    @property
    def have_hardly_begun(self) -> bool:
        return self._sent.total() < _FEWEST_TASKS * len(self._teams)

    def note_known_cause(self, algorithm: str, cause: str) -> None:
        """Tell an algorithm's scouts of a cause of failure that they need not find again."""
        for team in self._teams:
            if team.name == algorithm:
                team.known_causes.add(cause)

    def send(self) -> None:
        """Give each scout that is back a task, for each algorithm in turn."""
        idle = set(range(self._scouts)) - {sent.worker for sent in self.running.values()}
        for worker in idle if self._teams else ():
            team = self._teams[(self._sent[worker] + worker) % len(self._teams)]
            self._sent[worker] += 1
            # A scout remembers where it has been, so it keeps its process.
            pool = self._pool.apart((team.scope.algorithm, worker))
            future = pool.submit(scout, self._task(team, worker))
            self.running[future] = _RunningTask(team, worker, clock.now())

    def finds(self) -> Iterator[tuple[str, Counterexample]]:
        """Take in the finished tasks. Yield each find of a new cause, with its algorithm's name."""
        for future in [each for each in self.running if each.done()]:
            team = self.running.pop(future).team
            try:
                result = future.result()
            except SwarmError as error:
                self._stop_team(team, str(error))
                continue
            _add(result, team.record)
            has_its_core = result.cpu_seconds >= _FAIR_SHARE_OF_A_CORE * result.seconds
            room = self._room + (1 if has_its_core else -1)
            self._room = min(max(room, self._fewest_runs), self._most_runs)
            if result.impurity:
                self._stop_team(team, result.impurity)
            elif result.find and result.find.finding.cause not in team.known_causes:
                team.known_causes.add(result.find.finding.cause)
                yield team.name, result.find

    def _task(self, team: _Team, worker: int) -> ScoutTask:
        whole = team.unsearched.popleft() if team.unsearched else None
        return ScoutTask(
            team.scope._replace(share=(worker, self._scouts)),
            seed=f"{self._seed} {next(self._tasks)}",
            seconds=_SECONDS_FOR_A_SMALL_CASE if whole else _SECONDS_A_TASK,
            whole=whole,
            known_causes=frozenset(team.known_causes),
        )

    def _stop_team(self, team: _Team, reason: str) -> None:
        """Stop scouting for an algorithm, and record why. Its real runs go on."""
        team.record.recalled = reason.partition("\n")[0]
        if team in self._teams:
            self._teams.remove(team)


def _widest_synchrony(adversaries: list[str]) -> Synchrony | None:
    """Return the most general synchrony among the bundled adversaries, or None if there are none.

    Scouts try only schedules of a kind that the campaign asks for.
    """
    kinds = [adversary_kind(text) for text in adversaries if not is_users_own(text)]
    spanned = {kind.synchrony for kind in kinds}
    return next((synchrony for synchrony in Synchrony if synchrony in spanned), None)


def _sizes(
    campaign: Campaign, matrix: Matrix, proxies: list[NamedProxy], own: NamedProxy
) -> list[Selection]:
    if matrix.only_start:
        return [matrix.sizes[0]._replace(pictured=(as_lit_for(own, matrix.only_start),))]
    return sizes_to_scout(campaign, proxies, own)


def _add(result: ScoutResult, record: Scouted) -> None:
    """Add a task's counts to the logbook's record."""
    record.schedules += result.schedules
    record.states += result.states
    record.cpu_seconds = round(record.cpu_seconds + result.cpu_seconds, 3)
    record.rules = sorted({*record.rules, *result.rules})
    for torus, robots in result.sizes:
        record.sizes[torus] = sorted({*record.sizes.get(torus, []), robots})
    for whole in result.exhausted:
        torus = str(whole.space)
        record.exhausted[torus] = sorted({*record.exhausted.get(torus, []), whole.robots})
