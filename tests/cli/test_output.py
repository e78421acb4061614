import os
import re
from pathlib import Path

import pytest
from support import PROGRAM, background, cli

from torus_swarm import InputError
from torus_swarm.cli.pictures import draw_within
from torus_swarm.files.startfile import read_start
from torus_swarm.model.start import Start, random_start
from torus_swarm.model.torus import Torus


@pytest.mark.parametrize(
    ("width", "line_length", "legend"),
    [(99, 99, None), (80, 50, None), (40, 25, "each cell counts 2x2 nodes")],
)
def test_a_picture_fits_its_width_and_loses_no_robot(width, line_length, legend):
    start = random_start(Torus(30, 50), 60, seed=1)
    lines = draw_within(start, width, may_simplify=True)
    assert legend is None or lines.pop() == legend
    assert set(map(len, lines)) == {line_length}
    assert sum(map(int, re.findall(r"\d", "".join(lines).replace("#", "1")))) == 60


@pytest.mark.parametrize(
    ("colours", "width", "may_simplify", "lines"),
    [
        ("", 80, True, ["2 . # . . ."]),
        ("", 3, True, ["2#.", "each cell counts 1x2 nodes"]),
        ("", 3, False, ["2.#..."]),
        ("WGR", 80, True, ["GW .  R  .  .  ."]),
        ("WGR", 12, True, ["2 . # . . .", "colours are left out"]),
        ("WGR", 12, False, ["GW .  R  .  .  ."]),
    ],
)
def test_a_ring_with_and_without_lights(colours, width, may_simplify, lines):
    start = Start(Torus.ring(6), ((0, 0), (0, 0), (0, 2)), colours)
    assert draw_within(start, width, may_simplify) == lines


@pytest.mark.parametrize("heading", ["", "start\n"])
def test_a_shrunk_picture_is_not_taken_for_a_start(heading):
    lines = draw_within(random_start(Torus(30, 50), 9, seed=1), 40, may_simplify=True)
    Path("copied.txt").write_text(heading + "\n".join(lines) + "\n")
    with pytest.raises(InputError, match="made to fit"):
        read_start(Path("copied.txt"), None)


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
