"""The graph of the states found so far, numbered in breadth-first order."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from torus_swarm.checker.expansion import Expansion
from torus_swarm.checker.states import Key


class Graph:
    def __init__(self, starts: Iterable[Key]) -> None:
        self.keys = list(dict.fromkeys(starts))
        self.starts = len(self.keys)
        self.numbers = {key: number for number, key in enumerate(self.keys)}
        self._first_edge = array("q", [0])
        self._targets = array("I")
        self._moves = array("H")

    @property
    def expanded(self) -> int:
        return len(self._first_edge) - 1

    def add(self, expansion: Expansion) -> None:
        """Record the edges of the next states that are not yet expanded."""
        keys, numbers, targets = self.keys, self.numbers, self._targets
        for key in expansion.successors:
            number = numbers.setdefault(key, len(keys))
            if number == len(keys):
                keys.append(key)
            targets.append(number)
        self._moves.extend(expansion.moves)
        ends = self._first_edge[-1] + np.cumsum(expansion.degrees, dtype=np.int64)
        self._first_edge.frombytes(ends.tobytes())

    def successors(self, state: int) -> Sequence[int]:
        if state >= self.expanded:
            return ()
        return self._targets[self._first_edge[state] : self._first_edge[state + 1]]

    def path_from_a_start(self, state: int) -> list[Key]:
        """A shortest one, because the first edge into a state is the one that discovered it."""
        path, targets = [state], np.asarray(self._targets)
        while path[-1] >= self.starts:
            edge = np.argmax(targets == path[-1])
            path.append(int(np.searchsorted(self._first_edge, edge, side="right")) - 1)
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
        if not states:
            return []
        targets = np.asarray(self._targets)
        sources = np.repeat(np.arange(self.expanded, dtype=np.uint32), np.diff(self._first_edge))
        reaches = np.zeros(len(self.keys), dtype=np.bool_)
        reaches[states] = True
        while (new := sources[reaches[targets] & ~reaches[sources]]).size:
            reaches[new] = True
        return [self.keys[start] for start in np.flatnonzero(reaches[: self.starts])]

    def peel(self) -> tuple[int, list[int]]:
        """Remove states with no predecessor, again and again.

        Returns the most moves on a path through them, and the states left: on or after a cycle.
        """
        size, targets, moves = len(self.keys), np.asarray(self._targets), np.asarray(self._moves)
        first_edge = np.pad(self._first_edge, (0, size - self.expanded), mode="edge")
        waiting = np.bincount(targets, minlength=size)
        longest = np.zeros(size, dtype=np.int64)
        ready: NDArray[np.integer] = np.flatnonzero(waiting == 0)
        while ready.size:
            degrees = first_edge[ready + 1] - first_edge[ready]
            offsets = first_edge[ready] - (np.cumsum(degrees) - degrees)
            edges = np.repeat(offsets, degrees) + np.arange(degrees.sum())
            reached = targets[edges]
            np.maximum.at(longest, reached, np.repeat(longest[ready], degrees) + moves[edges])
            np.subtract.at(waiting, reached, 1)
            ready = np.unique(reached[waiting[reached] == 0])
        return int(longest.max()), np.flatnonzero(waiting[: self.expanded]).tolist()

    def cyclic_components(self, candidates: list[int]) -> list[set[int]]:
        """The strongly connected components that hold a cycle, nearest to a start first."""
        components = _strongly_connected(candidates, self.successors)
        cyclic = [c for c in components if any(t in c for t in self.successors(min(c)))]
        return sorted(cyclic, key=min)


def _strongly_connected(
    roots: list[int], successors: Callable[[int], Sequence[int]]
) -> Iterator[set[int]]:
    """The path-based algorithm, without recursion."""
    place: dict[int, int] = {}
    finished = -1
    stack: list[int] = []
    boundaries: list[int] = []
    visits: list[tuple[int | None, Iterator[int]]] = [(None, iter(roots))]
    while visits:
        state, targets = visits[-1]
        target = next(targets, None)
        if target is None:
            visits.pop()
            if state is not None and boundaries[-1] == place[state]:
                component = set(stack[boundaries.pop() :])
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
