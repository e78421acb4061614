"""Array operations that the checker needs and numpy lacks. No robot imports this module."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import count
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Item = TypeVar("Item", bound=Hashable)

_CELLS_AT_ONCE = 1 << 21


class Numbering(Generic[Item]):
    """Numbers items from 0, in the order in which they first come."""

    def __init__(self, items: Sequence[Item] = ()) -> None:
        self.items: list[Item] = []
        self._numbers: dict[Item, int] = defaultdict(count().__next__)
        self.number_all(items)

    def __len__(self) -> int:
        return len(self.items)

    def number(self, item: Item) -> int:
        number = self._numbers[item]
        if number == len(self.items):
            self.items.append(item)
        return number

    def number_all(self, items: Sequence[Item]) -> Ints:
        numbers = np.fromiter(map(self._numbers.__getitem__, items), np.intp, len(items))
        self.items += map(items.__getitem__, _where_new(numbers, len(self.items)).tolist())
        return numbers

    def find_all(self, items: Sequence[Item]) -> Ints:
        """Return the number of each item, or -1 for one that has none."""
        return np.array([self._numbers.get(item, -1) for item in items], dtype=np.intp)


class Lookup:
    """Applies a Python function of small integers to whole arrays.

    Each value is computed once and kept in a table, so later calls cost only an indexing.
    """

    def __init__(self, function: Callable[..., int], arguments: int = 1) -> None:
        self._function = function
        self._table = np.full((0,) * arguments, -1, dtype=np.intp)

    def __call__(self, *arguments: Ints) -> Ints:
        try:
            values: Ints = self._table[arguments]
        except IndexError:
            needed = zip(arguments, self._table.shape, strict=True)
            room = [(0, max(0, int(each.max(initial=0)) + 1 - size)) for each, size in needed]
            self._table = np.pad(self._table, room, constant_values=-1)
            values = self._table[arguments]
        if values.min(initial=0) < 0:
            columns = (np.broadcast_to(each, values.shape)[values < 0] for each in arguments)
            for place in sorted(set(zip(*(each.tolist() for each in columns), strict=True))):
                self._table[place] = self._function(*place)
            values = self._table[arguments]
        return values


def as_bytes(rows: NDArray[Any]) -> list[bytes]:
    """Return each row as a string of bytes, without the zeros at its end."""
    keys: list[bytes] = _as_strings(rows).tolist()
    return keys


def distinct(rows: NDArray[Any]) -> tuple[Ints, Ints]:
    """Find the different rows.

    Returns the index at which each first occurs, and for every row the number of the one that it
    equals.
    """
    numbering: dict[bytes, int] = defaultdict(count().__next__)
    numbers = np.fromiter(map(numbering.__getitem__, as_bytes(rows)), np.intp, len(rows))
    return _where_new(numbers, 0), numbers


def least_of_each(owners: Ints, rows: NDArray[Any]) -> Ints:
    """Return the index of each owner's least row, in a fixed order of rows. `owners` is sorted."""
    chosen = np.flatnonzero(begins_a_run(owners))
    rivals = np.flatnonzero(np.bincount(owners)[owners] > 1)
    ranked = rivals[np.lexsort((_as_strings(rows[rivals]), owners[rivals]))]
    winners = ranked[begins_a_run(owners[ranked])]
    chosen[owners[winners]] = winners
    return chosen


def begins_a_run(values: NDArray[Any]) -> Flags:
    """Flag each value that differs from the one before it in its row."""
    begins = np.ones(values.shape, dtype=np.bool_)
    begins[..., 1:] = values[..., 1:] != values[..., :-1]
    return begins


def counting(counts: Ints) -> tuple[Ints, Ints]:
    """Expand counts into (index, nth) pairs: [2, 0, 1] gives [0, 0, 2] and [0, 1, 0]."""
    places = np.repeat(np.arange(len(counts)), counts)
    return places, np.arange(len(places)) - (np.cumsum(counts) - counts)[places]


def padded(owners: Ints, values: NDArray[Any], rows: int, padding: int) -> NDArray[Any]:
    """Collect each owner's values into one row, and pad the short rows. `owners` is sorted."""
    counts = np.bincount(owners, minlength=rows)
    table = np.full((rows, counts.max(initial=0)), padding, dtype=values.dtype)
    table[np.arange(table.shape[1]) < counts[:, None]] = values
    return table


def chunks(rows: int, cells_a_row: int) -> Iterator[slice]:
    """Split so many rows into slices, each small enough for its arrays to fit in a cache."""
    size = _CELLS_AT_ONCE // cells_a_row + 1
    return (slice(first, first + size) for first in range(0, rows, size))


def reaching(sources: NDArray[Any], targets: NDArray[Any], goals: Ints, size: int) -> Flags:
    """Flag the vertices, of `size` in all, from which these edges lead to one of the goals."""
    reaches = np.zeros(size, dtype=np.bool_)
    if len(goals):
        first_edge = np.concatenate([[0], np.cumsum(np.bincount(targets, minlength=size))])
        sources = sources[np.argsort(targets)]
    while len(goals):
        reaches[goals] = True
        before = sources[edges_of(goals, first_edge)[1]].astype(np.intp)
        goals = once_each(before[~reaches[before]])
    return reaches


def edges_of(vertices: Ints, first_edge: Ints) -> tuple[Ints, Ints]:
    """List the edges out of some vertices: for each, the index of its vertex and its own number."""
    owners, nth = counting(first_edge[vertices + 1] - first_edge[vertices])
    return owners, first_edge[vertices[owners]] + nth


def once_each(numbers: Ints) -> Ints:
    numbers = np.sort(numbers)
    return numbers[begins_a_run(numbers)]


def _as_strings(rows: NDArray[Any]) -> NDArray[np.bytes_]:
    return np.ascontiguousarray(rows).view(f"S{rows.shape[1] * rows.itemsize}").ravel()


def _where_new(numbers: Ints, known: int) -> Ints:
    highest = np.maximum.accumulate(np.concatenate([[known - 1], numbers]))
    return np.flatnonzero(numbers > highest[:-1])
