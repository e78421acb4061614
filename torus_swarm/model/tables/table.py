"""A table of rules, which decides as a function of the view does."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from torus_swarm.model.numbers import restore_fields
from torus_swarm.model.symmetry import frames_of_shape, world_step
from torus_swarm.model.tables.cells import EMPTY, WALL, Cell, Content, contents_of
from torus_swarm.model.tables.rule import Rule, offset_of
from torus_swarm.model.view import Action, Answer, Move, View, seen_from

Shape = tuple[int, int]


@dataclass(frozen=True)
class Table:
    """Rules that together are an algorithm. Call it on a view.

    The adversary picks among the actions of all rules that match. If none matches, the robot stays.
    """

    rules: tuple[Rule, ...] = ()
    ordered: bool = False
    """Whether only the first rule counts that matches in some image."""
    has_thin_walls: bool = False
    """Whether what lies behind a wall reads as empty."""

    __setstate__ = restore_fields

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.__dataclass_fields__}

    def __call__(self, view: View) -> Answer:
        return frozenset().union(*self._offers(view)) or Move.STAY

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(rule.name for rule in self.rules))

    def matches(self, view: View) -> dict[int, set[Action]]:
        """Return the actions of each matching rule, by its index, in the directions of the view."""
        rows, cols = view.occupied.shape
        found: defaultdict[int, set[Action]] = defaultdict(set)
        if not {(rows, cols), (cols, rows)} & self._indexes.keys():
            return {}
        contents = contents_of(view)
        if self.has_thin_walls:
            contents = _with_thin_walls(contents, (rows, cols))
        for frame in frames_of_shape(min(rows, 2), 2, view.orientation):
            shape, places = _image((rows, cols), frame)
            index = self._indexes.get(shape)
            for number in index.matching([contents[at] for at in places]) if index else ():
                rule = self.rules[number]
                if not rule.own_colours or view.colour in list(rule.own_colours):
                    move = Move(world_step(rule.move.value, frame))
                    colour = None if rule.colour == view.colour else rule.colour
                    found[number].add(Action(move, colour, rule.name))
        return dict(sorted(found.items()))

    def disagreement(self, view: View) -> tuple[set[Action], set[Action]] | None:
        """The offers of two rules that both count for this view, and differ."""
        offers = self._offers(view)
        effects = [{(action.move, action.colour) for action in offer} for offer in offers]
        differing = (offer for offer, its in zip(offers, effects, strict=True) if its != effects[0])
        return next(((offers[0], other) for other in differing), None)

    def _offers(self, view: View) -> list[set[Action]]:
        return list(self.matches(view).values())[: 1 if self.ordered else None]

    @cached_property
    def _indexes(self) -> dict[Shape, "_Index"]:
        shapes = {rule.shape for rule in self.rules}
        return {
            shape: _Index({at: rule for at, rule in enumerate(self.rules) if rule.shape == shape})
            for shape in shapes
        }


class _Index:
    """Matches all rules of one shape at once. A set of rules is an integer, with a bit for each."""

    def __init__(self, rules: dict[int, Rule]) -> None:
        self._asking: defaultdict[int, dict[Cell, int]] = defaultdict(dict)
        for number, rule in rules.items():
            for place, cell in enumerate(rule.cells):
                self._asking[place][cell] = self._asking[place].get(cell, 0) | 1 << number
        self._admitting = cache(self._find_admitting)

    def matching(self, contents: list[Content]) -> Iterator[int]:
        left = -1
        for place, seen in enumerate(contents):
            if not (left := left & self._admitting(place, seen)):
                return
        while left:
            yield (number := left.bit_length() - 1)
            left ^= 1 << number

    def _find_admitting(self, place: int, seen: Content) -> int:
        return sum(rules for cell, rules in self._asking[place].items() if cell.admits(seen))


@cache
def _image(shape: Shape, frame: int) -> tuple[Shape, list[int]]:
    """Return the shape of a view's mirror image, and the cell that each of its places shows."""
    import numpy as np

    places = seen_from(np.arange(shape[0] * shape[1]).reshape(shape), (0, 0), frame)
    return (places.shape[0], places.shape[1]), places.ravel().tolist()


def _with_thin_walls(contents: list[Content], shape: Shape) -> list[Content]:
    """Redraw the walls as RoASt shows them: lines one cell thick, which run on past the corners."""
    offsets = [offset_of(place, shape) for place in range(len(contents))]
    walls = {offset for offset, seen in zip(offsets, contents, strict=True) if seen.kind == WALL}

    def nearer(hops: int) -> int:
        return hops - (hops > 0) + (hops < 0)

    # A wall's line lies where the robot's own column or row first meets it.
    rows = {down for down, across in walls if not across and (nearer(down), 0) not in walls}
    cols = {across for down, across in walls if not down and (0, nearer(across)) not in walls}
    return [
        Content(EMPTY) if seen.kind == WALL and down not in rows and across not in cols else seen
        for (down, across), seen in zip(offsets, contents, strict=True)
    ]
