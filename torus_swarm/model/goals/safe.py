"""Safety alone: whatever the robots do is right, while the invariant holds and none collide."""

from torus_swarm.model.goals.base import Future, Goal
from torus_swarm.model.verdict import Finding, Verdict


class Safe(Goal):
    """Any future will do. Only the invariant and collisions can fail."""

    name = "safe"
    wording = "stays safe"

    def judge_future(self, future: Future) -> Finding:
        ending = "came to rest" if future.at_rest else "went round a cycle"
        return Finding(Verdict.SAFE, f"The swarm {ending}, and nothing forbidden happened.")
