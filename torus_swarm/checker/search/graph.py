"""The graph of the states found so far, numbered in breadth-first order."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from torus_swarm.checker.core.dynamics import Expansion
from torus_swarm.checker.core.states import Key
from torus_swarm.model.arrays import Ints, Numbering, edges_of, once_each, reaching

Vertex = TypeVar("Vertex")


class StateGraph:
    """The states and edges that a search has found, in compact arrays.

    States are numbered in the order in which they were found, and the starts come first. They are
    expanded in that order too, so the edges of each state lie together.
    """

    def __init__(self, starts: Sequence[Key]) -> None:
        self._numbering = Numbering(starts)
        self.keys, self.starts = self._numbering.items, len(self._numbering)
        self._first_edge = array("q", [0])
        self._targets = array("I")
        self._moves = array("H")
        self.most_moves = np.zeros(0, dtype=np.int64)
        """The most moves on any path to each state. `peel` fills it in."""

    @property
    def expanded(self) -> int:
        return len(self._first_edge) - 1

    def add(self, expansion: Expansion) -> None:
        """Record the edges of the next states that are not yet expanded."""
        degrees = np.bincount(expansion.sources, minlength=len(expansion.observed.states))
        _extend(self._targets, self._numbering.number_all(expansion.targets))
        _extend(self._moves, expansion.moves)
        _extend(self._first_edge, self._first_edge[-1] + np.cumsum(degrees))

    def successors(self, state: int) -> Sequence[int]:
        if state >= self.expanded:
            return ()
        return self._targets[self._first_edge[state] : self._first_edge[state + 1]]

    def path_from_a_start(self, state: int) -> list[Key]:
        """Return a shortest path to a state. The first edge into each state is the one that found
        it.
        """
        path, highest = [state], np.maximum.accumulate(self._targets)
        while path[-1] >= self.starts:
            edge = np.searchsorted(highest, np.uint32(path[-1]))
            path.append(int(np.searchsorted(self._first_edge, edge, side="right")) - 1)
        return [self.keys[state] for state in reversed(path)]

    def longest_path_to(self, state: int) -> list[Key]:
        """Return a path from a start that has the state's `most_moves`."""
        path, targets, moves = [state], np.asarray(self._targets), np.asarray(self._moves)
        while path[-1] >= self.starts or self.most_moves[path[-1]]:
            edges = np.flatnonzero(targets == path[-1])
            sources = np.searchsorted(self._first_edge, edges, side="right") - 1
            path.append(int(sources[np.argmax(self.most_moves[sources] + moves[edges])]))
        return [self.keys[state] for state in reversed(path)]

    def has_a_move(self, component: list[int]) -> bool:
        """Whether a robot moves on some edge between these states."""
        within = set(component)
        return any(
            self._moves[edge] and self._targets[edge] in within
            for state in component
            for edge in range(self._first_edge[state], self._first_edge[state + 1])
        )

    def starts_that_reach(self, states: list[int]) -> list[Key]:
        sources = np.repeat(np.arange(self.expanded, dtype=np.uint32), np.diff(self._first_edge))
        reaches = reaching(sources, np.asarray(self._targets), np.array(states), len(self.keys))
        return [self.keys[start] for start in np.flatnonzero(reaches[: self.starts])]

    def peel(self) -> tuple[int, list[int]]:
        """Remove states with no predecessor, again and again.

        Returns the most moves on a path through them, and the states left: on or after a cycle.
        """
        size, targets, moves = len(self.keys), np.asarray(self._targets), np.asarray(self._moves)
        first_edge = np.pad(self._first_edge, (0, size - self.expanded), mode="edge")
        waiting = np.bincount(targets, minlength=size)
        longest = self.most_moves = np.zeros(size, dtype=np.int64)
        ready = np.flatnonzero(waiting == 0)
        while ready.size:
            owners, edges = edges_of(ready, first_edge)
            reached = targets[edges].astype(np.intp)
            np.maximum.at(longest, reached, longest[ready[owners]] + moves[edges])
            np.subtract.at(waiting, reached, 1)
            ready = once_each(reached[waiting[reached] == 0])
        return int(longest.max()), np.flatnonzero(waiting[: self.expanded]).tolist()

    def cyclic_components(
        self, candidates: list[int], now_and_then: Callable[[], None]
    ) -> list[list[int]]:
        """The strongly connected components that hold a cycle, nearest to a start first."""

        def successors(state: int) -> Sequence[int]:
            if not state % 1024:
                now_and_then()
            return self.successors(state)

        components = strongly_connected(candidates, successors)
        return sorted(sorted(c) for c in components if len(c) > 1 or c[0] in successors(c[0]))


def _extend(column: "array[int]", numbers: Ints) -> None:
    column.frombytes(numbers.astype(column.typecode).tobytes())


def strongly_connected(
    roots: list[Vertex], successors: Callable[[Vertex], Sequence[Vertex]]
) -> Iterator[list[Vertex]]:
    """Yield the strongly connected components, by the path-based algorithm without recursion."""
    place: dict[Vertex, int] = {}
    finished = -1
    stack: list[Vertex] = []
    boundaries: list[int] = []
    visits: list[tuple[Vertex | None, Iterator[Vertex]]] = [(None, iter(roots))]
    while visits:
        state, targets = visits[-1]
        target = next(targets, None)
        if target is None:
            visits.pop()
            if state is not None and boundaries[-1] == place[state]:
                component = stack[boundaries.pop() :]
                del stack[place[state] :]
                place.update(dict.fromkeys(component, finished))
                yield component
        elif target not in place:
            place[target] = len(stack)
            boundaries.append(len(stack))
            stack.append(target)
            visits.append((target, iter(successors(target))))
        elif place[target] != finished:
            while boundaries[-1] > place[target]:
                boundaries.pop()
