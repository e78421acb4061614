"""Commenting on a trace with an algorithm's own names for its rules, classes and marks."""

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from pathlib import Path

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError
from torus_swarm.files.commentary import Remark, RemarkReader
from torus_swarm.files.events import Event, Lit, Looked, Moved
from torus_swarm.model.orders import Explanation
from torus_swarm.model.senses import Bearings, Observation
from torus_swarm.model.space import Node, Step
from torus_swarm.model.view import AnyView
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.source import bundled_name, find_algorithm


class Commentator:
    """Finds each configuration's class and marks, and the rule behind each move."""

    def __init__(self, algorithm: LoadedAlgorithm, world: World, asks_again: bool = False) -> None:
        """Prepare to follow `world`.

        For an algorithm without orders, a move's rule is the one that its event names. With
        `asks_again`, the algorithm is asked instead, since the checker's events name none.
        """
        self._algorithm, self._world = algorithm, world
        self._by_orders = algorithm.has_orders_on(world.space)
        self._by_views = asks_again and not algorithm.declaration.has_orders
        self._occupied: Hashable = None
        self._configurations: dict[int, tuple[Hashable, Node]] = {}
        self._views: dict[int, Observation] = {}

    def remarks_on(self, event: Event | None) -> list[Remark]:
        """Return the remarks on an event that the world has just taken. Pass None for the start."""
        world = self._world
        if type(event) is Looked:
            if not event.again:
                self._remember(event)
            return []
        rule = self._rule_behind(event) if isinstance(event, Moved | Lit) else None
        explanation = None
        if self._by_orders and (occupied := world.occupancy.occupied()) != self._occupied:
            self._occupied, explanation = occupied, self._explain(occupied)
        return [Remark(world.events, rule, explanation)] if rule or explanation else []

    def _remember(self, look: Looked) -> None:
        world = self._world
        if self._by_views:
            self._views[look.robot] = world.observation(look)
        elif self._by_orders:
            occupied = world.occupancy.occupied(look.misread)
            self._configurations[look.robot] = occupied, world.bodies[look.robot].node

    def _rule_behind(self, event: Moved | Lit) -> str | None:
        world, body = self._world, self._world.bodies[event.robot]
        if event.robot in world.faulty:
            return None
        origin = event.origin if isinstance(event, Moved) else body.node
        step = world.space.step_between(origin, event.to or origin)
        if self._by_orders:
            return self._rule_in_orders(*self._configurations[event.robot], step)
        if self._by_views:
            return self._rule_in_view(*self._views[event.robot], step, body.colour)
        return event.rule

    def _rule_in_orders(self, occupied: Hashable, node: Node, step: Step) -> str | None:
        seen = self._explain(occupied)
        for order in seen.orders if seen else ():
            if order.node == node and order.step == step:
                return order.rule
        return None

    def _rule_in_view(
        self, view: AnyView, bearings: Bearings, step: Step, colour: str
    ) -> str | None:
        try:
            actions = self._algorithm.actions(view)
        except AlgorithmError:
            return None
        for action in actions:
            has_the_colour = (action.colour or view.colour or "") == colour
            if has_the_colour and step in bearings.steps_for(action.step):
                return action.rule
        return None

    def _explain(self, occupied: Hashable) -> Explanation | None:
        """Return the algorithm's marks and orders, or None if it fails or sees no robot at all."""
        try:
            return self._algorithm.explain(self._world.space, occupied) if occupied else None
        except AlgorithmError:
            return None


def comment_on(algorithm: LoadedAlgorithm, world: World, events: Iterable[Event]) -> list[Remark]:
    """Return all remarks on a trace. `events` yields each just after `world` has taken it."""
    commentator = Commentator(algorithm, world, asks_again=True)
    return [remark for event in chain([None], events) for remark in commentator.remarks_on(event)]


class Commentary:
    """The remarks on one trace, by the number of events that have happened."""

    def __init__(self, remarks: Iterable[Remark] = ()) -> None:
        self._rules: dict[int, str] = {}
        self._since: list[int] = []
        self._explanations: list[Explanation] = []
        for remark in remarks:
            if remark.rule:
                self._rules[remark.after] = remark.rule
            if remark.explanation:
                self._since.append(remark.after)
                self._explanations.append(remark.explanation)

    @classmethod
    def of(cls, trace: Path) -> "Commentary":
        """Read the commentary that was recorded beside a trace.

        If there is none, a bundled algorithm is asked now. A user's code is never run for this.
        """
        return cls(_remarks_on(trace))

    def rule_after(self, events: int) -> str | None:
        """The rule behind the move or change of colour that was the last of so many events."""
        return self._rules.get(events)

    def explanation_after(self, events: int) -> Explanation | None:
        at = bisect_right(self._since, events)
        return self._explanations[at - 1] if at else None


def _remarks_on(trace: Path) -> Iterator[Remark]:
    with TraceReader(trace) as reader:
        recorded = RemarkReader(trace, reader.header)
        yield from recorded.new_remarks()
        if not recorded.bytes_read and bundled_name(reader.header.algorithm):
            algorithm = LoadedAlgorithm(find_algorithm(reader.header.algorithm), timed=False)
            yield from comment_on(algorithm, reader.world, reader.new_events())
