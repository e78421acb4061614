"""Asking an algorithm about views, in a worker process.

A view travels as its *key*, which `Looks.least_images` makes and all its mirror images share.
"""

import zlib
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from torus_swarm.checker.core.problem import Problem
from torus_swarm.errors import AlgorithmError
from torus_swarm.files.tables.disagreement import disagreement_on
from torus_swarm.model.looks import Images
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.tags import ONLY_STAY, ActionSet
from torus_swarm.model.view import Action, AnyView, View
from torus_swarm.usercode.algorithm import STAYS, LoadedAlgorithm
from torus_swarm.usercode.purity import Impure, different_answers

Rules = frozenset[str]


class ViewQuery(NamedTuple):
    key: bytes
    placement: int
    """Where the view was met. Once the algorithm fails there, its other questions are skipped."""
    twice: bool = False
    """Whether to ask again, and raise Impure if the answers differ."""


class ViewAnswer(NamedTuple):
    """What a robot may decide on a view, in the directions of the view's least image."""

    offer: ActionSet
    rules: Rules = frozenset()
    error: str | None = None
    disagreement: str | None = None


ALWAYS_STAYS = ViewAnswer(ONLY_STAY)


class Answerer:
    """Turns keys into views, and the algorithm's actions into answers. It remembers no view."""

    def __init__(self, problem: Problem, algorithm: LoadedAlgorithm) -> None:
        self._algorithm, self._senses = algorithm, problem.declaration.senses
        self._looks = numbered_space(problem.space).looks(self._senses)
        self._shows_every_image = problem.shows_every_image
        self._combined = cache(self._combine)

    def answers(self, questions: Sequence[ViewQuery]) -> list[ViewAnswer | None]:
        """Return an answer for each question, or None where it was skipped."""
        images = self._looks.images_of([question.key for question in questions])
        answers: list[ViewAnswer | None] = []
        failed: set[int] = set()
        for place, (key, placement, twice) in enumerate(questions):
            if placement in failed:
                answers.append(None)
                continue
            try:
                groups, actions = self._ask(images, place, key)
                if twice:
                    # Each call gets a view of its own, in case the algorithm writes to it.
                    again = self._looks.images_of([key])
                    for first, frames in zip(actions, groups, strict=True):
                        self._expect(first, again.view(0, frames[0]))
            except AlgorithmError as error:
                failed.add(placement)
                answers.append(ViewAnswer(ONLY_STAY, error=str(error)))
                continue
            is_idle = actions.count(STAYS) == len(actions)
            answer = ALWAYS_STAYS if is_idle else self._combined(actions, groups)
            if not is_idle and (table := self._algorithm.declared.table):
                least = images.view(place, self._looks.frames[0])
                assert isinstance(least, View)
                answer = answer._replace(disagreement=disagreement_on(table, least, self._senses))
            answers.append(answer)
        return answers

    def views(self, keys: Sequence[bytes]) -> list[AnyView]:
        """Return every distinct mirror image of these views."""
        images = self._looks.images_of(keys)
        return [
            images.view(place, frames[0])
            for place in range(len(keys))
            for frames in images.frames_alike(place)
        ]

    def _ask(
        self, images: Images, place: int, key: bytes
    ) -> tuple[tuple[tuple[int, ...], ...], tuple[tuple[Action, ...], ...]]:
        """Return the frames of each image of a view that was shown, and the actions for each.

        A search that needs no proof shows one image first, and no other if the robot stays. Most
        do. That image varies with the view, since some bugs show in only one of them.
        """
        groups = images.frames_alike(place)
        if not self._shows_every_image:
            first = zlib.crc32(key) % len(groups)
            groups = groups[first:] + groups[:first]
        actions = [self._algorithm.actions(images.view(place, groups[0][0]))]
        if not self._shows_every_image and actions[0] == STAYS:
            return groups[:1], (STAYS,)
        actions += [self._algorithm.actions(images.view(place, each[0])) for each in groups[1:]]
        return groups, tuple(actions)

    def _expect(self, expected: tuple[Action, ...], view: AnyView) -> None:
        if (actions := self._algorithm.actions(view)) != expected:
            raise Impure(different_answers(self._algorithm, expected, actions, view))

    def _combine(
        self, actions: tuple[tuple[Action, ...], ...], groups: tuple[tuple[int, ...], ...]
    ) -> ViewAnswer:
        """Join the actions for each image, which every frame of its group shows."""
        decided = [
            (frame, action)
            for for_an_image, frames in zip(actions, groups, strict=True)
            for frame in frames
            for action in for_an_image
        ]
        return ViewAnswer(
            frozenset(self._looks.act_of(action, frame) for frame, action in decided),
            frozenset(action.rule for _, action in decided if action.rule),
        )
