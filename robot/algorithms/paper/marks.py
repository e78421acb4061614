"""The class of a configuration and its landmarks, for people to read."""

from torus_swarm import Configuration, Marks

from .board import MAX, Board
from .classes import classify
from .names import PaperClass

_CLASSES_WITH_A_TARGET = frozenset(
    {PaperClass.PR, PaperClass.LS, PaperClass.SP_1, PaperClass.SP_2, PaperClass.SP_3}
)
_GLOSSES = {
    PaperClass.NOT_UNIQUE: "several rings are the fullest, so one must be singled out",
    PaperClass.EMPTY: "both rings beside the fullest are empty",
    PaperClass.SEMI_EMPTY: "one ring beside the fullest is empty, and the other marks no node yet",
    PaperClass.SEMI_ORIENTED: "each ring beside the fullest has one occupied node",
    PaperClass.UNDEFINED: (
        "both rings beside the fullest are crowded, so no direction is agreed yet"
    ),
    PaperClass.ORIENTED_2: (
        "a single node gives the direction, and the ring opposite takes its shape"
    ),
    PaperClass.ORIENTED_1: (
        "the target's ring has its shape, and the single node joins the fullest ring"
    ),
    PaperClass.PR: "the target is fixed, and the outer rings drain into it",
    PaperClass.LS: "two rings are left, and the fullest thins out",
    PaperClass.SP_1: "the target's ring collapses onto the target",
    PaperClass.SP_2: "the fullest ring merges into a block of three",
    PaperClass.SP_3: "the target's robots join the block",
    PaperClass.SP_4: "the last block merges on one node",
    PaperClass.GATHERED: "all robots are on one node",
}


def marks(configuration: Configuration) -> Marks:
    kind, side, column = classify(Board(*configuration))
    rows = {} if kind is PaperClass.NOT_UNIQUE else {"ℓ_max": MAX}
    if kind not in _CLASSES_WITH_A_TARGET:
        return Marks(kind, _GLOSSES[kind], rows)
    return Marks(kind, _GLOSSES[kind], rows | {"ℓ_target": side}, {"v_target": (side, column)})
