"""Putting the checker's states, steps and cycles to the goal."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from torus_swarm.checker.choices import Choices, Oracle
from torus_swarm.checker.states import UNCHOSEN, Group, State
from torus_swarm.checker.tags import COMMITTED, STAY_BIT, Option
from torus_swarm.errors import AlgorithmError, InputError
from torus_swarm.model.goals.base import Future
from torus_swarm.model.start import Start
from torus_swarm.model.torus import NO_STEP, Node, Torus
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.purity import insist

_CACHED_PLACEMENTS = 1 << 16


class _Placement(NamedTuple):
    state: State
    torus: Torus
    colours: str
    is_turned: bool

    @property
    def towers(self) -> Mapping[Node, int]:
        return self.state.towers

    def as_start(self) -> Start:
        start = self.state.as_start(self.torus, self.colours)
        return start.transposed() if self.is_turned else start


class Judge:
    """Each method gives the failure that it finds, or None."""

    def __init__(
        self, algorithm: LoadedAlgorithm, torus: Torus, oracle: Oracle, is_turned: bool
    ) -> None:
        self._is_turned = is_turned
        self._algorithm, self._torus, self._oracle = algorithm, torus, oracle
        self._goal, self._colours = algorithm.goal, algorithm.declaration.senses.colours
        self._check_invariant = lru_cache(_CACHED_PLACEMENTS)(self._check_all_images)

    def state(self, state: State, choices: Choices) -> Finding | None:
        placement = _Placement(state, self._torus, self._colours, self._is_turned)
        try:
            if self._goal.invariant:
                self._check_invariant(placement.as_start())
            if found := self._goal.judge_state(placement):
                return found
        except AlgorithmError as error:
            return Finding(Verdict.ERROR, str(error))
        if choices.error:
            return Finding(Verdict.ERROR, choices.error)
        if _may_rest(state, choices) and state.neglected != UNCHOSEN:
            return self._failure(state, at_rest=True, moves=False)
        return None

    def step(self, nodes_before: int, activation: Iterable[tuple[Group, Option]]) -> Finding | None:
        hops = [
            (node, self._torus.step(node, option.step))
            for (node, _), option in activation
            if option.step != NO_STEP
        ]
        return self._goal.judge_moves(self._torus, nodes_before, hops)

    def cycle(self, state: State, moves: bool) -> Finding | None:
        """Of a fair cycle through this state."""
        return self._failure(state, at_rest=False, moves=moves)

    def insist(self, states: Iterable[State]) -> None:
        """Raise Impure unless the answers on which a verdict rests come again and again."""
        insist(self._algorithm, [view for state in states for view in self._oracle.views(state)])

    def _failure(self, state: State, at_rest: bool, moves: bool) -> Finding | None:
        neglected = state.neglected and self._torus.node_name(state.neglected)
        finding = self._goal.judge_future(Future(at_rest, moves, state.nodes_occupied, neglected))
        return finding if finding.verdict.blames_algorithm else None

    def _check_all_images(self, placement: Start) -> None:
        """One state stands for all its images, so the invariant must not tell them apart."""
        invariant = self._goal.invariant
        assert invariant
        expected = invariant(placement)
        for image in placement.images():
            if invariant(image) != expected:
                raise InputError(
                    f"The invariant is {expected} for robots on {placement.robots}, but not for"
                    f" their image {image.robots}. Robots have no coordinates, so let it depend"
                    " on distances, towers and colours alone."
                )


def _may_rest(state: State, choices: Choices) -> bool:
    for mask in choices.masks.values():
        if not mask & STAY_BIT:
            return False
    return not any(tag & COMMITTED for _, tag in state.groups)
