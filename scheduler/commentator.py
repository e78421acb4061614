"""Commenting on a trace with an algorithm's own names for its rules, classes and marks."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path

from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.coordinator.world import World
from torus_swarm.errors import AlgorithmError
from torus_swarm.files.commentary import Remark, RemarkReader
from torus_swarm.files.events import Event, Lit, Looked, Moved
from torus_swarm.model.forms import Rings
from torus_swarm.model.orders import Explanation
from torus_swarm.model.symmetry import world_step
from torus_swarm.model.torus import Node, Step
from torus_swarm.model.view import View
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.source import bundled_name, find_algorithm

_DEEDS = Moved, Lit
_FindRule = Callable[[], str | None]
_Note = tuple[int, _FindRule | None, Rings]
"""How many events have happened, what tells the last one's rule, and any new configuration."""


class Commentator:
    """It finds each configuration's class and marks, and the rule behind each move.

    It notes each event at once, and evaluates later: that costs a third as much in a row.
    """

    def __init__(
        self,
        algorithm: LoadedAlgorithm,
        world: World,
        said_until: int = -1,
        named: Mapping[int, str | None] | None = None,
    ) -> None:
        """Up to `said_until` events it only listens, because those remarks are on record.

        `named` has the rule that each robot gave with its latest answer. Without it, an algorithm
        that has no orders is asked again.
        """
        self._named = named
        self._algorithm, self._world, self._said_until = algorithm, world, said_until
        self._by_orders = algorithm.has_orders_on(world.torus)
        self._by_views = named is None and not algorithm.declaration.has_orders
        self._rings: Rings = ()
        self._version = -1
        self._configurations: dict[int, tuple[Rings, Node]] = {}
        self._views: dict[int, tuple[View, int]] = {}
        self.notes: list[_Note] = []
        """What has yet to be remarked on."""
        self.note(None)

    def note(self, event: Event | None) -> None:
        """Call it with each event, once the world has taken it."""
        world = self._world
        if type(event) is Looked:
            if not event.again:
                self._remember(event)
            return
        is_new = self._by_orders and world.version != self._version and self._follow_the_world()
        if world.events > self._said_until:
            find_rule = self._rule_behind(event) if isinstance(event, _DEEDS) else None
            if find_rule or is_new:
                self.notes.append((world.events, find_rule, self._rings if is_new else ()))

    def remarks(self) -> list[Remark]:
        """On all that has been noted since the last call."""
        notes, self.notes = self.notes, []
        remarks = [
            Remark(after, find_rule() if find_rule else None, self._explain(rings))
            for after, find_rule, rings in notes
        ]
        return [remark for remark in remarks if remark.rule or remark.explanation]

    def _follow_the_world(self) -> bool:
        before, self._rings = self._rings, tuple(self._world.scene.rings)
        self._version = self._world.version
        return self._rings != before

    def _remember(self, look: Looked) -> None:
        world = self._world
        if self._by_views:
            self._views[look.robot] = world.view(look), world.frame_of(look)
        elif self._by_orders:
            rings = self._rings
            if look.misread:
                row, col = look.misread
                rings = (*rings[:row], rings[row] ^ 1 << col, *rings[row + 1 :])
            self._configurations[look.robot] = rings, world.bodies[look.robot].node

    def _rule_behind(self, event: Moved | Lit) -> _FindRule | None:
        world, body = self._world, self._world.bodies[event.robot]
        if event.robot in world.faulty:
            return None
        origin = event.origin if isinstance(event, Moved) else body.node
        step = world.torus.step_between(origin, event.to or origin)
        if self._by_orders:
            return partial(self._rule_in_orders, *self._configurations[event.robot], step)
        if self._by_views:
            return partial(self._rule_in_view, *self._views[event.robot], step, body.colour)
        rule = self._named.get(event.robot) if self._named else None
        return (lambda: rule) if rule else None

    def _rule_in_orders(self, rings: Rings, node: Node, step: Step) -> str | None:
        seen = self._explain(rings)
        for order in seen.orders if seen else ():
            if order.node == node and order.step == step:
                return order.rule
        return None

    def _rule_in_view(self, view: View, frame: int, step: Step, colour: str) -> str | None:
        try:
            actions = self._algorithm.actions(view)
        except AlgorithmError:
            return None
        for action in actions:
            has_the_colour = (action.colour or view.colour or "") == colour
            if has_the_colour and world_step(action.move.value, frame) == step:
                return action.rule
        return None

    def _explain(self, rings: Rings) -> Explanation | None:
        """A lone robot that misreads its own node sees nothing to explain."""
        try:
            return self._algorithm.explain(self._world.torus, rings) if any(rings) else None
        except AlgorithmError:
            return None


def comment_on(algorithm: LoadedAlgorithm, world: World, events: Iterable[Event]) -> list[Remark]:
    """`events` yields each event just after `world` has taken it."""
    commentator = Commentator(algorithm, world)
    remarks = commentator.remarks()
    for event in events:
        commentator.note(event)
        remarks += commentator.remarks()
    return remarks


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
        """As recorded. Failing that, a bundled algorithm is asked now; a user's code never is."""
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
