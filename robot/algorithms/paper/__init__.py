"""The protocol of "Asynchronous Gathering in a Torus" (Kamei, Lamani, Ooshita, Tixeuil, Wada).

docs/results/protocol.md explains the rules and where they leave the paper. The package uses
public names only, so a copy of it is a user's algorithm like any other.
"""

from collections.abc import Callable

from torus_swarm import Configuration, Order, from_orders

from . import empty, gathering, oriented, semi_oriented, undefined, unique
from .board import Board
from .classes import Classification, classify
from .marks import marks
from .names import PaperClass, PaperRule
from .theorem import STARTS

RULES: dict[PaperClass, Callable[[Board, Classification], list[Order]]] = {
    PaperClass.NOT_UNIQUE: unique.not_unique,
    PaperClass.EMPTY: empty.empty,
    PaperClass.SEMI_EMPTY: empty.semi_empty,
    PaperClass.SEMI_ORIENTED: semi_oriented.semi_oriented,
    PaperClass.UNDEFINED: undefined.undefined,
    PaperClass.ORIENTED_2: oriented.oriented_2,
    PaperClass.ORIENTED_1: oriented.oriented_1,
    PaperClass.PR: gathering.pr,
    PaperClass.LS: gathering.ls,
    PaperClass.SP_1: gathering.sp_1,
    PaperClass.SP_2: gathering.sp_2,
    PaperClass.SP_3: gathering.sp_3,
    PaperClass.SP_4: gathering.sp_4,
    PaperClass.GATHERED: lambda board, classification: [],
}


@from_orders(torus="5x6", starts=STARTS, rules=PaperRule, marks=marks, keep_rows=True)
def decide(configuration: Configuration) -> list[Order]:
    """Gathers from rigid starts, after "Asynchronous Gathering in a Torus"."""
    board = Board(*configuration)
    classification = classify(board)
    return RULES[classification.kind](board, classification)
