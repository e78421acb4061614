"""What each robot may decide in a state, over all the mirror images it may be shown."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from torus_swarm.checker.states import Group, State
from torus_swarm.checker.tags import COLOUR, COMMITTED, STAY_BIT, Mask, colour_in, mask_of
from torus_swarm.errors import AlgorithmError
from torus_swarm.model.forms import Rings, rings_of, standard_form
from torus_swarm.model.orders import Order
from torus_swarm.model.scene import Scene
from torus_swarm.model.senses import Model, Multiplicity
from torus_swarm.model.symmetry import world_step
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import Action, View
from torus_swarm.usercode.algorithm import STAYS, LoadedAlgorithm
from torus_swarm.usercode.purity import Impure, different_answers

_CACHED = 1 << 18
_ASKED_TWICE_AT_FIRST = 20_000
_ASKED_TWICE_LATER = 64
"""One in so many."""

Sensed = frozenset[tuple[Node, int, int]]
"""A node, a tag and a count for each kind of robot, without what no look depends on."""


class Choices(NamedTuple):
    masks: dict[Group, Mask]
    """By node and colour, for the robots that might act. All others stay."""
    rules: frozenset[str] = frozenset()
    error: str | None = None


class Oracle:
    """It asks some questions twice, and raises Impure if the answers differ."""

    def __init__(self, algorithm: LoadedAlgorithm, torus: Torus, thorough: bool = True) -> None:
        self._algorithm, self._torus, self._thorough = algorithm, torus, thorough
        self._senses = algorithm.declaration.senses
        self._model = Model(torus, self._senses)
        self._by_orders = algorithm.has_orders_on(torus)
        self._questions = 0
        self._ordered = lru_cache(_CACHED)(self._ask_for_orders)
        self._asked = lru_cache(_CACHED)(self._ask_every_robot)
        # Short-sighted robots see the same few views again and again.
        self._answered = self._ask if self._senses.sight is None else lru_cache(_CACHED)(self._ask)

    def choices(self, state: State) -> Choices:
        try:
            if self._by_orders:
                return self._obeyed(state)
            return self._asked(self._sensed(state))
        except AlgorithmError as error:
            return Choices({}, error=str(error))

    def views(self, state: State) -> list[View]:
        """All that robots may be shown in this state."""
        looks = self._looks(self._sensed(state))
        return [image for _, view in looks for image in view.images(self._model.frames)]

    def first_to_act(self, state: State, near: Node) -> Choices:
        """Of just one robot that acts, if any does. Those near a node are asked first."""
        sensed = self._sensed(state)
        frames = self._frames_to_show(node for node, _, _ in sensed)
        try:
            for group, view in self._looks(sensed, near):
                mask, rules = self._answered(view, frames)
                if mask != STAY_BIT:
                    return (
                        Choices({group: mask}, rules)
                        if not mask & STAY_BIT
                        else self.choices(state)
                    )
        except AlgorithmError as error:
            return Choices({}, error=str(error))
        return Choices({})

    def confirm(self, states: Iterable[State]) -> None:
        """Raise Impure if the answers that were kept for these states are no longer given."""
        afresh = Oracle(self._algorithm, self._torus, self._thorough)
        for state in states:
            if afresh.choices(state).masks != self.choices(state).masks:
                picture = state.as_start(self._torus, self._senses.colours)
                raise Impure(
                    f"{self._algorithm.source.name} gave different answers at different times, so"
                    f" it is random or remembers. The configuration was:\n{picture}"
                )

    def _obeyed(self, state: State) -> Choices:
        choices, orders = self._ordered(state.rings)
        if orders and state.towers and self._senses.multiplicity is not Multiplicity.NONE:
            return _from_orders(o for o in orders if not (o.lone_only and o.node in state.towers))
        return choices

    def _ask_for_orders(self, rings: Rings) -> tuple[Choices, list[Order] | None]:
        """The orders themselves are kept only if towers may disobey some."""
        orders = self._algorithm.orders(self._torus, rings)
        if self._is_asked_twice(10) and (
            sorted(again := self._algorithm.orders(self._torus, rings)) != sorted(orders)
        ):
            picture = State(rings, {}, {}).as_start(self._torus, "")
            raise Impure(different_answers(self._algorithm, orders, again, picture))
        return _from_orders(orders), orders if any(o.lone_only for o in orders) else None

    def _sensed(self, state: State) -> Sensed:
        sensed: dict[Group, int] = {}
        for (node, tag), count in state.everyone().items():
            kind = node, tag & (COLOUR | COMMITTED)
            sensed[kind] = sensed.get(kind, 0) + count
        if not (self._senses.tells_counts or self._senses.count_colours):
            return frozenset([(*kind, min(count, 2)) for kind, count in sensed.items()])
        return frozenset([(*kind, count) for kind, count in sensed.items()])

    def _looks(self, sensed: Sensed, near: Node | None = None) -> Iterator[tuple[Group, View]]:
        """A robot that owes a step does not look, so its view may be one that never occurs."""
        scene, colours = Scene(self._torus), self._senses.colours or [""]
        for node, tag, count in sensed:
            scene.add(node, colours[colour_in(tag)], count)
        kinds = sorted(sensed)
        if near:
            kinds.sort(key=lambda kind: self._torus.distance(kind[0], near))
        for node, tag, _ in kinds:
            if not tag & COMMITTED:
                yield (node, tag), self._model.view(scene, node, 0, colours[colour_in(tag)])

    def _ask_every_robot(self, sensed: Sensed) -> Choices:
        masks: dict[Group, Mask] = {}
        rules: frozenset[str] = frozenset()
        frames = self._frames_to_show(node for node, _, _ in sensed)
        for group, view in self._looks(sensed):
            mask, named = self._answered(view, frames)
            if mask != STAY_BIT:
                masks[group] = mask
            if named:
                rules |= named
        return Choices(masks, rules)

    def _frames_to_show(self, nodes: Iterable[Node]) -> range:
        """A single frame must be that of the standard form, so that all images of a state agree."""
        if not self._thorough and self._senses.sight is None:
            _, (reading, *others) = standard_form(
                rings_of(nodes, self._torus.rows), self._torus.cols
            )
            if not others:
                return range(reading.frame, reading.frame + 1)
        return self._model.frames

    def _ask(self, view: View, frames: range) -> tuple[Mask, frozenset[str]]:
        ask = self._algorithm.actions
        answers = list(map(ask, view.images(frames)))
        if self._is_asked_twice(len(frames)):
            # Each call gets a view of its own, in case the algorithm writes to it.
            for at, again in enumerate(map(ask, view.images(frames))):
                if again != answers[at]:
                    shown = view.images(frames)[at]
                    raise Impure(different_answers(self._algorithm, answers[at], again, shown))
        if answers.count(STAYS) == len(answers):
            return STAY_BIT, frozenset()  # As most robots do, most of the time.
        mask, rules = 0, []
        for frame, actions in zip(frames, answers, strict=True):
            for action in actions:
                mask |= action_mask(action, frame, self._senses.colours)
                if action.rule:
                    rules.append(action.rule)
        return mask, frozenset(rules)

    def _is_asked_twice(self, weight: int) -> bool:
        self._questions += 1
        return self._thorough and (
            self._questions * weight <= _ASKED_TWICE_AT_FIRST
            or self._questions % _ASKED_TWICE_LATER == 0
        )


def action_mask(action: Action, frame: int, colours: str) -> Mask:
    """An action that was decided in `frame`, as one in the world."""
    colour = colours.index(action.colour) if action.colour else None
    return mask_of(world_step(action.move._value_, frame), colour)


def _from_orders(orders: Iterable[Order]) -> Choices:
    masks: dict[Group, Mask] = {}
    rules = []
    for node, step, rule, _ in orders:
        masks[node, 0] = masks.get((node, 0), 0) | mask_of(step)
        rules.append(rule)
    return Choices(masks, frozenset(rules))
