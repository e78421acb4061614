from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from support import GAP, algorithm_file

import torus_swarm
from torus_swarm import View
from torus_swarm.runtime.workers import Workers
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.purity import Impure, watching_generators
from torus_swarm.usercode.source import find_algorithm

TOP = """
import random
import numpy as np
np.random.seed(1)
own, new, old = random.Random(1), np.random.default_rng(1), np.random.RandomState(1)
"""
DRAWS = ["random.random()", "np.random.rand()", "own.random()", "new.random()", "old.rand()"]


def with_generators(body):
    algorithm = algorithm_file(f"{body}\nreturn Move.STAY")
    Path("algorithm.py").write_text(TOP + Path("algorithm.py").read_text())
    return algorithm


def watch(body):
    algorithm = LoadedAlgorithm(find_algorithm(with_generators(body)), timed=False)
    with watching_generators(algorithm):
        for side in 3, 4, 5:
            algorithm.actions(View(np.eye(side, dtype=bool), False))


def test_no_two_robots_draw_the_same_numbers():
    algorithm = with_generators(f"print('drew', {', '.join(DRAWS)})")
    folder = torus_swarm.run(algorithm=algorithm, robots=4, adversary="fsync").run_dir
    lines = (folder / "logs/robots-local.log").read_text().splitlines()
    numbers = [word for line in lines if line.startswith("drew") for word in line.split()[1:]]
    assert len(set(numbers)) == len(numbers) >= 4 * len(DRAWS)


@pytest.mark.parametrize("draw", [*DRAWS, "len(view.occupied) == 4 and own.random()"])
def test_a_draw_is_seen_though_the_answer_stays_the_same(draw):
    with pytest.raises(Impure, match="draws random numbers"):
        watch(draw)


@pytest.mark.parametrize("generator", ["random", "np.random", "own"])
def test_a_generator_that_the_view_seeds_is_no_randomness(generator):
    seeded = f"{generator}.seed(len(view.occupied))\n{generator}.random()"
    watch(seeded)
    with pytest.raises(Impure):
        watch(f"{seeded}\nnew.random()")


@pytest.mark.parametrize(
    ("top", "verdict"),
    [
        ("import random\nLAZY = random.random() < 1e-9", "incomplete"),
        ("import numpy as np\nLAZY = np.random.rand() < 1e-9", "incomplete"),
        ("import random\nrandom.seed(1)\nLAZY = random.random() < 1e-9", "holds"),
    ],
)
def test_a_draw_at_import_gives_no_verdict_unless_it_is_seeded(top, verdict):
    algorithm = algorithm_file("return Move.STAY if LAZY else torus_swarm.decide(view)")
    Path("algorithm.py").write_text(f"{top}\n{Path('algorithm.py').read_text()}")
    result = torus_swarm.verify(start=GAP, algorithm=algorithm, workers=1)
    assert (result.verdict, "imported" in (result.warning or "")) == (verdict, verdict != "holds")


def test_a_set_has_one_order_in_every_process(monkeypatch):
    orders = set()
    for seed in "1", "2":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        with closing(Workers()) as workers:
            orders.add(workers.call(hash, "UP"))
    assert len(orders) == 1
