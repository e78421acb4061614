"""A scout: a search for failures that proves nothing, and so may skip what seems unpromising.

It takes turns between a sweep of the small sizes and random depth-first walks. The walks skip what
has been explored, and are steered towards rare behaviour.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.dynamics import Dynamics, Expansion
from torus_swarm.checker.core.fairness import Component, failing_cycles
from torus_swarm.checker.core.memory import Memory
from torus_swarm.checker.core.problem import LimitReached, Problem
from torus_swarm.checker.core.runner import Here
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.counterexamples.refutation import Counterexample, Origin, refute
from torus_swarm.checker.scouts.coverage import Coverage, branches_taken
from torus_swarm.checker.scouts.scope import Draws, ScoutScope
from torus_swarm.checker.scouts.sweep import has_many_views, sweep
from torus_swarm.checker.scouts.walk import DepthFirstWalk, Edge
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.model.senses import Synchrony, occupancy_of
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Finding
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.purity import Impure

_MOST_STATES_REMEMBERED = 200_000
_SHARE_OF_STATES_TRACED = 0.15
_SHARE_WITHOUT_TOWERS = 0.7
_RARE_BRANCH, _RARE_PATH = 50, 3
_SHORT_WALK, _LONG_WALK = 3, 150
"""In configurations."""
_SHARE_OF_QUICK_WALKS = 0.75
"""These ask robots only until one acts, and let it move alone: fast, but with no stale view."""
_TOO_FEW_TO_HURRY = 4
_STEPS_BETWEEN_FAULTS = 10
_WALKS_AT_ONCE = 24
# Work is counted and not timed, so that a scout with a seed does the same on every machine.
# The unit is about one question to the algorithm.
_WORK_OF_A_STEP, _WORK_OF_A_STATE, _WORK_OF_A_DRAW, _WORK_OF_A_TRACE = 8, 3, 1, 10


class Lead(NamedTuple):
    """A failure that a scout has met. Retracing it takes time, so only wanted ones are."""

    failure: Finding
    retrace: Callable[[], Counterexample]


@dataclass
class Tally:
    """What a scout has covered in one task."""

    walks: Counter[tuple[str, int]] = field(default_factory=Counter)
    """By torus and number of robots."""
    states: int = 0
    rules: Counter[str] = field(default_factory=Counter)
    exhausted: list[Selection] = field(default_factory=list)


Progress = Iterator[list[Lead]]
"""What was found in each short piece of work."""


class Scout:
    """Searches for failures with several tactics, each of which gets a fixed share of the work."""

    def __init__(self, scope: ScoutScope, memory: Memory) -> None:
        self._scope, self._memory, self._rng = scope, memory, random.Random()
        self._algorithm = load_algorithm(scope.algorithm)
        self._draws = Draws(scope, self._algorithm.guarded, self._rng)
        self._branches, self._paths = Coverage(self._rng), Coverage(self._rng)
        self._explored: dict[Problem, set[Key]] = defaultdict(set)
        self._dynamics = cache(self._make_dynamics)
        self._tally, self.work = Tally(), 0
        self._asks_each_robot = not self._algorithm.declaration.has_orders
        self._shares = {
            self._sweep(): 5.0,
            self._from_fresh_starts(_SHORT_WALK): 1.0,
            self._from_fresh_starts(_LONG_WALK): 1.0,
            self._near_rare_code(_SHORT_WALK): 1.0,
            self._near_rare_code(_LONG_WALK): 0.3,
        }
        self._spent = dict.fromkeys(self._shares, 0.0)

    def set_out(self, seed: str) -> Tally:
        """The tally that it keeps from now on."""
        self._rng.seed(seed)
        self._tally = Tally()
        return self._tally

    def go_on(self) -> list[Lead]:
        """Give a short turn to the tactic that is furthest behind its share of the work."""
        if sum(map(len, self._explored.values())) > _MOST_STATES_REMEMBERED:
            self._explored.clear()
        tactic, before = min(self._spent, key=self._spent.__getitem__), self.work
        self.work += 1
        found = next(tactic)
        self._spent[tactic] += (self.work - before) / self._shares[tactic]
        return found

    def _sweep(self) -> Progress:
        """Search the small sizes whole. When none is left, its share goes to short walks."""
        asks_each_robot = has_many_views(self._scope)
        for piece in sweep(self._scope, self._memory):
            selection, tally, outcome = piece.selection, self._tally, piece.outcome
            tally.walks[str(selection.space), selection.robots] += piece.starts
            tally.states += piece.states
            calls_a_state = selection.robots if asks_each_robot else 0
            self.work += _WORK_OF_A_STEP + piece.states * (1 + calls_a_state)
            if piece.is_exhaustive:
                tally.exhausted.append(selection)
            if outcome is None:
                yield []
                continue
            if outcome.warning:
                raise Impure(outcome.warning)
            tally.rules += outcome.rules
            if not (outcome.counterexample or outcome.limit):
                self._draws.swept.add((selection.space, selection.robots))
            found = outcome.counterexample
            yield [Lead(found.finding, partial(replace, found))] if found else []
        yield from self._from_fresh_starts(_SHORT_WALK)

    def _from_fresh_starts(self, length: int) -> Progress:
        """Many failures lie near an awkward start, but towers and stale moves come only late."""
        while True:
            space = self._draws.some_space()
            starts = yield from self._drawn(partial(self._draws.fresh, space))
            for start in starts:
                if self._rng.random() < _SHARE_OF_STATES_TRACED:
                    self._is_rare(start, start)
            yield from self._walk(starts, length)

    def _near_rare_code(self, length: int) -> Progress:
        """Code that seldom runs has had the least testing."""
        while True:
            space = self._draws.some_space()
            starts = yield from self._drawn(partial(self._near_something_rare, space))
            if length == _SHORT_WALK:
                starts = [start for start in starts if self._is_rare(start, start)]
            yield from self._walk(starts, length)

    def _near_something_rare(self, space: Space) -> Start | None:
        promising = self._rng.choice([self._branches, self._paths]).promising(space)
        return promising and self._draws.varied(promising)

    def _drawn(self, draw: Callable[[], Start | None]) -> Generator[list[Lead], None, list[Start]]:
        """One draw a turn, since the algorithm's conditions can make each slow."""
        starts = []
        for _ in range(_WALKS_AT_ONCE):
            starts.append(draw())
            self.work += _WORK_OF_A_DRAW
            yield []
        return [start for start in starts if start]

    def _walk(self, starts: list[Start], length: int) -> Progress:
        """The starts share a torus. Rare behaviour on the way earns a walk more length."""
        if not starts:
            return
        may_be_quick = self._asks_each_robot and self._scope.synchrony.allows(Synchrony.SEQUENTIAL)
        may_be_quick &= not self._scope.tolerates
        is_quick = may_be_quick and max(len(start.robots) for start in starts) > _TOO_FEW_TO_HURRY
        is_quick &= self._rng.random() < _SHARE_OF_QUICK_WALKS
        dynamics = self._dynamics(starts[0].space, is_quick)
        firsts = dict(zip(dynamics.codec.keys(dynamics.states_of(starts)), starts, strict=True))
        walks = [
            DepthFirstWalk(start, key, length, self._rng.randrange(dynamics.numbered.size))
            for key, start in firsts.items()
            if key not in self._explored[dynamics.problem]
        ]
        self._tally.walks.update((str(each.start.space), len(each.start.robots)) for each in walks)
        with suppress(LimitReached):
            while walks:
                found = self._advance(dynamics, walks)
                walks = [walk for walk in walks if walk.next]
                # A state has far more faults than other steps, so they would all come at once.
                with_faults = self._rng.random() * min(length, _STEPS_BETWEEN_FAULTS) < 1
                yield found + self._expand(dynamics, walks, is_quick, with_faults)

    def _advance(self, dynamics: Dynamics, walks: list[DepthFirstWalk]) -> list[Lead]:
        found = []
        for walk in walks:
            for keys, cycle in walk.advance(self._explored[dynamics.problem]):
                self.work += 2 * _WORK_OF_A_STEP
                for failure in failing_cycles(dynamics, [cycle]).values():
                    found.append(_lead(failure, dynamics, walk.start, keys, cycle))
        return found

    def _expand(
        self,
        dynamics: Dynamics,
        walks: list[DepthFirstWalk],
        is_quick: bool,
        with_faults: bool,
    ) -> list[Lead]:
        """Take each walk to its next state, and return the failures there."""
        keys = [walk.next[0] for walk in walks if walk.next]
        near = np.array([walk.near for walk in walks]) if is_quick else None
        found, waiting = [], iter(walks)
        self.work += _WORK_OF_A_STEP
        for expansion in dynamics.expand(keys, near, with_faults):
            self._tally.states += len(expansion.observed.states)
            self._tally.rules += expansion.rules
            placements = dynamics.placements(expansion.observed.states)
            for row, (edges, walk) in enumerate(zip(_edges_of(expansion), waiting, strict=False)):
                nodes, offers = placements.nodes[row], expansion.observed.offers[row]
                shape = frozenset(nodes.tolist()) - {dynamics.numbered.nowhere}
                asks_all = self._asks_each_robot and not is_quick
                self.work += _WORK_OF_A_STATE + len(shape) * asks_all
                self._rng.shuffle(edges)
                is_further, walk.near = walk.arrive(shape, edges), nodes[offers.argmax()]
                if failure := expansion.failures.get(row):
                    found.append(_lead(failure, dynamics, walk.start, walk.keys))
                # Tracing an algorithm is slow, so most states go untraced.
                if is_further and self._rng.random() < _SHARE_OF_STATES_TRACED:
                    placement = placements.as_start(row, dynamics.numbered, dynamics.colours)
                    if self._is_rare(placement, walk.start):
                        walk.allow(_SHORT_WALK)
        return found

    def _is_rare(self, placement: Start, start: Start) -> bool:
        """Tell whether a robot here runs rare code, and remember a start that leads here."""
        self.work += _WORK_OF_A_TRACE
        occupancy, robot = occupancy_of(placement), self._rng.randrange(len(placement.robots))
        model = placement.space.model(self._algorithm.declaration.senses)
        colour = placement.colours[robot : robot + 1]
        view = model.view(occupancy, placement.robots[robot], model.frames[0], colour)
        branches = branches_taken(self._algorithm, view)
        symmetries = placement.space.symmetries().keeping(dict.fromkeys(placement.robots, "#"))
        stage = min(len(occupancy.towers), 2), len(symmetries) > 1
        if placement is not start and self._rng.random() < _SHARE_WITHOUT_TOWERS:
            start = (
                self._draws.admitted(placement) or self._draws.without_towers(placement) or start
            )
        seen = self._branches.note({(branch, stage) for branch in branches}, start)
        seen_path = self._paths.note({(hash(frozenset(branches)), stage)}, start)
        return seen < _RARE_BRANCH or seen_path < _RARE_PATH

    def _make_dynamics(self, space: Space, is_quick: bool) -> Dynamics:
        problem = self._scope.problem(space)._replace(thorough=False)
        is_relaxed = is_quick and problem.synchrony is Synchrony.ASYNC
        return Dynamics(
            problem._replace(synchrony=Synchrony.SSYNC) if is_relaxed else problem,
            Here(),
            self._memory,
        )


def _lead(
    failure: Finding,
    dynamics: Dynamics,
    start: Start,
    keys: list[Key],
    cycle: Component | None = None,
) -> Lead:
    """Make a lead of the `keys` from a start to a failing state, or into a failing cycle."""
    return Lead(failure, partial(refute, dynamics, Origin(start), keys, cycle))


def _edges_of(expansion: Expansion) -> list[list[Edge]]:
    edges: list[list[Edge]] = [[] for _ in range(len(expansion.observed.states))]
    for source, target, moves in zip(*expansion[:3], strict=True):
        edges[source].append((target, moves))
    return edges
