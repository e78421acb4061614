"""The starts that `inspect` calls impossible although each symmetry fixes a node."""

import pytest

import torus_swarm
from torus_swarm import Start, Torus
from torus_swarm.checker.gatherable import why_impossible
from torus_swarm.model.kinds import parse_space

RECTANGLE = (0, 0), (0, 2), (1, 0), (1, 2)


def test_inspect_gives_the_argument_and_keeps_the_class():
    found = torus_swarm.inspect(Start(Torus(5, 6), RECTANGLE))
    assert (found.gatherable, found.start_class) == ("no", "symmetric")
    assert "corners of rectangles" in found.why_gatherable


@pytest.mark.parametrize(
    ("nodes", "is_impossible"),
    [
        ([(1, 1), (1, 6), (6, 1), (6, 6)], True),
        ([(row, col) for row in (1, 6) for col in (1, 2, 5, 6)], True),
        ([(0, 0), (1, 1), (1, 6), (6, 1), (6, 6)], False),
        ([(0, 2), (0, 5), (1, 1), (1, 6), (6, 1), (6, 6)], False),
        ([(0, 1), (0, 6), (2, 0), (5, 0)], False),
        ([(1, 2), (2, 1), (6, 5), (5, 6)], False),
        ([(1, 2), (2, 6), (6, 5), (5, 1)], False),
        ([(1, 1), (1, 6), (3, 2), (3, 5)], False),
    ],
)
def test_it_takes_both_mirrors_and_no_robot_on_them(nodes, is_impossible):
    assert bool(why_impossible(Start(Torus(7, 7), tuple(nodes)))) == is_impossible


@pytest.mark.parametrize(
    "start",
    [
        Start(Torus(5, 6), RECTANGLE).oriented("chirality"),
        Start(Torus(5, 6), RECTANGLE).oriented("compass"),
        Start(Torus(5, 6), RECTANGLE, "WWWW"),
        Start(Torus(5, 6), (*RECTANGLE, (0, 0))),
        Start(parse_space("grid 3x3"), ((0, 0), (0, 2), (2, 0), (2, 2))),
    ],
)
def test_a_rectangle_is_not_refuted_where_the_argument_fails(start):
    assert why_impossible(start) is None
