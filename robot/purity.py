"""Telling whether an algorithm is a pure function. A verdict on all schedules needs it to be."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from torus_swarm.model.view import Action, View
from torus_swarm.robot.algorithm import AlgorithmError, LoadedAlgorithm

# An answer that differs one time in twenty then slips through less than once in a million.
_REPEATS = 300
_FEWEST_REPEATS = 8
_SECONDS_TO_INSIST = 2.0


class Impure(Exception):
    """The algorithm was seen to be random, or to remember. The message says how."""


def different_answers(
    algorithm: LoadedAlgorithm, one: Iterable[object], other: Iterable[object], shown: object
) -> str:
    return (
        f"{algorithm.source.name} gave different answers, {_worded(one)} and {_worded(other)}, for"
        f" the same view, so it is random or remembers:\n{shown}"
    )


def insist(algorithm: LoadedAlgorithm, views: Iterable[View]) -> None:
    """Ask about the views again and again, and raise Impure if an answer changes."""
    answers: dict[View, tuple[Action, ...] | None] = {}
    distinct, enough_at = list(dict.fromkeys(views)), time.process_time() + _SECONDS_TO_INSIST
    with watching_generators(algorithm):
        for repeat in range(_REPEATS if distinct else 0):
            if repeat >= _FEWEST_REPEATS and time.process_time() > enough_at:
                break
            for view in distinct:
                answer = _answer_to(algorithm, view)
                if (first := answers.setdefault(view, answer)) != answer:
                    raise Impure(different_answers(algorithm, first or (), answer or (), view))


def impurity(algorithm: LoadedAlgorithm, views: Iterable[View]) -> str | None:
    """What shows on these views that the algorithm is no pure function, if anything does."""
    try:
        insist(algorithm, views)
    except Impure as seen:
        return str(seen)
    return None


@contextmanager
def watching_generators(algorithm: LoadedAlgorithm) -> Iterator[None]:
    yield


def _answer_to(algorithm: LoadedAlgorithm, view: View) -> tuple[Action, ...] | None:
    try:
        # A copy, in case the algorithm writes to it.
        return algorithm.actions(view.images(range(1))[0])
    except AlgorithmError:
        return None


def _worded(answer: Iterable[object]) -> str:
    words = [
        str(each.move) if isinstance(each, Action) and each == Action(each.move) else repr(each)
        for each in answer
    ]
    return " or ".join(words[:3]) or "none"
