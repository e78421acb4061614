from pathlib import Path

import numpy as np
import pytest

import torus_swarm
from torus_swarm import InputError, Start, Torus
from torus_swarm.deploy.run.plan import make_plan
from torus_swarm.deploy.run.scenario import combine
from torus_swarm.files.startfile import read_start
from torus_swarm.files.starts import given_start
from torus_swarm.model.kinds import parse_space

USUAL = Torus(5, 6)


@pytest.mark.parametrize("dtype", [bool, np.uint8, int, float])
def test_a_grid_brings_its_own_size(dtype):
    grid = np.zeros((7, 5), dtype)
    grid[0, 1] = grid[6, 4] = 1
    assert given_start(grid, None, None, USUAL) == Start(Torus(7, 5), ((0, 1), (6, 4)))


def test_numbers_are_towers_and_one_row_is_a_ring():
    start = given_start(np.array([[0, 2, 0, 1]]), None, None, USUAL)
    assert start == Start(Torus.ring(4), ((0, 1), (0, 1), (0, 3)))
    flat = torus_swarm.inspect(np.arange(10) < 3, algorithm="min")
    assert flat.start == Start(Torus.ring(10), ((0, 0), (0, 1), (0, 2)))


def test_two_columns_still_list_nodes():
    nodes = np.array([[0, 1], [1, 0], [1, 1]])
    assert given_start(nodes, None, None, USUAL) == Start(USUAL, ((0, 1), (1, 0), (1, 1)))


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        *((np.full((5, 6), cell), "no number of robots") for cell in (-1, 0.5, np.nan, "#", None)),
        (np.zeros((5, 6)), "0 robots is out of range"),
        (np.full((5, 6), 1e30), "robots is out of range"),
        (np.ones((2, 6)), "2x6 torus is out of range"),
        (np.array([[0, 1, 2], [1, 3, 4], [2, 0, 0]]), "a grid or a list of nodes"),
    ],
)
def test_what_is_no_grid_of_robots_is_refused(grid, message):
    with pytest.raises(InputError, match=message):
        given_start(grid, None, None, USUAL)


def test_a_run_takes_a_grid_unless_the_size_disagrees():
    grid = np.eye(5, 7, dtype=bool)
    scenario = make_plan(*combine(None, {"start": grid, "force": True})).scenario
    assert (scenario.torus, scenario.start) == ("5x7", [(at, at) for at in range(5)])
    with pytest.raises(InputError, match="Leave --torus out"):
        torus_swarm.run(start=grid, torus="6x8")


def test_a_start_may_show_the_obstacles_of_its_grid_and_no_others():
    grid = parse_space("grid ..../.@../....")
    Path("start.txt").write_text("# . . .\n. @ . .\n. . . #\n")
    assert read_start(Path("start.txt"), grid).robots == ((0, 0), (2, 3))
    Path("start.txt").write_text("#...\n..@.\n...#\n")
    with pytest.raises(InputError, match=r"line 2.*has none on \(1, 2\)"):
        read_start(Path("start.txt"), grid)


def test_a_list_of_nodes_lies_on_the_algorithms_own_grid():
    grid = parse_space("grid 3x4")
    Path("start.csv").write_text("row,col\n0,0\n2,3\n")
    assert read_start(Path("start.csv"), usual=grid).torus == grid
