"""Random depth-first walks that skip what has been explored, steered towards rare behaviour."""

import random
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from torus_swarm.checker.dynamics import Problem, dynamics_of
from torus_swarm.checker.expansion import edges_of
from torus_swarm.checker.fairness import Component, failing_components
from torus_swarm.checker.scouts.footprints import Rarities, branches_taken
from torus_swarm.checker.scouts.territory import Draws, Territory
from torus_swarm.checker.states import Key, decode, key_of_start, start_of_key
from torus_swarm.model.forms import Rings
from torus_swarm.model.rigidity import symmetries
from torus_swarm.model.scene import Scene
from torus_swarm.model.senses import Model, Synchrony
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Finding
from torus_swarm.usercode.algorithm import load_algorithm

_MOST_STATES_REMEMBERED = 200_000
_SHARE_OF_STATES_TRACED = 0.15
_SHARE_WITHOUT_TOWERS = 0.7
_RARE_BRANCH, _RARE_PATH = 50, 3
_SHORT_WALK, _LONG_WALK = 3, 150
"""In configurations. A tower takes several states from one to the next."""
_STATES_A_CONFIGURATION = 4
_SHARE_OF_DASHES = 0.75
"""A dash asks robots only until one acts, and lets it move alone: fast, but with no stale view."""
_TOO_FEW_TO_DASH = 4


class Lead(NamedTuple):
    """The way from a start to a failing state, or into a failing cycle."""

    cause: str
    problem: Problem
    start: Start
    keys: list[Key]
    component: Component | None = None


class _Reached(NamedTuple):
    key: Key
    rings: Rings


@dataclass
class Tally:
    walks: Counter[tuple[str, int]] = field(default_factory=Counter)
    """By torus and number of robots."""
    states: int = 0
    fired: list[str] = field(default_factory=list)


class Rover:
    def __init__(self, territory: Territory) -> None:
        self._territory, self._rng = territory, random.Random()
        self._algorithm = load_algorithm(territory.algorithm)
        self._draws = Draws(territory, self._algorithm.guarded, self._rng)
        self._branches, self._paths = Rarities(self._rng), Rarities(self._rng)
        self._explored: set[tuple[Problem, Key]] = set()
        self._tally = Tally()
        self._may_dash = not self._algorithm.declaration.has_orders and territory.synchrony.allows(
            Synchrony.SSYNC
        )
        self._unswept = self._draws.every_small_start()

    def set_out(self, seed: str) -> Tally:
        """The tally that `leads` keeps from now on."""
        self._rng.seed(seed)
        self._tally = Tally()
        return self._tally

    def leads(self) -> Iterator[Lead | None]:
        """Without end. It also yields None all the time, so that the caller can watch the clock."""
        share = {
            self._sweep: 1.5,
            self._glance: 1.0,
            self._pursue: 1.0,
            self._follow: 1.0,
            self._follow_rare: 0.3,
        }
        spent = dict.fromkeys(share, 0.0)
        while True:
            if len(self._explored) > _MOST_STATES_REMEMBERED:
                self._explored.clear()
            tactic, began = min(spent, key=spent.__getitem__), time.process_time()
            yield from tactic()
            yield None
            spent[tactic] += (time.process_time() - began) / share[tactic]

    def _sweep(self) -> Iterator[Lead | None]:
        """Most failures have a small example. These starts share states, so each costs little."""
        if start := next(self._unswept, None):
            yield from self._walk(start, _LONG_WALK, traces=False)
        else:
            yield from self._glance()

    def _glance(self) -> Iterator[Lead | None]:
        """Many failures lie within a move or two of some awkward start."""
        if start := self._draws.fresh():
            if self._rng.random() < _SHARE_OF_STATES_TRACED:
                self._is_rare(start, start)
            yield from self._walk(start, _SHORT_WALK)

    def _pursue(self) -> Iterator[Lead | None]:
        """Code that seldom runs has had the least testing."""
        start = self._near_something_rare()
        if start and self._is_rare(start, start):
            yield from self._walk(start, _SHORT_WALK)

    def _follow(self) -> Iterator[Lead | None]:
        """Towers and stale moves come only late in a schedule."""
        if start := self._draws.fresh():
            yield from self._walk(start, _LONG_WALK)

    def _follow_rare(self) -> Iterator[Lead | None]:
        if start := self._near_something_rare():
            yield from self._walk(start, _LONG_WALK)

    def _near_something_rare(self) -> Start | None:
        promising = self._rng.choice([self._branches, self._paths]).promising()
        return promising and self._draws.varied(promising)

    def _walk(self, start: Start, allowance: int, traces: bool = True) -> Iterator[Lead | None]:
        """`allowance` counts configurations. Rare behaviour on the way earns more."""
        may_dash = self._may_dash and len(start.robots) > _TOO_FEW_TO_DASH
        dashes = may_dash and (not traces or self._rng.random() < _SHARE_OF_DASHES)
        shapes: set[Rings] = set()
        patience = _STATES_A_CONFIGURATION * allowance
        for found in self._depth_first(start, dashes):
            if isinstance(found, Lead):
                yield found
                continue
            yield None
            patience -= 1
            if shapes and found.rings not in shapes:
                allowance -= 1
                if traces and self._happens_to_be_rare(found, start):
                    allowance = max(allowance, _SHORT_WALK)
                    patience = max(patience, _STATES_A_CONFIGURATION * allowance)
            shapes.add(found.rings)
            if allowance <= 0 or patience <= 0:
                return

    def _depth_first(self, start: Start, dashes: bool) -> Iterator[Lead | _Reached]:
        """In a random order, through the states that no walk has explored to the end."""
        synchrony = Synchrony.SSYNC if dashes else self._territory.synchrony
        problem = Problem(self._territory.algorithm, start.torus, synchrony, False).widened()
        dynamics, first = dynamics_of(problem), key_of_start(start, self._algorithm.declaration)
        if (problem, first) not in self._explored:
            self._tally.walks[str(start.torus), len(start.robots)] += 1
        oracle, busy = dynamics.oracle, self._rng.choice(problem.torus.nodes())
        path: dict[Key, int] = {}  # Each state on the way, with the moves that led to it.
        untried = [[(first, 0)]]
        while path or untried[0]:
            if not untried[-1]:
                untried.pop()
                self._explored.add((problem, path.popitem()[0]))
                continue
            key, moves = untried[-1].pop()
            if key in path and (lead := _cycle(problem, start, path, key, moves)):
                yield lead
            if key in path or (problem, key) in self._explored:
                continue
            state = decode(key, problem.torus)
            choices = oracle.first_to_act(state, busy) if dashes else oracle.choices(state)
            busy = next((node for node, _ in choices.masks), busy)
            self._tally.states += 1
            self._tally.fired += choices.rules
            edges = edges_of(dynamics, state, choices)
            if isinstance(edges, Finding):
                self._explored.add((problem, key))
                yield Lead(edges.cause, problem, start, [*path, key][1:])
            else:
                self._rng.shuffle(edges)
                path[key] = moves
                untried.append(edges)
            yield _Reached(key, state.rings)

    def _happens_to_be_rare(self, reached: _Reached, start: Start) -> bool:
        """Tracing an algorithm is slow, so most states go untraced."""
        return self._rng.random() < _SHARE_OF_STATES_TRACED and self._is_rare(
            start_of_key(reached.key, start.torus, self._algorithm.declaration), start
        )

    def _is_rare(self, placement: Start, start: Start) -> bool:
        """If it is, remember a start that leads there: at best, that very placement."""
        scene, robot = Scene.of(placement), self._rng.randrange(len(placement.robots))
        model = Model(placement.torus, self._algorithm.declaration.senses)
        colour = placement.colours[robot : robot + 1]
        view = model.view(scene, placement.robots[robot], model.frames[0], colour)
        branches = branches_taken(self._algorithm, view)
        stage = min(len(scene.towers), 2), len(symmetries(scene.grid)) > 1
        if placement is not start and self._rng.random() < _SHARE_WITHOUT_TOWERS:
            start = (
                self._draws.admitted(placement) or self._draws.without_towers(placement) or start
            )
        seen = self._branches.note({(branch, stage) for branch in branches}, start)
        seen_path = self._paths.note({(hash(frozenset(branches)), stage)}, start)
        return seen < _RARE_BRANCH or seen_path < _RARE_PATH


def _cycle(
    problem: Problem, start: Start, path: dict[Key, int], key: Key, moves: int
) -> Lead | None:
    keys = list(path)
    entry = keys.index(key)
    has_a_move = bool(moves) or any(path[each] for each in keys[entry + 1 :])
    component = Component(keys[entry:], has_a_move)
    (cause,) = failing_components(problem, [component])
    return Lead(cause, problem, start, keys[1 : entry + 1], component) if cause else None
