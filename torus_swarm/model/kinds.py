"""The kinds of space, by the flag and the keyword that name each."""

from collections.abc import Callable, Mapping
from typing import Any

from torus_swarm.errors import InputError
from torus_swarm.model.grid import Grid
from torus_swarm.model.line import LineSpace
from torus_swarm.model.torus import Torus, count_in

SPACES: dict[str, Callable[[Any], Torus]] = {
    "torus": Torus.parse,
    "ring": lambda size: Torus.ring(count_in(size, "ring")),
    "grid": Grid.of,
    "line": LineSpace.of,
}
PLURALS = {kind: "tori" if kind == "torus" else f"{kind}s" for kind in SPACES}


def space_in(given: Mapping[str, Any]) -> Torus | None:
    """The one that these keywords name, if they name one."""
    return SPACES[kind](given[kind]) if (kind := kind_in(given)) else None


def kind_in(given: Mapping[str, Any]) -> str | None:
    kinds = [kind for kind in SPACES if given.get(kind) is not None]
    if len(kinds) > 1:
        raise InputError(f"Two spaces are named. Give --{kinds[0]} or --{kinds[1]}, not both.")
    return kinds[0] if kinds else None


def parse_space(text: str) -> Torus:
    """The reverse of `str`, as stored formats hold it: `5x6`, or `grid 5x6 with chirality`."""
    shape, _, orientation = text.partition(" with ")
    kind, _, size = shape.partition(" ")
    space = SPACES[kind](size) if kind in SPACES else Torus.parse(shape)
    return space.oriented(orientation or None)


def like(space: Torus, rows: int, cols: int) -> Torus:
    """One of this size, which has walls if `space` does. Its obstacles need its own size."""
    if space.sides == (rows, cols):
        return space
    kind = Torus if space.wraps else LineSpace if rows == 1 else Grid
    return kind(rows, cols, space.orientation)
