"""The protocol of "Asynchronous Gathering in a Torus" (Kamei, Lamani, Ooshita, Tixeuil, Wada).

docs/results/protocol.md explains the rules and where they leave the paper. The package uses
public names only, so a copy of it is a user's algorithm like any other.
"""

from collections.abc import Callable

from torus_swarm import Configuration, Order, from_orders

from . import empty, gathering, oriented, semi_oriented, undefined, unique
from .board import Board
from .classes import Layout, classify
from .marks import marks
from .names import Kind, Rule
from .theorem import STARTS

RULES: dict[Kind, Callable[[Board, Layout], list[Order]]] = {
    Kind.NOT_UNIQUE: unique.not_unique,
    Kind.EMPTY: empty.empty,
    Kind.SEMI_EMPTY: empty.semi_empty,
    Kind.SEMI_ORIENTED: semi_oriented.semi_oriented,
    Kind.UNDEFINED: undefined.undefined,
    Kind.ORIENTED_2: oriented.oriented_2,
    Kind.ORIENTED_1: oriented.oriented_1,
    Kind.PR: gathering.pr,
    Kind.LS: gathering.ls,
    Kind.SP_1: gathering.sp_1,
    Kind.SP_2: gathering.sp_2,
    Kind.SP_3: gathering.sp_3,
    Kind.SP_4: gathering.sp_4,
    Kind.GATHERED: lambda board, layout: [],
}


@from_orders(torus="5x6", starts=STARTS, rules=Rule, marks=marks, keep_rows=True)
def decide(configuration: Configuration) -> list[Order]:
    """Gathers from rigid starts, after "Asynchronous Gathering in a Torus"."""
    board = Board(*configuration)
    layout = classify(board)
    return RULES[layout.kind](board, layout)
