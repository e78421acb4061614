"""Random depth-first walks that never go the same way twice, steered towards rare behaviour."""

import random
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
from torus_swarm.model.rigidity import symmetries
from torus_swarm.model.scene import Scene
from torus_swarm.model.senses import Model
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Finding
from torus_swarm.robot.algorithm import load_algorithm

_MOST_STATES_REMEMBERED = 200_000
_SHARE_OF_VARIED_STARTS = 0.8
_SHARE_OF_LONG_WALKS = 0.02
_SHARE_OF_COMMON_STARTS_WALKED = 0.1
_SHARE_WITHOUT_TOWERS = 0.7
# In configurations.
_LONG_WALK, _SHORT_WALK = 200, 4
_STATES_A_CONFIGURATION = 4
_RARE_BRANCH, _RARE_PATH = 50, 3


class Lead(NamedTuple):
    """The way from a start to a failing state, or into a failing cycle."""

    cause: str
    problem: Problem
    start: Start
    keys: list[Key]
    component: Component | None = None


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
        self._visited: set[tuple[Problem, Key]] = set()
        self._tally = Tally()

    def set_out(self, seed: str) -> Tally:
        """The tally that `leads` keeps from now on."""
        self._rng.seed(seed)
        self._tally = Tally()
        return self._tally

    def leads(self) -> Iterator[Lead | None]:
        """Without end. It also yields None all the time, so that the caller can watch the clock."""
        rng = self._rng
        while True:
            yield None
            if len(self._visited) > _MOST_STATES_REMEMBERED:
                self._visited.clear()
            rarities = rng.choice([self._branches, self._paths])
            promising = rarities.promising() if rng.random() < _SHARE_OF_VARIED_STARTS else None
            start = self._draws.varied(promising) if promising else self._draws.fresh()
            if not start:
                continue
            if rng.random() < _SHARE_OF_LONG_WALKS:
                yield from self._walk(start, _LONG_WALK)
            elif self._is_rare(start, start) or rng.random() < _SHARE_OF_COMMON_STARTS_WALKED:
                yield from self._walk(start, _SHORT_WALK)

    def _walk(self, start: Start, allowance: int) -> Iterator[Lead | None]:
        """`allowance` counts configurations. Rare behaviour on the way earns more."""
        territory, tally, terms = self._territory, self._tally, self._algorithm.terms
        problem = Problem(territory.algorithm, start.torus.wide, territory.synchrony, False)
        dynamics, first = dynamics_of(problem), key_of_start(start, terms)
        if (problem, first) not in self._visited:
            tally.walks[str(start.torus), len(start.robots)] += 1
        path: dict[Key, int] = {}  # Each state on the way, with the moves that led to it.
        untried, shapes, patience = [[(first, 0)]], set(), _STATES_A_CONFIGURATION * allowance
        while untried and allowance > 0 and patience > 0:
            if not untried[-1]:
                untried.pop()
                if path:
                    path.popitem()
                continue
            key, moves = untried[-1].pop()
            if key in path:
                yield _cycle(problem, start, path, key, moves)
            if (problem, key) in self._visited:
                continue
            self._visited.add((problem, key))
            tally.states += 1
            patience -= 1
            state = decode(key, problem.torus)
            edges = edges_of(dynamics, state, tally.fired)
            if isinstance(edges, Finding):
                yield Lead(edges.cause, problem, start, [*path, key][1:])
                continue
            if path and state.rings not in shapes:
                shapes.add(state.rings)
                allowance -= 1
                if self._is_rare(start_of_key(key, start.torus, terms), start):
                    allowance = max(allowance, _SHORT_WALK)
                    patience = max(patience, _STATES_A_CONFIGURATION * allowance)
            self._rng.shuffle(edges)
            path[key] = moves
            untried.append(edges)
            yield None

    def _is_rare(self, placement: Start, start: Start) -> bool:
        """If it is, remember a start that leads there: at best, that very placement."""
        scene, robot = Scene.of(placement), self._rng.randrange(len(placement.robots))
        model = Model(placement.torus, self._algorithm.terms.senses)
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
