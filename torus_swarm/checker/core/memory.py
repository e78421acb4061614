"""What one command remembers of an algorithm, so that it seldom has to call it.

A user's function is called at most twice for each distinct view, and 5,000 more times in all. Most
of those calls test it for determinism, and the rest are left for replaying counterexamples.
"""

from collections import defaultdict
from collections.abc import Hashable
from enum import Enum
from typing import NamedTuple

from torus_swarm.checker.core.answers import ALWAYS_STAYS, ViewAnswer
from torus_swarm.runtime.capacity import usable_memory

_BYTES_AN_ENTRY = 100
_SHARE_OF_MEMORY = 1 / 8


class _Allowance(NamedTuple):
    calls: int
    """For a whole command."""
    share: float
    """How much of what is left one test may spend."""


class RetestReason(Enum):
    """Why some states are tested for determinism. No occasion can use up another's calls."""

    START = _Allowance(300, 1 / 3)
    """A search begins there, so every run would soon show a change of mind."""
    END = _Allowance(1800, 1 / 4)
    """Nothing follows them, which `holds` takes to be so for ever."""
    FAILURE = _Allowance(1800, 1 / 2)
    """They are stuck or in a cycle, which chance would end."""
    CONTRADICTION = _Allowance(300, 1)
    """A counterexample through them could not be replayed. That ends the search."""


class Memory:
    """Holds an algorithm's answers, and counts the calls that test it for determinism."""

    def __init__(self, most_bytes: int | None = None) -> None:
        self._most_bytes = most_bytes or int(usable_memory() * _SHARE_OF_MEMORY)
        self._bytes = 0
        self._tables: dict[Hashable, dict[bytes, ViewAnswer]] = defaultdict(dict)
        self._distinct_answers = {ALWAYS_STAYS: ALWAYS_STAYS}
        self.questions = 0
        """How many views have been asked about in searches that doubt the algorithm."""
        self.calls_left = {occasion: occasion.value.calls for occasion in RetestReason}
        self.tested: set[tuple[Hashable, RetestReason, bytes]] = set()
        """The kind and key of each view that has been tested for determinism, and why it was."""
        self.files_read: dict[str, str] = {}
        """The digests of the files on which the answers rest."""

    def table(self, kind: Hashable) -> dict[bytes, ViewAnswer]:
        """Return the answers for one kind of view, by key. Add to it with `keep`."""
        return self._tables[kind]

    def keep(self, table: dict[bytes, ViewAnswer], key: bytes, answer: ViewAnswer) -> None:
        # Answers come from workers as copies, and most are equal.
        table[key] = self._distinct_answers.setdefault(answer, answer)
        self._bytes += len(key) + _BYTES_AN_ENTRY

    def forget_if_full(self) -> None:
        if self._bytes > self._most_bytes:
            for table in self._tables.values():
                table.clear()
            self._bytes, self._distinct_answers = 0, {ALWAYS_STAYS: ALWAYS_STAYS}
