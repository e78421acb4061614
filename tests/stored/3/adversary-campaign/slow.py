from torus_swarm import Adversary


class Slow(Adversary):
    def on_hold(self, message, stage):
        stage.release(message, after=0.001)
