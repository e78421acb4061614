"""What a robot may decide on each view, over all the mirror images that it may be shown.

The answers are kept in the process that searches, and workers get only the views that are new. So
the number of calls to an algorithm does not grow with the number of workers.

Terms
    A *placement* is where the robots stand, and their colours. A robot's *view* is what it sees of
    that. The adversary can show a view in several *frames*, which are mirror images and turns. The
    bytes of the least of those images are the view's *key*, under which its answer is kept.
    An *offer* is the set of actions that one look can lead to. Arrays hold an id for each offer,
    which the `Numbering` gives out.

A check is valid only for a deterministic algorithm, so that is tested in two ways. When views of an
untrusted algorithm are first asked about, a fixed share of them is asked twice (`_learn`). And the
views on which a verdict depends most are asked many times (`repeat_views`).
"""

from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from torus_swarm.checker.core import judge
from torus_swarm.checker.core.answers import ALWAYS_STAYS, ViewAnswer, ViewQuery
from torus_swarm.checker.core.memory import Memory, RetestReason
from torus_swarm.checker.core.orders import Decisions
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import UserCodeRunner, keep_deadline, task_size
from torus_swarm.model.arrays import Flags, Ints, Numbering, begins_a_run, chunks
from torus_swarm.model.looks import PlacementBatch
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.tags import ONLY_STAY, STAY, ActionSet
from torus_swarm.usercode.purity import is_asked_twice
from torus_swarm.usercode.reading import add_reads

_Look = tuple[bytes, int, int, int]
"""A view's key, the placement and robot that have it, and the frame that shows its least image."""


class _Progress(NamedTuple):
    """The state of one call of `Policy.decisions`."""

    found: Decisions
    known: dict[bytes, ViewAnswer]
    until_one_acts: bool
    settled: set[int]
    """The placements whose other robots need not be asked."""


class Policy:
    """Looks up the algorithm's answer for each view, up to symmetry, and asks about new views."""

    def __init__(
        self, problem: Problem, runner: UserCodeRunner, memory: Memory, offers: Numbering[ActionSet]
    ) -> None:
        self._problem, self._runner, self._memory, self._offers = problem, runner, memory, offers
        self._numbered = numbered_space(problem.space)
        self._looks = self._numbered.looks(problem.declaration.senses)
        self._known = memory.table((self._looks.kind, problem.shows_every_image))
        self._turned = cache(self._number_turned)

    def decisions(
        self, placements: PlacementBatch, near: Ints | None = None, afresh: bool = False
    ) -> Decisions:
        """Return what each robot may decide. With `afresh`, earlier answers are not used.

        With a node `near` for each placement, its robots are asked only until one must act, the
        nearest first. The others count as staying.
        """
        offers = np.full_like(placements.nodes, self._offers.number(ONLY_STAY))
        found = Decisions(offers, [frozenset()] * len(offers), {}, [])
        progress = _Progress(found, {} if afresh else self._known, near is not None, set())
        for looks in self._looks_in(placements, near):
            self._memory.forget_if_full()
            while looks:
                looks, unknown = self._apply_known(looks, progress)
                self._learn(unknown, progress.known, may_repeat=not afresh)
        # Copy each answer to the like robots in the columns after it.
        leads = _leads(placements)
        leader = np.maximum.accumulate(leads * np.arange(leads.shape[1]), axis=1)
        return found._replace(offers=np.take_along_axis(offers, leader, axis=1))

    def repeat_views(self, placements: PlacementBatch, occasion: RetestReason) -> Ints:
        """Ask about the views of these placements many times, to see whether an answer changes.

        Each `occasion` has a budget of calls for the whole command, and skips the views that it has
        tested before. Every image of a view costs at least two calls: one here, and one that is
        reserved for the caller. Returns the rows of the placements that the caller may ask about
        afresh.
        """
        memory, kind = self._memory, self._looks.kind
        allowed = int(memory.calls_left[occasion] * occasion.value.share)
        keys_of: dict[int, set[bytes]] = {}
        for looks in self._looks_in(placements, None) if allowed else ():
            for key, row, _, _ in looks:
                keys_of.setdefault(row, set()).add(key)
        rows, keys, images = [], set[bytes](), len(self._looks.frames)
        for row, own in keys_of.items():
            is_new = any((kind, occasion, key) not in memory.tested for key in own)
            if is_new and 2 * images * len(keys | own) <= allowed:
                rows.append(row)
                keys |= own
        reserved = images * len(keys)
        if not rows and occasion is not RetestReason.END:
            # No whole placement can be paid for, but some of a large swarm's views can.
            untested = (key for own in keys_of.values() for key in sorted(own))
            untested = (key for key in untested if (kind, occasion, key) not in memory.tested)
            keys = set(list(untested)[: allowed // (2 * images)])
        if keys:
            calls = self._runner.call(
                judge.repeat_views, self._problem, sorted(keys), allowed - reserved
            )
            memory.calls_left[occasion] -= calls + reserved
            memory.tested.update((kind, occasion, key) for key in keys)
        return np.array(rows, dtype=np.intp)

    def _looks_in(self, placements: PlacementBatch, near: Ints | None) -> Iterator[list[_Look]]:
        """Yield the looks of the robots that may look, in parts of a bounded size."""
        rows, robots = np.nonzero(_leads(placements) & placements.may_look)
        if near is not None:
            hops = self._numbered.distances(near)[rows, placements.nodes[rows, robots]]
            robots = robots[np.lexsort((hops, rows))]
        contents = self._looks.contents(placements)
        for part in chunks(len(rows), self._looks.cells_a_look):
            keep_deadline(self._runner)
            places = rows[part], robots[part]
            nodes, colours = placements.nodes[places], placements.colours[places]
            keys, frames = self._looks.least_images(contents, rows[part], nodes, colours)
            yield list(zip(keys, *(each.tolist() for each in (*places, frames)), strict=True))

    def _apply_known(
        self, looks: list[_Look], progress: _Progress
    ) -> tuple[list[_Look], dict[bytes, int]]:
        """Record the known answers. Return the looks left, and a placement for each key to ask.

        A placement's looks are taken in order, so that the result does not depend on what is known.
        """
        found, known, until_one_acts, settled = progress
        left, unknown, waiting_row = [], dict[bytes, int](), None
        for look in looks:
            key, row, robot, frame = look
            if (answer := known.get(key)) is ALWAYS_STAYS or row in settled:
                continue
            if answer is None or row == waiting_row:
                if answer is None and not (until_one_acts and row == waiting_row):
                    unknown.setdefault(key, row)
                left.append(look)
                waiting_row = row
                continue
            found.offers[row, robot] = self._turned(answer.offer, frame)
            found.rules[row] |= answer.rules
            if answer.disagreement:
                found.disagreements.append(answer.disagreement)
            if answer.error:
                found.errors[row] = answer.error
            if answer.error or (until_one_acts and STAY not in answer.offer):
                settled.add(row)
        return left, unknown

    def _learn(
        self, unknown: dict[bytes, int], known: dict[bytes, ViewAnswer], may_repeat: bool
    ) -> None:
        """Have the workers answer these keys, and add the answers to `known`.

        A worker may leave some keys without an answer. `decisions` asks again for any that it still
        needs.
        """
        memory, is_doubted = self._memory, may_repeat and self._problem.is_doubted
        questions = [
            ViewQuery(key, row, is_doubted and is_asked_twice(number))
            for number, (key, row) in enumerate(unknown.items(), memory.questions + 1)
        ]
        memory.questions += len(questions) * is_doubted
        size = task_size(len(questions), self._runner)
        tasks = [questions[first : first + size] for first in range(0, len(questions), size)]
        replies = self._runner.in_order(partial(judge.answer, self._problem), tasks)
        for task, (answers, files_read) in zip(tasks, replies, strict=True):
            add_reads(memory.files_read, files_read)
            for question, answer in zip(task, answers, strict=True):
                if answer:
                    memory.keep(known, question.key, answer)

    def _number_turned(self, offer: ActionSet, frame: int) -> int:
        return self._offers.number(self._looks.turned(offer, frame))


def _leads(placements: PlacementBatch) -> Flags:
    """Flag the first of each run of neighbouring columns whose robots are alike.

    Robots with the same node and colour have the same view, so only the first is asked.
    """
    leads = begins_a_run(placements.nodes) | begins_a_run(placements.colours)
    return leads | begins_a_run(placements.may_look)
