"""Gathering: all robots end on one node."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from torus_swarm.model.goals.base import NEVER_RESTS, Future, Goal, Hop
from torus_swarm.model.space import Space
from torus_swarm.model.verdict import Finding, Verdict

if TYPE_CHECKING:
    from torus_swarm.model.arrays import Flags, Ints


class GatherEventually(Goal):
    """All robots must end on one node. They may meet and part before they meet for good."""

    name = "gather-eventually"
    wording = "gathers for good"
    needs_rest = True

    def judge_future(self, future: Future) -> Finding:
        if future.nodes == 1 and not future.moves:
            return Finding(Verdict.GATHERED)
        if future.at_rest:
            return Finding(
                Verdict.STUCK, f"Every robot stays, and they are on {future.nodes} nodes."
            )
        return NEVER_RESTS


class Gather(GatherEventually):
    """All robots must end on one node, and nobody may move once they are all on one."""

    name = "gather"
    wording = "gathers"
    under_faults = GatherEventually.name

    def judge_moves(self, space: Space, nodes_before: int, hops: Collection[Hop]) -> Finding | None:
        if nodes_before == 1 and hops:
            return Finding(Verdict.SCATTERED, "A robot moves after all have gathered.")
        return super().judge_moves(space, nodes_before, hops)

    def may_forbid_moves(self, nodes_before: "Ints", arrivals: "Ints") -> "Flags":
        return super().may_forbid_moves(nodes_before, arrivals) | (nodes_before < 2)
