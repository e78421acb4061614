"""Errors that are shown to the user as one message, with no traceback."""

import difflib
import errno
from collections.abc import Iterable
from pathlib import Path

import msgspec

UNDECODABLE = (msgspec.DecodeError, ValueError, RecursionError)
"""What decoding bad data may raise. Before msgspec 0.21, its own errors are no ValueErrors."""
_NO_MEMORY = "annot allocate memory", "failed to map segment", "can't start new thread"
_MOST_CHAINED_ERRORS = 5
_LEAST_LIKENESS = 0.5
"""Of a misspelling to its name. A word that is less alike probably means something else."""


class SwarmError(Exception):
    """The work could not be finished, through no fault of the algorithm.

    For example, a host could not be reached, or the machine has too little memory. An algorithm
    that fails gives a verdict, and never this exception. The commands exit with status 3.
    """

    exit_status = 3


class InputError(SwarmError, ValueError):
    """An argument or a file cannot be used as given.

    The message names the cause and the remedy. The commands exit with status 2.
    """

    exit_status = 2


class MachineError(SwarmError):
    """The machine lacked room or memory, or a host was lost. Another try may well succeed."""


class AlgorithmError(SwarmError):
    """The algorithm raised, gave an answer that is none, or did not return."""

    exit_status = 1


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest valid one if any is near."""
    choices = sorted(valid)
    nearest = difflib.get_close_matches(name.lower(), choices, n=1, cutoff=_LEAST_LIKENESS)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {kind} {name!r}.{hint} Valid: {', '.join(choices) or 'none'}.")


def shortage_behind(error: BaseException | None) -> MachineError | None:
    """The lack of memory or disk space that led to an exception, even in users' code."""
    for _ in range(_MOST_CHAINED_ERRORS):
        number = error.errno if isinstance(error, OSError) else None
        said = str(error) if type(error) in (ImportError, RuntimeError, OSError) else ""
        if isinstance(error, MachineError):
            return error
        if isinstance(error, MemoryError) or any(words in said for words in _NO_MEMORY):
            return MachineError("The memory ran out. Free some, or ask for less at a time.")
        if number in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return MachineError(f"{error}. Free some space, also in the temporary folder.")
        error = error and (error.__cause__ or error.__context__)
    return None


def cannot_write(path: Path, error: OSError) -> MachineError:
    return MachineError(
        f"Cannot write {path}: {error.strerror}. Free some space there, or use another folder."
    )


def undecoded_name(error: UnicodeEncodeError) -> InputError:
    """Python keeps the bytes of a name that it cannot decode, and no file of ours can hold them."""
    return InputError(
        f"{error.object[:200]!a} is not text in this locale's encoding. Rename it, or choose the"
        " locale in which it was written, such as LC_ALL=C.UTF-8."
    )
