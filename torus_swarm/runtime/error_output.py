"""Picking out what matters from the error output of a program in any language."""

import re

_MOST_LINES = 14
_MOST_CHARACTERS_A_LINE = 200
_PYTHON_TRACEBACK = "Traceback (most recent call last)"
# Node.js ends each crash with the frames of its own library, and with its version.
_NOISE = re.compile(r"\s+at (.*\()?node:.*|Node\.js v[\d.]+|\s*")
_COMPLAINT = re.compile(r"\w*(Error|Exception)\b|\bpanic|\berror\b")


def useful_part(output: str) -> str:
    """Return a few lines around the last one that names an error, or else the output's end."""
    _, opening, rest = output.rpartition(_PYTHON_TRACEBACK)
    lines = [
        line[:_MOST_CHARACTERS_A_LINE].rstrip()
        for line in (opening + rest).splitlines()
        if not _NOISE.fullmatch(line)
    ]
    end = len(lines)
    if (complaint := _last_complaint(lines)) is not None:
        end = min(end, complaint + _MOST_LINES // 2)
    return "\n".join(lines[max(0, end - _MOST_LINES) : end])


def complaint_in(output: str) -> str:
    """The one line that names the error, such as `TypeError: x is not a function`, or nothing."""
    lines = useful_part(output).splitlines()
    at = _last_complaint(lines)
    return "" if at is None else lines[at].strip()


def _last_complaint(lines: list[str]) -> int | None:
    """Return the index of the last line that names an error, or None.

    An indented line does not count, since it is a frame of a stack or a quotation of the source.
    """
    found = (at for at, line in enumerate(lines) if _COMPLAINT.search(line) and line[0] != " ")
    return max(found, default=None)
