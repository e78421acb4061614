"""From the flags and keywords that name spaces, to the spaces. Their values may name files."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from os import PathLike
from typing import Any, TypedDict

from torus_swarm.errors import InputError
from torus_swarm.files.graphs import graph_in
from torus_swarm.files.maps import grid_in
from torus_swarm.files.starts import CountsLike, parse_counts
from torus_swarm.files.textfile import is_file
from torus_swarm.model.graph.space import GraphLike
from torus_swarm.model.kinds import KINDS, kind_in, space_of_kind
from torus_swarm.model.space import Space

Sides = Space | str | tuple[int, int]
SidesOrMap = Sides | PathLike[str]

_FILE_READERS = {"grid": grid_in, "graph": graph_in}
"""Each returns the space in a file, and passes on a value that names no file."""
KINDS_WITH_FILES = tuple(_FILE_READERS)


class OneSpace(TypedDict, total=False):
    """The keywords of a function that works on one space. At most one of them may be given."""

    torus: Sides | None
    ring: int | None
    grid: SidesOrMap | None
    line: int | None
    graph: GraphLike | None


class SeveralSpaces(TypedDict, total=False):
    """The same keywords, where each may name several spaces."""

    torus: Sides | Sequence[Sides] | None
    ring: CountsLike | Sequence[str] | None
    grid: SidesOrMap | Sequence[SidesOrMap] | None
    line: CountsLike | Sequence[str] | None
    graph: GraphLike | Sequence[GraphLike] | None


def space_named(keywords: Mapping[str, Any]) -> Space | None:
    """Return the space that these keywords name, if they name one. Other keys are ignored."""
    return _read(kind, keywords[kind]) if (kind := kind_in(keywords)) else None


def spaces_named(keywords: Mapping[str, Any]) -> list[Space]:
    """Return all the spaces in values such as `5x6,6x8`, `6-20` or a list, without repeats."""
    spaces = [
        _read(kind, each)
        for kind in KINDS
        if (given := keywords.get(kind)) is not None
        for each in (_lengths(given, kind) if KINDS[kind].is_a_length else _entries(given))
    ]
    return list(dict.fromkeys(spaces))


def _read(kind: str, given: object) -> Space:
    return space_of_kind(kind, _FILE_READERS[kind](given) if kind in _FILE_READERS else given)


def _lengths(given: Any, kind: str) -> list[Any]:
    if not isinstance(given, Iterable) or re.fullmatch(r"\s*-?\d+\s*", str(given)):
        return [given]
    text = given if isinstance(given, str) else ",".join(map(str, given))
    try:
        return parse_counts(text)
    except InputError:
        raise InputError(f"{text!r} is not the size of a {kind}. Write 9, 6-20 or 6,8.") from None


def _entries(given: Any) -> list[Any]:
    """Split a list, and any text with commas in it that is not the name of a file."""
    is_a_list = isinstance(given, list | tuple)
    is_a_pair_of_sides = is_a_list and all(isinstance(side, Integral) for side in given)
    entries: list[Any] = []
    for entry in given if is_a_list and not is_a_pair_of_sides else [given]:
        has_parts = isinstance(entry, str) and not is_file(entry)
        entries += [part.strip() for part in entry.split(",")] if has_parts else [entry]
    return entries
