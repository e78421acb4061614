"""What a line must be like to be skipped as a title, in any file that people write."""

import re

RULE = re.compile(r"[\s|:+]*[-=_*~\u2500-\u257f][-=_*~\u2500-\u257f\s|:+]*")
"""A horizontal line, such as `-----` or `+===+`."""
SIZE = re.compile(r"(\d{1,9}) ?[x×] ?(\d{1,9})", re.IGNORECASE)

_SIGNS_OF_ROBOTS = re.compile(
    r"""(?<![\w.:/-]) \d{1,3}(\.0*)? ["\s]*[,;|\s]["\s]* -?\d{1,3}(\.0*)? (?![\w:/-]|\.\d)  # 2,4
      | \b(row|col|column|[rcxy])\W{0,3}\d+ \D{0,6} (row|col|[rcxy])\W{0,3}\d  # row 2, col 4
      | \brow\W{0,3}\d+ \D{0,6} column\W{0,3}\d
      | \#[.\#]|\.\#|\de[+-]\d\d|\.{4}|[·…]{2}|\b[01]{5,}\b  # a drawn row
      | (?<![^\s,;|]) ([.\#·01ox][\s,;|]+){2} [.\#·01ox] (?![^\s,;|])  # a spaced one
      | \bcolou?rs?"?\s*[=:]""",
    re.IGNORECASE | re.VERBOSE,
)


def has_word(text: str) -> bool:
    """Whether the text has two letters in a row."""
    return bool(re.search(r"[^\W\d_]{2}", text))


def may_hold_robots(text: str) -> bool:
    """Whether a line may have coordinates, a row of a picture or colours, and must not be
    skipped.
    """
    return bool(_SIGNS_OF_ROBOTS.search(SIZE.sub("size", text)))
