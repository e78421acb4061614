"""The bundled algorithm for short-sighted robots with lights on a torus."""

import pytest
from support import cli_json
from support.searching import dynamics_of, outcome_from, starts_of_a_size

from torus_swarm import ALGORITHMS, Start, Torus
from torus_swarm.checker.search.search import Search
from torus_swarm.model.draws import draw_start

MYOPIC = ALGORITHMS["myopic-torus"]


def start_of(nodes, sides=(5, 6)):
    return Start(Torus(*sides), tuple(nodes)).lit("WABOG")


@pytest.mark.parametrize(
    ("sides", "robots"), [((6, 6), 3), ((6, 6), 5), ((3, 3), 5), ((3, 4), 5), ((4, 4), 7)]
)
def test_every_tree_gathers(sides, robots):
    dynamics = dynamics_of("myopic-torus", Torus(*sides))
    _, every = starts_of_a_size(dynamics, "myopic-torus", robots, "any")
    outcome = Search(dynamics, every).run(10**6)
    assert (outcome.starts > 0, outcome.limit, outcome.counterexample) == (True, None, None)


@pytest.mark.parametrize(
    ("nodes", "why"),
    [
        ([(0, col) for col in range(4)], "odd numbers"),
        ([(0, 0), (0, 1), (1, 0), (1, 1), (1, 2)], "cycle"),
        ([(row, 0) for row in range(5)], "cycle"),
        ([(0, 0), (0, 1), (0, 3)], "not connected"),
    ],
)
def test_a_start_that_is_no_odd_tree_is_refused_and_would_fail(nodes, why):
    assert why in MYOPIC.refuses(start_of(nodes))
    assert outcome_from([start_of(nodes)], "myopic-torus").counterexample.end.verdict == "stuck"


def test_large_trees_are_drawn_and_only_small_ones_checked_by_default():
    assert MYOPIC.refuses(draw_start(MYOPIC.starts, "WABOG", Torus(10, 10), 41, seed=1)) is None
    assert list(MYOPIC.default_counts()) == [3, 5]


def test_real_processes_gather_on_stale_views():
    flags = "--torus", "5x6", "--robots", 11, "--seed", 1, "--adversary", "stale"
    assert cli_json("run", "--algorithm", "myopic-torus", *flags)["verdict"] == "gathered"
