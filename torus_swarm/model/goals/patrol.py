"""Perpetual exploration: each node is visited again and again."""

from typing import ClassVar

from torus_swarm.model.goals.base import Future, Goal, Visits
from torus_swarm.model.verdict import Finding, Verdict


class Patrol(Goal):
    """Some robot must visit each node again and again."""

    name = "patrol"
    wording = "visits each node again and again"
    visits = Visits.FOR_EVER
    _absentee: ClassVar[str] = "the swarm"

    def judge_future(self, future: Future) -> Finding:
        if not future.neglected:
            return Finding(Verdict.PATROLLED)
        neglect = f"{self._absentee} never visits {future.neglected} again."
        if future.at_rest:
            return Finding(Verdict.STUCK, f"Every robot stays, so {neglect}")
        return Finding(Verdict.NEGLECTED, f"Every robot is served, yet {neglect}")


class PatrolByEach(Patrol):
    """Every robot must visit each node again and again."""

    name = "patrol-each"
    wording = "takes each robot to each node again and again"
    visits = Visits.FOR_EVER_BY_EACH
    _absentee = "one robot"
