"""The tasks that a search gives to workers: all in it that runs users' code."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.answers import Answerer, ViewAnswer, ViewQuery
from torus_swarm.checker.core.orders import Decisions, OrderPolicy
from torus_swarm.checker.core.problem import Problem
from torus_swarm.errors import AlgorithmError, InputError
from torus_swarm.model.arrays import begins_a_run
from torus_swarm.model.goals.base import Invariant
from torus_swarm.model.looks import PlacementBatch
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.senses import occupancy_of
from torus_swarm.model.start import Start
from torus_swarm.model.tags import ActionSet
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.purity import check_deterministic, watching_generators
from torus_swarm.usercode.reading import files_read

_CACHED_PLACEMENTS = 1 << 16


class Duties(NamedTuple):
    """What a search must have workers do for each placement, besides answering views."""

    has_orders: bool
    may_forbid: bool


class Judgement(NamedTuple):
    """What a worker found out about some placements."""

    offers: list[ActionSet]
    decisions: Decisions | None
    """If the algorithm gives orders. Its numbers are places in `offers`."""
    forbidden: dict[int, Finding]
    files_read: Mapping[str, str]


def duties(problem: Problem) -> Duties:
    algorithm = _judge_of(problem).algorithm
    with_and_without_towers = np.array([True, False])
    may_forbid = bool(np.any(algorithm.goal.may_forbid_state(with_and_without_towers)))
    return Duties(algorithm.has_orders_on(problem.space), may_forbid)


def answer(
    problem: Problem, questions: list[ViewQuery]
) -> tuple[list[ViewAnswer | None], Mapping[str, str]]:
    """Ask the algorithm about some views. Also return the files that it has read so far."""
    own = _judge_of(problem)
    with own.algorithm.many_calls(), watching_generators(own.algorithm):
        return own.answerer.answers(questions), files_read()


def judge(problem: Problem, afresh: bool, placements: PlacementBatch) -> Judgement:
    """Find the placements that the goal forbids, and the orders if the algorithm gives any.

    With `afresh`, orders that this worker remembers are asked for again.
    """
    own = _judge_of(problem)
    orders = OrderPolicy(problem, own.algorithm) if afresh else own.orders
    with own.algorithm.many_calls(), watching_generators(own.algorithm):
        has_orders = own.algorithm.has_orders_on(problem.space)
        decisions = orders.decisions(placements) if has_orders else None
        return Judgement(orders.offers.items, decisions, own.forbidden(placements), files_read())


def judge_target(problem: Problem, placements: PlacementBatch) -> list[bool | Finding]:
    """Return whether the target is true of each placement, or the error that it raised there."""
    own = _judge_of(problem)
    with own.algorithm.many_calls(), watching_generators(own.algorithm):
        return [
            own.is_on_target(own.as_start(placements, row)) for row in range(len(placements.nodes))
        ]


def forbidden(problem: Problem, placements: PlacementBatch) -> dict[int, Finding]:
    return _judge_of(problem).forbidden(placements)


def repeat_views(problem: Problem, keys: list[bytes], most_calls: int) -> int:
    """Raise Impure unless each view gets the same answer every time. Return the calls made."""
    own = _judge_of(problem)
    with own.algorithm.many_calls():
        return check_deterministic(own.algorithm, own.answerer.views(keys), most_calls)


class _Judge:
    """A worker's copy of the algorithm for one problem, with what it has found out so far."""

    def __init__(self, problem: Problem) -> None:
        self.algorithm = load_algorithm(problem.algorithm)
        self.answerer = Answerer(problem, self.algorithm)
        self.orders = OrderPolicy(problem, self.algorithm)
        self._numbered, self._goal = numbered_space(problem.space), self.algorithm.goal
        self._failure = lru_cache(_CACHED_PLACEMENTS)(self._find_failure)
        self.is_on_target = lru_cache(_CACHED_PLACEMENTS)(self._is_on_target)

    def as_start(self, placements: PlacementBatch, row: int) -> Start:
        return placements.as_start(row, self._numbered, self.algorithm.declaration.senses.colours)

    def forbidden(self, placements: PlacementBatch) -> dict[int, Finding]:
        nowhere = self._numbered.nowhere
        placements = placements._replace(
            nodes=np.where(placements.are_judged, placements.nodes, nowhere)
        )
        nodes = np.sort(placements.nodes)
        has_a_tower = (~begins_a_run(nodes) & (nodes != nowhere)).any(axis=1)
        is_suspect = self._goal.may_forbid_state(has_a_tower) & (nodes[:, 0] != nowhere)
        suspects = np.flatnonzero(is_suspect).tolist()
        found = {row: self._failure(self.as_start(placements, row)) for row in suspects}
        return {row: failure for row, failure in found.items() if failure}

    def _find_failure(self, placement: Start) -> Finding | None:
        try:
            if self._goal.invariant:
                _in_all_images(self._goal.invariant, "invariant", placement)
            return self._goal.judge_state(occupancy_of(placement))
        except AlgorithmError as error:
            return Finding(Verdict.ERROR, str(error))

    def _is_on_target(self, placement: Start) -> bool | Finding:
        assert self._goal.target
        try:
            if self.algorithm.source.is_trusted:
                return bool(self._goal.target(placement))
            return _in_all_images(self._goal.target, "target", placement)
        except AlgorithmError as error:
            return Finding(Verdict.ERROR, str(error))


def _in_all_images(condition: Invariant, name: str, placement: Start) -> bool:
    """Evaluate a user's condition, and raise InputError if it differs on a symmetric image.

    One state stands for all its images, so a condition that told them apart would go unchecked.
    """
    expected = bool(condition(placement))
    for image in placement.images():
        if condition(image) != expected:
            raise InputError(
                f"The {name} is {expected} for robots on {placement.where}, but not for their"
                f" image on {image.where}. Robots have no coordinates, so let it depend on"
                " distances, towers and colours alone."
            )
    return expected


@lru_cache(32)
def _judge_of(problem: Problem) -> _Judge:
    return _Judge(problem)
