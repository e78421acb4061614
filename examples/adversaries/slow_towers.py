"""An adversary of your own: robots that share a node move one by one, far apart in time."""

from torus_swarm import Adversary, Held, Stage


class SlowTowers(Adversary):
    def on_hold(self, message: Held, stage: Stage) -> None:
        positions = stage.positions
        in_a_tower = positions.count(positions[message.robot]) > 1
        stage.release(
            message, after=stage.rng.uniform(0, 0.05) if in_a_tower and message.is_hop else 0.002
        )
