"""The class of a configuration and its landmarks, for people to read."""

from torus_swarm import Configuration, Marks

from .board import MAX, Board
from .classes import classify
from .names import Kind

_CLASSES_WITH_A_TARGET = frozenset({Kind.PR, Kind.LS, Kind.SP_1, Kind.SP_2, Kind.SP_3})
_GLOSSES = {
    Kind.NOT_UNIQUE: "several rings are the fullest, so one must be singled out",
    Kind.EMPTY: "both rings beside the fullest are empty",
    Kind.SEMI_EMPTY: "one ring beside the fullest is empty, and the other marks no node yet",
    Kind.SEMI_ORIENTED: "each ring beside the fullest has one occupied node",
    Kind.UNDEFINED: "both rings beside the fullest are crowded, so no direction is agreed yet",
    Kind.ORIENTED_2: "a single node gives the direction, and the ring opposite takes its shape",
    Kind.ORIENTED_1: "the target's ring has its shape, and the single node joins the fullest ring",
    Kind.PR: "the target is fixed, and the outer rings drain into it",
    Kind.LS: "two rings are left, and the fullest thins out",
    Kind.SP_1: "the target's ring collapses onto the target",
    Kind.SP_2: "the fullest ring merges into a block of three",
    Kind.SP_3: "the target's robots join the block",
    Kind.SP_4: "the last block merges on one node",
    Kind.GATHERED: "all robots are on one node",
}


def marks(configuration: Configuration) -> Marks:
    kind, side, column = classify(Board(*configuration))
    rows = {} if kind is Kind.NOT_UNIQUE else {"ℓ_max": MAX}
    if kind not in _CLASSES_WITH_A_TARGET:
        return Marks(kind, _GLOSSES[kind], rows)
    return Marks(kind, _GLOSSES[kind], rows | {"ℓ_target": side}, {"v_target": (side, column)})
