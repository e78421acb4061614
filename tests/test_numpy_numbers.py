"""Every public call takes numpy's numbers where it takes Python's."""

from pathlib import Path

import numpy as np
from support import events_in

import torus_swarm
from torus_swarm import Configuration, Start, Starts, Torus

THREE = np.array([[0, 0], [0, 1], [1, 3]], dtype=np.uint8)


def test_a_run_its_adversary_its_replay_and_its_report():
    Path("mine.py").write_text(
        "import numpy as np\nimport torus_swarm\n\n\nclass Mine(torus_swarm.Adversary):\n"
        "    def on_hold(self, message, stage):\n"
        "        stage.release(message, after=np.float32(0.001), frame=np.int64(1))\n"
    )
    result = torus_swarm.run(
        torus=np.array([5, 6]), robots=np.int8(3), seed=np.uint32(1), adversary="mine.py:Mine"
    )
    assert (result.verdict, result.seed) == ("gathered", 1)
    assert {look["frame"] for look in events_in(result.run_dir, "look")} == {1}
    assert torus_swarm.replay(result.run_dir, timeout=np.int64(600)).verdict == "gathered"
    figures = [
        torus_swarm.report(result.run_dir, out="a.svg", at=at).read_text()
        for at in (np.int64(2), 2, 0)
    ]
    assert figures[0] == figures[1] != figures[2]


def test_the_model_holds_plain_numbers():
    start = Start(Torus(np.uint8(20), np.uint8(30)), THREE)
    assert (start.torus.size, start.robots) == (600, ((0, 0), (0, 1), (1, 3)))
    assert type(start.robots[0][0]) is int
    node = np.uint8(1), np.uint8(3)
    assert torus_swarm.view_key(start.grid, node) == torus_swarm.view_key(start.grid, (1, 3))


def test_declarations():
    declare = torus_swarm.algorithm(
        sight=np.int64(2), ring=np.int64(7), starts=Starts(robots=np.arange(3, 5))
    )
    algorithm = declare(lambda view: torus_swarm.Move.STAY)
    assert (algorithm.declaration.senses.sight, algorithm.declaration.space) == (2, "1x7")
    assert algorithm.default_counts() == [3, 4]


def test_a_configuration_wider_than_numpys_integers():
    wide = Configuration.of((1 | 1 << 40 | 1 << 90, 0, 0), 130)
    row, col = last = wide.nodes[-1]
    assert wide.occupied(np.int64(row), np.int64(col))
    assert wide.columns(0, np.int64(col)) == wide.columns(0, col)
    assert wide.after(np.array(last), np.array([0, 1])).rings == wide.after(last, (0, 1)).rings
