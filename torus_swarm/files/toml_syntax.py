"""Telling TOML's own syntax from its strings and comments, which may hold anything."""

import re
import tomllib

MAX_NESTING = 16

_STRING_OR_COMMENT = re.compile(
    r""" "{3} (?: [^"\\] | \\. | "(?!"") )*+ (?: "{3,5} | \\?\Z )
       | '{3} .*? (?: '{3,5} | \Z )
       | " (?: [^"\\\n] | \\[^\n] )*+ "?
       | ' [^'\n]*+ '?
       | \# [^\n]*
    """,
    re.VERBOSE | re.DOTALL,
)
_DOTTED_KEY = re.compile(r"[^=,\[\]{}\n]+")


def first_deep_bracket(text: str) -> int | None:
    """The offset of the first bracket that is nested too deeply for a recursive parser."""
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", text):
        depth = depth + 1 if bracket[0] in "[{" else max(depth - 1, 0)
        if depth > MAX_NESTING:
            return bracket.start()
    return None


def masked(text: str) -> str:
    """The text with `_` for each character of a string or a comment. Offsets stay as they are."""
    return _STRING_OR_COMMENT.sub(lambda match: re.sub(r"[^\n]", "_", match[0]), text)


def first_deep_place(text: str) -> int | None:
    """The offset of a bracket or a dotted key that is nested too deeply to give to tomllib."""
    syntax = masked(text)
    keys = (key.start() for key in _DOTTED_KEY.finditer(syntax) if key[0].count(".") > MAX_NESTING)
    return next(keys, first_deep_bracket(syntax))


def is_toml(text: str) -> bool:
    """Whether the text is valid TOML as it stands, and sets something."""
    try:
        return first_deep_place(text) is None and bool(tomllib.loads(text))
    except ValueError:
        return False
