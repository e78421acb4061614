"""What a robot may decide on each view, over all the mirror images that it may be shown.

A policy is filled on demand by the algorithm's code, so it lives in worker processes.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from torus_swarm.checker.core.problem import Problem
from torus_swarm.errors import AlgorithmError
from torus_swarm.files.tables.disagreement import disagreement_on
from torus_swarm.model.arrays import Ints, Numbering, as_bytes, begins_a_run, chunks
from torus_swarm.model.configuration import Configuration
from torus_swarm.model.looks import Looks, Placements
from torus_swarm.model.orders import Order
from torus_swarm.model.senses import Multiplicity
from torus_swarm.model.space import space_for
from torus_swarm.model.symmetry import world_step
from torus_swarm.model.tags import ONLY_STAY, SAME_COLOUR, STAY, Act, Offer
from torus_swarm.model.torus import Step
from torus_swarm.model.view import Action, View
from torus_swarm.usercode.algorithm import STAYS, LoadedAlgorithm
from torus_swarm.usercode.purity import Impure, different_answers

_BYTES_REMEMBERED = 1 << 25
_BYTES_AN_ENTRY = 128
_ASKED_TWICE_AT_FIRST = 20_000
_ASKED_TWICE_LATER = 64
"""One in so many."""

Rules = frozenset[str]


class Decisions(NamedTuple):
    """For some placements."""

    offers: Ints
    """For each robot, the number of its offer in the policy's `offers`."""
    rules: list[Rules]
    errors: dict[int, str]
    disagreements: list[str]


class _Answer(NamedTuple):
    """To one view, in the directions of that view."""

    offer: Offer
    rules: Rules = frozenset()
    error: str | None = None
    disagreement: str | None = None


_STAYS = _Answer(ONLY_STAY)


class Policy:
    """It asks some questions twice, and raises Impure if the answers differ."""

    def __init__(self, problem: Problem, algorithm: LoadedAlgorithm) -> None:
        self._problem, self._algorithm = problem, algorithm
        self._senses, self._space = problem.declaration.senses, space_for(problem.torus)
        self._looks = Looks(self._space, self._senses)
        self.offers = Numbering([ONLY_STAY])
        self._answers: dict[bytes, _Answer] = {}
        self._orders: dict[bytes, tuple[Order, ...] | str] = {}
        self._questions = 0
        self._is_doubted = problem.thorough and not problem.algorithm.is_trusted
        self._turned = cache(self._number_turned)

    def decisions(self, placements: Placements, near: Ints | None = None) -> Decisions:
        """With a node `near` for each placement, robots are asked only until one must act."""
        if self._algorithm.has_orders_on(self._space.torus):
            return self._by_orders(placements)
        found = Decisions(
            np.zeros_like(placements.nodes), [frozenset()] * len(placements.nodes), {}, []
        )
        # Robots that stand side by side in a row and are alike look as one.
        leads = begins_a_run(placements.nodes) | begins_a_run(placements.colours)
        leads |= begins_a_run(placements.may_look)
        rows, robots = np.nonzero(leads & placements.may_look)
        if near is not None:
            hops = self._space.distances(near)[rows, placements.nodes[rows, robots]]
            robots = robots[np.lexsort((hops, rows))]
        settled: set[int] = set()
        for row, robot, answer, frame in self._answered(placements, rows, robots, settled):
            found.offers[row, robot] = self._turned(answer.offer, frame)
            found.rules[row] |= answer.rules
            if answer.disagreement:
                found.disagreements.append(answer.disagreement)
            if answer.error:
                found.errors[row] = answer.error
            if answer.error or (near is not None and STAY not in answer.offer):
                settled.add(row)
        leader = np.maximum.accumulate(leads * np.arange(leads.shape[1]), axis=1)
        return found._replace(offers=np.take_along_axis(found.offers, leader, axis=1))

    def views(self, placements: Placements) -> Iterator[View]:
        """All that robots may be shown. One that owes a move does not look."""
        for row, (nodes, colours, may_look, _) in enumerate(zip(*placements, strict=True)):
            scene = self._looks.scene(placements, row)
            for node, colour in set(zip(nodes[may_look], colours[may_look], strict=True)):
                view = self._looks.view(scene, int(node), colour, self._looks.frames[0])
                yield from view.images(self._looks.frames)

    def _answered(
        self, placements: Placements, rows: Ints, robots: Ints, settled: set[int]
    ) -> Iterator[tuple[int, int, _Answer, int]]:
        """The robots that may act, each with the answer to its least view and that view's frame."""
        looks, scene, row_of_scene = self._looks, None, None
        contents = looks.contents(placements)
        for part in chunks(len(rows), looks.cells_a_look):
            places = rows[part], robots[part]
            nodes, colours = placements.nodes[places], placements.colours[places]
            keys, frames = looks.least_images(contents, rows[part], nodes, colours)
            _forget_if_full(self._answers, len(keys[0]))
            columns = (each.tolist() for each in (*places, nodes, colours, frames))
            for key, row, robot, node, colour, frame in zip(keys, *columns, strict=True):
                if row in settled:
                    continue
                if (answer := self._answers.get(key)) is None:
                    if scene is None or row != row_of_scene:
                        scene, row_of_scene = looks.scene(placements, row), row
                    answer = self._answers[key] = self._ask(looks.view(scene, node, colour, frame))
                if answer is not _STAYS:
                    yield row, robot, answer, frame

    def _ask(self, view: View) -> _Answer:
        frames: dict[View, list[int]] = {}
        for frame, image in zip(self._looks.frames, view.images(self._looks.frames), strict=True):
            frames.setdefault(image, []).append(frame)
        shown = list(frames.items())
        if not self._problem.thorough and self._senses.sight is None:
            shown = shown[:1]
        try:
            answers = [self._algorithm.actions(image) for image, _ in shown]
            if self._is_asked_twice(len(answers)):
                for answer, (_, (frame, *_)) in zip(answers, shown, strict=True):
                    # Each call gets a view of its own, in case the algorithm writes to it.
                    (image,) = view.images((frame,))
                    if (again := self._algorithm.actions(image)) != answer:
                        raise Impure(different_answers(self._algorithm, answer, again, image))
        except AlgorithmError as error:
            return _Answer(ONLY_STAY, error=str(error))
        if answers.count(STAYS) == len(answers):
            return _STAYS
        decided = [
            (frame, action)
            for answer, (_, its_frames) in zip(answers, shown, strict=True)
            for frame in its_frames
            for action in answer
        ]
        steps, colours = self._space.upright_steps, self._senses.colours
        table = self._algorithm.declared.table
        return _Answer(
            frozenset(act_of(action, frame, steps, colours) for frame, action in decided),
            frozenset(action.rule for _, action in decided if action.rule),
            disagreement=disagreement_on(table, view, self._senses) if table else None,
        )

    def _number_turned(self, offer: Offer, frame: int) -> int:
        return self.offers.number(turned(offer, frame, self._space.upright_steps))

    def _by_orders(self, placements: Placements) -> Decisions:
        """One evaluation serves all robots, however they are heaped on the occupied nodes."""
        space, nodes = self._space, placements.nodes
        occupied = space.occupancy(nodes)
        keys = as_bytes(np.packbits(occupied, axis=1))
        _forget_if_full(self._orders, space.size // 8)
        unknown = {key: row for row, key in enumerate(keys) if key not in self._orders}
        rulebook = self._algorithm.declared.rulebook
        assert rulebook
        configurations = space.configurations(occupied[list(unknown.values())], rulebook.keep_rows)
        self._orders.update(zip(unknown, map(self._ask_for_orders, configurations), strict=True))
        given, errors = [self._orders[key] for key in keys], {}
        sees_towers = self._senses.multiplicity is not Multiplicity.NONE
        obeyed: list[tuple[Order, ...]] = []
        for row, orders in enumerate(given):
            if isinstance(orders, str):
                errors[row], orders = orders, ()
            for order in orders if sees_towers else ():
                if order.lone_only and (nodes[row] == space.number_of(order.node)).sum() > 1:
                    orders = tuple(other for other in orders if other != order)
            obeyed.append(orders)
        cases = Numbering[tuple[Order, ...]]()
        case_of = cases.number_all(obeyed)
        offers = np.zeros((len(cases), space.size + 1), dtype=np.intp)
        for case, orders in enumerate(cases.items):
            for node in {order.node for order in orders}:
                ways = (
                    space.upright_steps.index(each.step) for each in orders if each.node == node
                )
                offers[case, space.number_of(node)] = self.offers.number(frozenset(map(Act, ways)))
        rules = [frozenset(order.rule for order in orders) for orders in cases.items]
        return Decisions(
            offers[case_of[:, None], nodes], [rules[case] for case in case_of.tolist()], errors, []
        )

    def _ask_for_orders(self, configuration: Configuration) -> tuple[Order, ...] | str:
        """The orders, or how the algorithm failed."""
        try:
            orders = self._algorithm.orders_in(configuration)
            if self._is_asked_twice(10) and (
                sorted(again := self._algorithm.orders_in(configuration)) != sorted(orders)
            ):
                raise Impure(different_answers(self._algorithm, orders, again, configuration))
        except AlgorithmError as error:
            return str(error)
        return tuple(orders)

    def _is_asked_twice(self, calls: int) -> bool:
        self._questions += 1
        return self._is_doubted and (
            self._questions * calls <= _ASKED_TWICE_AT_FIRST
            or self._questions % _ASKED_TWICE_LATER == 0
        )


def act_of(action: Action, frame: int, steps: tuple[Step, ...], colours: str) -> Act:
    """An action that was decided in `frame`, as one in the world that has these steps."""
    colour = colours.index(action.colour) if action.colour else SAME_COLOUR
    return Act(steps.index(world_step(action.move.value, frame)), colour)


def turned(offer: Offer, frame: int, steps: tuple[Step, ...]) -> Offer:
    """Likewise for a whole offer."""
    return frozenset(
        Act(steps.index(world_step(steps[way], frame)), colour) for way, colour in offer
    )


def _forget_if_full(memory: dict[bytes, Any], bytes_a_key: int) -> None:
    if len(memory) * (bytes_a_key + _BYTES_AN_ENTRY) > _BYTES_REMEMBERED:
        memory.clear()
