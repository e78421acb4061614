"""An adversary that halts a run under way, so that a test can act without racing it."""

import math
from pathlib import Path

from torus_swarm.scheduler.adversaries.paced import Eager

MOVES_BEFORE_THE_HALT = 10
GATE = "--adversary", f"{__file__}:Gate"


def open_the_gate():
    Path("open").touch()


class Gate(Eager):
    max_hold = math.inf

    def __init__(self):
        super().__init__()
        self.halted = []

    def serve(self, message, stage):
        self.halted.append(message)

    def on_change(self, stage):
        super().on_change(stage)
        if stage.world.moves < MOVES_BEFORE_THE_HALT or Path("open").exists():
            while self.halted:
                stage.release(self.halted.pop())
