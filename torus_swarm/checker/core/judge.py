"""The tasks that a search gives to workers: all in it that runs users' code."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core.policy import Policy, Rules
from torus_swarm.checker.core.problem import Problem
from torus_swarm.errors import AlgorithmError, InputError
from torus_swarm.model.arrays import Ints, begins_a_run
from torus_swarm.model.goals.base import Invariant
from torus_swarm.model.looks import Placements
from torus_swarm.model.scene import Scene
from torus_swarm.model.space import space_for
from torus_swarm.model.start import Start
from torus_swarm.model.tags import Offer
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.model.view import View
from torus_swarm.usercode.algorithm import load_algorithm
from torus_swarm.usercode.purity import Impure, insist, watching_generators
from torus_swarm.usercode.reading import files_read

_CACHED_PLACEMENTS = 1 << 16


class Judgement(NamedTuple):
    """Of some placements."""

    offers: list[Offer]
    offered: Ints
    """For each robot, a place in `offers`."""
    rules: list[Rules]
    failures: dict[int, Finding]
    files_read: Mapping[str, str]
    disagreement: str | None


def judge(problem: Problem, task: tuple[Placements, Ints | None]) -> Judgement:
    """What robots may decide, and which placements the goal forbids or the algorithm fails on."""
    placements, near = task
    own = _judge_of(problem)
    with own.algorithm.many_calls(), watching_generators(own.algorithm):
        decisions = own.policy.decisions(placements, near)
        failures = {row: Finding(Verdict.ERROR, text) for row, text in decisions.errors.items()}
        failures |= own.forbidden(placements)
    return Judgement(
        own.policy.offers.items,
        decisions.offers,
        decisions.rules,
        failures,
        files_read(),
        next(iter(decisions.disagreements), None),
    )


def judge_target(problem: Problem, placements: Placements) -> list[bool | Finding]:
    """For each, whether the target is true of it, or how it fails."""
    own = _judge_of(problem)
    with own.algorithm.many_calls(), watching_generators(own.algorithm):
        return [
            own.is_on_target(own.as_start(placements, row)) for row in range(len(placements.nodes))
        ]


def forbidden(problem: Problem, placements: Placements) -> dict[int, Finding]:
    return _judge_of(problem).forbidden(placements)


def insist_on(problem: Problem, placements: Placements, briefly: bool) -> None:
    """Raise Impure unless the answers on which a verdict rests come again and again."""
    own = _judge_of(problem)
    views = [view for view in own.policy.views(placements) if view not in own.insisted_on]
    if not views:
        return
    with own.algorithm.many_calls():
        numbers = own.policy.decisions(placements).offers
        insist(own.algorithm, views, briefly)
        confirm(problem, placements, [[own.policy.offers.items[n] for n in row] for row in numbers])
    if not briefly:
        own.insisted_on.update(views)


def confirm(problem: Problem, placements: Placements, offers: list[list[Offer]]) -> None:
    """Raise Impure if these answers, which were given earlier, are no longer given."""
    own = _judge_of(problem)
    afresh = Policy(problem, own.algorithm)
    for row, numbers in enumerate(afresh.decisions(placements).offers):
        if [afresh.offers.items[number] for number in numbers] != offers[row]:
            raise Impure(
                f"{problem.algorithm.name} gave different answers at different times, so it is"
                f" random or remembers. The configuration was:\n{own.as_start(placements, row)}"
            )


class _Judge:
    def __init__(self, problem: Problem) -> None:
        self.algorithm = load_algorithm(problem.algorithm)
        self.policy = Policy(problem, self.algorithm)
        self.insisted_on: set[View] = set()
        self._space, self._goal = space_for(problem.torus), self.algorithm.goal
        self._failure = lru_cache(_CACHED_PLACEMENTS)(self._find_failure)
        self.is_on_target = lru_cache(_CACHED_PLACEMENTS)(self._is_on_target)

    def as_start(self, placements: Placements, row: int) -> Start:
        return placements.as_start(row, self._space, self.algorithm.declaration.senses.colours)

    def forbidden(self, placements: Placements) -> dict[int, Finding]:
        nowhere = self._space.nowhere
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
            return self._goal.judge_state(Scene.of(placement))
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
    """One state stands for all its images, so the condition must not tell them apart."""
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
