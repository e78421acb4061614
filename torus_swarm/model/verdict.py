"""How a run or a schedule ends."""

import re
from enum import StrEnum
from typing import NamedTuple


class Verdict(StrEnum):
    """How a run or a schedule has ended: with the goal met, with a failure, or with neither."""

    GATHERED = "gathered"
    EXPLORED = "explored"
    PATROLLED = "patrolled"
    SAFE = "safe"
    REACHED = "reached"

    STUCK = "stuck"
    ERROR = "error"
    LIVELOCK = "livelock"
    SCATTERED = "scattered"
    COLLISION = "collision"
    NEGLECTED = "neglected"
    VIOLATED = "violated"

    TIMEOUT = "timeout"
    DISRUPTED = "disrupted"
    DIVERGED = "diverged"
    INCONCLUSIVE = "inconclusive"

    @property
    def meets_goal(self) -> bool:
        return self in _SUCCESSES

    @property
    def blames_algorithm(self) -> bool:
        return self not in _SUCCESSES and self not in _UNDECIDED

    @property
    def exit_status(self) -> int:
        return 0 if self.meets_goal else 1 if self.blames_algorithm else 3


_SUCCESSES = frozenset(
    {Verdict.GATHERED, Verdict.EXPLORED, Verdict.PATROLLED, Verdict.SAFE, Verdict.REACHED}
)
_UNDECIDED = frozenset({Verdict.TIMEOUT, Verdict.DISRUPTED, Verdict.DIVERGED, Verdict.INCONCLUSIVE})
FAULT_NOTE = "Claimed faults: "
"""How the reason for a failure begins if such faults have struck. For an error, it is a line."""
_IN_A_LIBRARY = re.compile(r"/lib(64)?/python|-packages/|^<frozen")


class Finding(NamedTuple):
    """A verdict with its reason."""

    verdict: Verdict
    reason: str = ""

    @property
    def cause(self) -> str:
        """A name that failures of the same kind share. Numbers are left out of it."""
        if self.verdict is not Verdict.ERROR:
            return str(self.verdict)
        lines = self._error.splitlines() or [""]
        misbehaviour = re.search(
            r"(returned|did not return|gave|ordered) .*(?= on this )", lines[0]
        )
        cause = misbehaviour[0] if misbehaviour else lines[-1]
        return without_numbers(f"error: {cause}")

    @property
    def bug(self) -> str:
        """The cause, and for an exception its innermost line outside of libraries."""
        calls = re.findall(r'File "(.*)", (line \d+, in \S+)', self.reason)
        own = [line for file, line in calls if not _IN_A_LIBRARY.search(file)]
        is_raised = " raised " in self._error.partition("\n")[0]
        return " ".join([self.cause, *(own[-1:] if is_raised else [])])

    @property
    def _error(self) -> str:
        """The reason for an error without its line on faults, which is no part of the cause."""
        has_note = self.reason.startswith(FAULT_NOTE)
        return self.reason.partition("\n")[2] if has_note else self.reason


def without_numbers(cause: str) -> str:
    return re.sub(r"\b\d+\b", "N", cause)[:200]
