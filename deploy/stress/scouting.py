"""Sending scouts out, in turns with the real runs, which keep at least half of the time."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from itertools import count
from typing import NamedTuple

from torus_swarm.checker.refutation import Counterexample
from torus_swarm.checker.scouts.mission import Mission, Tidings, scout, small_cases
from torus_swarm.checker.scouts.territory import Territory
from torus_swarm.deploy.stress.campaign import Campaign
from torus_swarm.deploy.stress.entrants import Entrant
from torus_swarm.deploy.stress.matrix import Matrix, as_lit_for
from torus_swarm.errors import SwarmError
from torus_swarm.files.logbook import Logbook, Scouted
from torus_swarm.model.senses import Synchrony
from torus_swarm.runtime import clock
from torus_swarm.runtime.workers import Pool
from torus_swarm.scheduler.adversaries import adversary_kind, is_users_own

_SECONDS_A_TURN = 1.0
_SHORTEST_MISSION = 0.1
_SECONDS_FOR_A_SMALL_CASE = 4.0
_SECONDS_OF_PATIENCE = 12.0
"""Longer than a mission in which the algorithm overruns its own limit."""


class _Party:
    """The scouts of one algorithm."""

    def __init__(self, name: str, territory: Territory, record: Scouted) -> None:
        self.name, self.territory, self.record = name, territory, record
        self.unsearched = deque(small_cases(territory))
        self.known_causes: set[str] = set()


class _Outing(NamedTuple):
    party: _Party
    worker: int
    counted_until: float


class Scouting:
    def __init__(
        self,
        campaign: Campaign,
        entrants: list[Entrant],
        matrix: Matrix,
        pool: Pool,
        logbook: Logbook,
    ) -> None:
        self._pool, self._logbook, self._seed = pool, logbook, campaign.seed
        synchrony = None if campaign.scouts is False else _widest_synchrony(matrix.adversaries)
        self._parties = [
            _Party(entrant.name, territory, logbook.scouted.setdefault(entrant.name, Scouted()))
            for entrant in entrants
            if synchrony and (territory := _territory(campaign, matrix, entrant, synchrony))
        ]
        self.out: dict[Future[Tidings], _Outing] = {}
        # A resumed campaign must not send its scouts down the same paths again.
        self._missions = count(sum(party.record.states for party in self._parties))
        self._began_at = self._turn_ends_at = clock.now()
        self._seconds, self._turns = 0.0, 0

    @property
    def have_their_turn(self) -> bool:
        return bool(self._parties) and clock.now() < self._turn_ends_at

    @property
    def are_awaited(self) -> bool:
        """Whether a find may be on its way."""
        since = clock.now() - _SECONDS_OF_PATIENCE
        return any(outing.counted_until > since for outing in self.out.values())

    @property
    def are_yet_to_go(self) -> bool:
        return bool(self._parties) and not self._turns

    def know_of(self, algorithm: str, cause: str) -> None:
        for party in self._parties:
            if party.name == algorithm:
                party.known_causes.add(cause)

    def send(self, deadline: float) -> None:
        """Begin a turn if one is due, and give each idle worker a mission for the rest of it."""
        now = clock.now()
        seconds_of_runs = now - self._began_at - self._seconds
        if self._parties and now < deadline and seconds_of_runs >= self._seconds + _SECONDS_A_TURN:
            self._turn_ends_at = min(now + _SECONDS_A_TURN, deadline)
            self._turns += 1
            self._spend(self._turn_ends_at - now)
        if not self._parties or self._turn_ends_at - now < _SHORTEST_MISSION:
            return
        for worker in set(range(self._pool.size)) - {each.worker for each in self.out.values()}:
            party = self._parties[(self._turns + worker) % len(self._parties)]
            # A scout remembers where it has been, so it keeps its process.
            pool = self._pool.apart((party.territory.algorithm, worker))
            future = pool.submit(scout, self._mission(party, worker, now))
            self.out[future] = _Outing(party, worker, self._turn_ends_at)

    def finds(self) -> Iterator[tuple[str, Counterexample]]:
        """Of the scouts that are back, each with the name of its algorithm."""
        for future in [each for each in self.out if each.done()]:
            party, _, counted_until = self.out.pop(future)
            overtime = clock.now() - max(counted_until, self._turn_ends_at)
            self._spend(max(0.0, overtime) / self._pool.size)
            try:
                tidings = future.result()
            except SwarmError as error:
                self._recall(party, str(error))
                continue
            _add(tidings, party.record)
            if tidings.impurity:
                self._recall(party, tidings.impurity)
            elif tidings.find and tidings.find.cause not in party.known_causes:
                party.known_causes.add(tidings.find.cause)
                yield party.name, tidings.find

    def _mission(self, party: _Party, worker: int, now: float) -> Mission:
        whole = party.unsearched.popleft() if party.unsearched else None
        return Mission(
            party.territory._replace(share=(worker, self._pool.size)),
            seed=f"{self._seed} {next(self._missions)}",
            seconds=_SECONDS_FOR_A_SMALL_CASE if whole else self._turn_ends_at - now,
            whole=whole,
            known_causes=frozenset(party.known_causes),
        )

    def _spend(self, seconds: float) -> None:
        self._seconds += seconds
        self._logbook.seconds_scouted = round(self._logbook.seconds_scouted + seconds, 3)

    def _recall(self, party: _Party, reason: str) -> None:
        """The real runs go on, and show what there is to show."""
        party.record.recalled = reason.partition("\n")[0]
        if party in self._parties:
            self._parties.remove(party)


def _widest_synchrony(adversaries: list[str]) -> Synchrony | None:
    """Scouts try only schedules of a kind that the campaign asks for."""
    kinds = [adversary_kind(text) for text in adversaries if not is_users_own(text)]
    spanned = {kind.synchrony for kind in kinds if kind.spans_its_synchrony}
    return next((synchrony for synchrony in Synchrony if synchrony in spanned), None)


def _territory(
    campaign: Campaign, matrix: Matrix, entrant: Entrant, synchrony: Synchrony
) -> Territory | None:
    if matrix.only_start:
        sizes = [matrix.sizes[0]._replace(pictured=(as_lit_for(entrant, matrix.only_start),))]
    else:
        sizes = matrix.sizes_for(campaign.scouted_robots or campaign.robots, entrant)
    if not sizes:
        return None
    return Territory(entrant.source, synchrony, tuple(sizes), matrix.families)


def _add(tidings: Tidings, record: Scouted) -> None:
    record.schedules += tidings.schedules
    record.states += tidings.states
    record.rules = sorted({*record.rules, *tidings.rules})
    for torus, robots in tidings.sizes:
        record.sizes[torus] = sorted({*record.sizes.get(torus, []), robots})
    if whole := tidings.exhausted:
        torus = str(whole.torus)
        record.exhausted[torus] = sorted({*record.exhausted.get(torus, []), whole.robots})
