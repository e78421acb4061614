"""The protocol of "Asynchronous Gathering in a Torus" (Kamei, Lamani, Ooshita, Tixeuil, Wada).

Every robot sees the whole torus, and turns it into the same *standard form*. `decide` finds the
paper's class of that configuration, and `RULES` gives the function for the class. That returns
*orders*: which nodes' robots move, and where. A robot obeys the order for its own node, if any.

The preparation phase singles out one fullest ring and one node beside it. The gathering phase then
drains all other robots through that node. docs/results/protocol.md explains the rules, and where
they leave the paper.

Terms
    ring           A row of the standard form. A *maximal* one has the most occupied nodes.
    ℓ_max          The maximal ring in row 0. Its *sides* are the rings in rows 1 and -1.
    ℓ_k, ℓ_i       The side with more occupied nodes, and the other side.
    v_target       The node of ℓ_k that the robots drain into. ℓ_k is then called ℓ_target.
    u3             A ring's node in the column of v_target.
    block          Occupied nodes in a row, `###`. In a d.block they are d hops apart: `#.#` is a
                   2.block.
    hole, tower    An empty node, and a node with several robots.

Where to begin
    classes.py     Tells the classes apart. names.py lists them, and the rules.
    board.py       The helpers with which rules read a configuration.

The others
    Preparation    unique.py, empty.py, semi_oriented.py, undefined.py and oriented.py.
    Gathering      gathering.py.
    Shared         align.py (the procedure Align) and election.py (choosing a single robot).
    Declarations   theorem.py (the starts that are claimed) and marks.py (labels for reports).

The package uses public names only, so a copy of it is a user's algorithm like any other.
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
