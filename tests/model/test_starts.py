from collections import Counter
from itertools import islice

import pytest

from torus_swarm import ALGORITHMS, InputError, Starts, is_rigid, symmetries
from torus_swarm.model.families import FAMILIES, family_start, mixed_starts
from torus_swarm.model.start import Start, random_start
from torus_swarm.model.torus import Torus
from torus_swarm.model.view import grid_of


@pytest.mark.parametrize("text", ["5x6", "5X6", "5×6", " 5 x 6 ", (5, 6)])
def test_sizes_as_people_type_them(text):
    assert Torus.parse(text) == Torus(5, 6)


@pytest.mark.parametrize("text", ["5", "5x", "-5x6", "5x6x7", "2x6", "5x201", "9" * 5000 + "x6"])
def test_bad_sizes(text):
    with pytest.raises(InputError):
        Torus.parse(text)


@pytest.mark.parametrize("robots", range(3, 28))
def test_random_starts_are_rigid_at_every_density(robots):
    start = random_start(Torus(5, 6), robots, seed=robots)
    assert len(set(start.robots)) == robots
    assert ALGORITHMS["paper"].refuses(start) is None


def test_the_seed_decides_the_start():
    # Saved scenarios name a start by its seed, so this must never change.
    expected = ((0, 2), (0, 3), (0, 4), (1, 2), (3, 0), (4, 0), (4, 1), (4, 3))
    assert random_start(Torus(5, 6), 8, seed=1).robots == expected
    assert random_start(Torus(5, 6), 8, seed=2).robots != expected


def test_a_start_on_an_axis_can_be_rigid():
    assert ALGORITHMS["paper"].refuses(Start(Torus(5, 6), ((2, 0), (2, 1), (2, 3)))) is None


@pytest.mark.parametrize("torus", [Torus(6, 8), Torus(9, 5)])
def test_every_family_gives_rigid_starts(torus):
    drawn = list(islice(mixed_starts(torus, list(range(3, torus.size - 2)), seed=0), 110))
    assert {family for family, _ in drawn} == set(FAMILIES)
    assert all(
        is_rigid(start.grid) and len(set(start.robots)) == len(start.robots) for _, start in drawn
    )


def ring_counts(start):
    return [sum(row == ring for row, _ in start.robots) for ring in range(start.torus.rows)]


def is_one_robot_from(kind, start):
    nodes, torus = set(start.robots), start.torus
    others = (
        nodes - {one} | {to}
        for one in nodes
        for to in torus.nodes()
        if torus.distance(one, to) <= 1
    )
    fewer = (nodes - {one} for one in nodes)
    grids = (grid_of(torus, near) for near in (*fewer, *others))
    return any(kind in str(each) for grid in grids for each in symmetries(grid))


@pytest.mark.parametrize(
    ("family", "robots", "has_its_trait"),
    [
        ("near-mirror", 10, lambda start: is_one_robot_from("mirror", start)),
        ("near-glide", 10, lambda start: is_one_robot_from("glide", start)),
        ("near-half-turn", 10, lambda start: is_one_robot_from("half-turn", start)),
        ("near-period", 12, lambda start: is_one_robot_from("translation", start)),
        ("full-rings", 22, lambda start: sorted(ring_counts(start))[-2] >= 7),
        ("tied-rings", 14, lambda start: Counter(ring_counts(start))[max(ring_counts(start))] > 1),
        ("equal-sides", 14, lambda start: ring_counts(start)[1] == ring_counts(start)[-1] > 0),
        ("symmetric-gamma", 16, lambda start: len(symmetries(start.grid[:-1])) > 1),
        ("on-axis", 5, lambda start: len(symmetries(start.grid)) > 1),
        ("later-stage", 9, lambda start: ring_counts(start)[-1] <= 1 <= ring_counts(start)[1] <= 3),
    ],
)
def test_families_have_their_trait(family, robots, has_its_trait):
    starts = [
        start for seed in range(6) if (start := family_start(family, Torus(6, 8), robots, seed))
    ]
    assert len(starts) >= 3
    assert all(map(has_its_trait, starts))


@pytest.mark.parametrize("torus", [Torus(5, 6), Torus(6, 5)], ids=str)
def test_a_picture_of_the_whole_torus_is_laid_one_way_only(torus):
    whole = Starts(pictures=["##.#../....../#...../....../......"])
    (laid,) = whole.pictured(torus, 4, "")
    assert max(node[torus.cols > torus.rows] for node in laid.robots) == 3
    assert len(Starts(pictures=["##.#/..../#..."]).pictured(torus, 4, "")) == 2
