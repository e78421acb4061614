"""One random depth-first walk. Many take their steps together, so each is led from outside."""

from collections.abc import Iterator
from typing import NamedTuple

from torus_swarm.checker.core.fairness import Component
from torus_swarm.checker.core.states import Key
from torus_swarm.model.start import Start

_STATES_A_CONFIGURATION = 4
"""A tower takes several states from one configuration to the next."""

Edge = tuple[Key, int]
"""A state, and how many robots move on the way to it."""


class Lasso(NamedTuple):
    """The way from a start into a cycle."""

    keys: list[Key]
    cycle: Component


class DepthFirstWalk:
    """A walk that is told the edges of each state, and says which state it wants next.

    It ends once it has seen so many configurations, which are sets of occupied nodes.
    """

    def __init__(self, start: Start, first: Key, configurations: int, near: int) -> None:
        self.start, self.near = start, near
        self.next: Edge | None = None
        self._path: dict[Key, int] = {}
        self._untried = [[(first, 0)]]
        self._shapes: set[frozenset[int]] = set()
        self._configurations_left = self._states_left = 0
        self.allow(configurations)

    def allow(self, configurations: int) -> None:
        self._configurations_left = max(self._configurations_left, configurations)
        self._states_left = max(self._states_left, _STATES_A_CONFIGURATION * configurations)

    def advance(self, explored: set[Key]) -> Iterator[Lasso]:
        """Set `next` to a state that no walk has explored to the end, or to None if it is over."""
        path, untried, self.next = self._path, self._untried, None
        while (path or untried[0]) and min(self._configurations_left, self._states_left) > 0:
            if not untried[-1]:
                untried.pop()
                explored.add(path.popitem()[0])
                continue
            key, moves = edge = untried[-1].pop()
            if key in path:
                keys = list(path)
                entry = keys.index(key)
                has_a_move = bool(moves) or any(path[each] for each in keys[entry + 1 :])
                yield Lasso(keys[1 : entry + 1], Component(keys[entry:], has_a_move))
            elif key not in explored:
                self.next = edge
                return

    def arrive(self, shape: frozenset[int], edges: list[Edge]) -> bool:
        """Enter `next`, which has these edges. Return whether it is a new configuration."""
        assert self.next
        self._path[self.next[0]] = self.next[1]
        self._untried.append(edges)
        is_further = bool(self._shapes) and shape not in self._shapes
        self._shapes.add(shape)
        self._states_left -= 1
        self._configurations_left -= is_further
        return is_further

    @property
    def keys(self) -> list[Key]:
        """The way from its start to where it has arrived."""
        return list(self._path)[1:]
