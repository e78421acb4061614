"""Sorting and counting a campaign's runs."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from enum import IntEnum, auto
from typing import TypeVar

from torus_swarm.files.results import Row

Key = TypeVar("Key")


class Severity(IntEnum):
    """How badly a run ended. The worst sorts first, so that timeouts cannot crowd out a bug."""

    BLAMED = auto()
    UNDECIDED = auto()
    FINE = auto()


def severity(row: Row) -> Severity:
    if row.audit != "passed" or row.blames_algorithm:
        return Severity.BLAMED
    return Severity.FINE if row.meets_goal else Severity.UNDECIDED


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups
