"""A name for every rule."""

from enum import StrEnum


class UniversalRule(StrEnum):
    """The reason for a move. The first rule that applies gives all the orders."""

    ESCAPE = "Escape"
    LAST = "Last"
    FOLD = "Fold"
    CATCH_UP = "Catch-up"
    CLOSE_IN = "Close-in"
    BREAK = "Break"
    MAKE_ROOM = "Make-room"
    SIDESTEP = "Sidestep"
    BUILD = "Build"
    DETOUR = "Detour"
