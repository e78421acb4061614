"""Exploration with stop: each node is visited, and then no robot moves or changes colour."""

from torus_swarm.model.goals.base import NEVER_RESTS, Future, Goal, Visits
from torus_swarm.model.verdict import Finding, Verdict


class Explore(Goal):
    """Each node must be visited once, and then the swarm must come to rest."""

    name = "explore"
    wording = "visits each node and comes to rest"
    visits = Visits.ONCE
    needs_rest = True

    def judge_future(self, future: Future) -> Finding:
        if not future.at_rest:
            return NEVER_RESTS
        if future.neglected:
            return Finding(
                Verdict.STUCK, f"Every robot stays, and none has visited {future.neglected}."
            )
        return Finding(Verdict.EXPLORED, "Each node was visited, and every robot stays.")
