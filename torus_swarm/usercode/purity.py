"""Telling whether an algorithm is a pure function. A verdict on all schedules needs it to be."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache, partial
from itertools import cycle, islice
from typing import Any

from torus_swarm.errors import AlgorithmError, InputError
from torus_swarm.model.view import Action, AnyView
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.loading import load_code, unload
from torus_swarm.usercode.randomness import Generator, find_generators, fingerprint, reseed
from torus_swarm.usercode.source import Source

# An answer that differs one time in twenty then slips through less than once in a million.
_REPEATS = 300
_FEWEST_REPEATS = 8
_SECONDS_TO_REPEAT = 2.0
_ASKED_TWICE_AT_FIRST = 1000
_ASKED_TWICE_LATER = 32
"""After the first questions, one in so many is asked twice."""
_SEEDINGS_CHECKED = 20

_Call = tuple[Callable[[Any], object], object]


class Impure(Exception):
    """The algorithm was seen to be random, or to remember. The message says how."""


def different_answers(
    algorithm: LoadedAlgorithm, one: Iterable[object], other: Iterable[object], shown: object
) -> str:
    return (
        f"{algorithm.source.name} gave different answers, {_worded(one)} and {_worded(other)}, for"
        f" the same view, so it is random or remembers:\n{shown}"
    )


def is_asked_twice(question: int) -> bool:
    """Whether a check repeats its question of this number: each of the first, and then a few."""
    return question <= _ASKED_TWICE_AT_FIRST or question % _ASKED_TWICE_LATER == 0


def check_deterministic(
    algorithm: LoadedAlgorithm, views: Iterable[AnyView], most_calls: int
) -> int:
    """Ask about the views in turn, again and again, and raise Impure if an answer changes.

    Returns the number of calls made. A slow algorithm gets fewer than `most_calls`.
    """
    answers: dict[AnyView, tuple[Action, ...] | None] = {}
    distinct, enough_at = list(dict.fromkeys(views)), time.process_time() + _SECONDS_TO_REPEAT
    calls = 0
    with watching_generators(algorithm):
        for view in islice(cycle(distinct), min(most_calls, _REPEATS * len(distinct))):
            if calls >= _FEWEST_REPEATS * len(distinct) and time.process_time() > enough_at:
                break
            answer = _answer_to(algorithm, view)
            calls += 1
            if (first := answers.setdefault(view, answer)) != answer:
                raise Impure(different_answers(algorithm, first or (), answer or (), view))
    return calls


@cache
def impurity_of_import(source: Source) -> str | None:
    """Import an algorithm again, and say so if each import may make another function of it."""
    if source.is_trusted or not any(b"random" in code for code in source.saved_files.values()):
        return None
    load_code(source)
    generators = find_generators()

    def import_again() -> None:
        unload(source)
        with suppress(InputError):
            load_code(source)

    reseed(generators)
    effect = _effect_of(import_again, generators)
    reseed(generators)
    if not effect or effect == _effect_of(import_again, generators):
        return None
    return (
        f"{source.name} draws random numbers while it is imported, so each process may get another"
        " algorithm. Seed the generator first."
    )


@contextmanager
def watching_generators(algorithm: LoadedAlgorithm) -> Iterator[None]:
    """Raise Impure after a block in which the algorithm drew from a generator that lasts."""
    if algorithm.source.is_trusted or algorithm.journal is not None:
        yield
        return
    generators = _generators(algorithm, len(sys.modules))
    before, calls = fingerprint(generators), list[_Call]()
    algorithm.journal = calls
    try:
        yield
    finally:
        algorithm.journal = None
    if _generators(algorithm, len(sys.modules)) != generators:
        # An import in the block has made more, so only repeating its calls can tell.
        generators = _generators(algorithm, len(sys.modules))
        is_random = not all(_seedings(algorithm, generators, calls))
    elif fingerprint(generators) != before:
        seedings = list(_seedings(algorithm, generators, calls))
        is_random = not seedings or not all(seedings)
    else:
        is_random = False
    if is_random:
        raise Impure(
            f"{algorithm.source.name} draws random numbers from a generator that its view does not"
            " seed, so it is random."
        )


@lru_cache(1)
def _generators(algorithm: LoadedAlgorithm, modules_imported: int) -> list[Generator]:
    """Find the random generators. That is slow, so it is done again only after an import."""
    return find_generators()


def _seedings(
    algorithm: LoadedAlgorithm, generators: list[Generator], calls: list[_Call]
) -> Iterator[bool]:
    """Yield, for the first calls that use a generator, whether each seeds it.

    A call that leaves the generator in the same state, whatever state it found, draws from its view
    alone.
    """

    def repeat(call: _Call) -> None:
        with suppress(AlgorithmError):
            algorithm.call(*call)

    users = 0
    reseed(generators)
    for call in calls:
        if users < _SEEDINGS_CHECKED and (effect := _effect_of(partial(repeat, call), generators)):
            users += 1
            reseed(generators)
            yield effect == _effect_of(partial(repeat, call), generators)
            reseed(generators)


def _effect_of(work: Callable[[], None], generators: list[Generator]) -> list[object]:
    """Do some work, and return the new states of the generators that it has used."""
    before = fingerprint(generators)
    work()
    return [new for old, new in zip(before, fingerprint(generators), strict=True) if new != old]


def _answer_to(algorithm: LoadedAlgorithm, view: AnyView) -> tuple[Action, ...] | None:
    try:
        # A copy, in case the algorithm writes to it.
        return algorithm.actions(view.images((0,))[0])
    except AlgorithmError:
        return None


def _worded(answer: Iterable[object]) -> str:
    words = [
        str(each.move) if isinstance(each, Action) and each == Action(each.move) else repr(each)
        for each in answer
    ]
    return " or ".join(words[:3]) or "none"
