import os
import re

import pytest
from support import PROGRAM, background, cli

from torus_swarm.cli.output import picture
from torus_swarm.model.start import random_start
from torus_swarm.model.torus import Torus


@pytest.mark.parametrize(
    ("width", "line_length", "legend"),
    [(99, 99, None), (80, 50, None), (40, 25, "each cell counts 2x2 nodes")],
)
def test_a_picture_fits_its_width_and_loses_no_robot(width, line_length, legend):
    start = random_start(Torus(30, 50), 60, seed=1)
    lines = picture(start.torus, start.robots, width=width)
    assert legend is None or lines.pop() == legend
    assert set(map(len, lines)) == {line_length}
    assert sum(map(int, re.findall(r"\d", "".join(lines).replace("#", "1")))) == 60


def test_a_run_ends_within_the_window_and_names_the_report():
    flags = "--torus", "30x50", "--robots", 3, "--adversary", "eager", "--out", "my run"
    lines = cli("run", *flags, env=os.environ | {"COLUMNS": "80"}).stdout.splitlines()
    assert [len(line) for line in lines if re.fullmatch(r"[.#3]+", line)] == [50] * 60
    assert lines[-1].endswith("torus-swarm report 'my run'")


@pytest.mark.lab
def test_a_large_run_tells_how_far_its_start_has_come():
    robots_that_never_join = "--robots", 200, "--robot-command", "sleep 600"
    with background(PROGRAM, "run", "--torus", "20x30", *robots_that_never_join, "--json") as run:
        assert run.stderr.readline() == "Starting 200 robots\n"
        assert run.stderr.readline() == "0 of 200 robots have joined\n"
        run.terminate()
        run.wait()
