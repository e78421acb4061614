"""The verdict that covers every larger size is given only where it is true."""

import random
from collections import Counter

import pytest
from support.searching import dynamics_of, starts_of_a_size

import torus_swarm
from torus_swarm import ALGORITHMS, Action, Move, Starts, Torus
from torus_swarm.checker.search.search import Search
from torus_swarm.checker.verifying.larger import covers_larger_sizes


def checked(algorithm, torus, robots, model="async", tolerate=None, classes="any"):
    """Whether it holds, whether that covers larger sizes, and the most moves."""
    dynamics = dynamics_of(algorithm, torus, model, tolerate, thorough=False)
    selection, starts = starts_of_a_size(dynamics, algorithm, robots, classes)
    search = Search(dynamics, starts)
    outcome = search.run(10**6)
    assert starts and not outcome.limit
    holds = not outcome.counterexample
    covers = holds and covers_larger_sizes(dynamics, selection, search.graph.keys)
    return holds, covers, outcome.worst_case_moves


def like_myopic_ring(unless, **more):
    starts = Starts(towers=True, connected=1, unless=unless)
    claims = {"goal": "gather-eventually", "starts": starts} | more
    declare = torus_swarm.algorithm(sight=1, multiplicity="none", colours="WRB", **claims)
    return declare(lambda view: ALGORITHMS["myopic-ring"](view))


def is_even(start):
    return len(set(start.robots)) % 2 == 0


@pytest.mark.parametrize(
    ("name", "robots", "small", "larger"),
    [
        ("myopic-ring", 5, Torus.ring(8), [Torus.ring(9), Torus.ring(70)]),
        ("myopic-torus", 3, Torus(6, 6), [Torus(6, 7), Torus(11, 9)]),
        ("myopic-torus", 5, Torus(8, 8), [Torus(8, 9)]),
    ],
)
def test_larger_sizes_have_the_same_verdict_and_worst_case(name, robots, small, larger):
    holds, covers, moves = checked(name, small, robots)
    assert holds and covers
    assert {checked(name, torus, robots) for torus in larger} == {(True, True, moves)}


def test_robots_that_meet_by_going_round_the_ring_are_not_generalised():
    @torus_swarm.algorithm(
        sight=1, colours="AB", orientation="compass", starts=Starts(pictures=["AB"])
    )
    def wrong_way(view):
        is_beside_another = view.occupied[0, 1] or view.occupied[0, -1]
        return Move.RIGHT if view.colour == "B" and is_beside_another else Move.STAY

    rings = (Torus.ring(nodes).oriented("compass") for nodes in (3, 9))
    assert [checked(wrong_way, ring, 2)[:2] for ring in rings] == [(True, False), (False, False)]


def test_a_walk_round_the_ring_is_not_generalised_though_it_starts_far_from_the_wrap():
    @torus_swarm.algorithm(
        sight=1, colours="AB", orientation="compass", starts=Starts(pictures=["AB"])
    )
    def away(view):
        return Move.RIGHT if view.colour == "B" and not view.multiplicity else Move.STAY

    assert checked(away, Torus.ring(20).oriented("compass"), 2) == (True, False, 19)


def test_a_start_that_is_lawful_only_on_a_larger_ring_is_not_covered():
    algorithm = like_myopic_ring(lambda start: is_even(start) and start.torus.size < 30)
    assert checked(algorithm, Torus.ring(12), 4)[:2] == (True, False)
    assert not checked(algorithm, Torus.ring(30), 4)[0]
    assert checked(like_myopic_ring(is_even), Torus.ring(12), 4)[:2] == (True, True)


def test_a_distance_round_the_wrap_shows_the_size():
    def unless(start):
        return is_even(start) and start.torus.distance((0, 0), (0, 11)) < 11

    assert checked(like_myopic_ring(unless), Torus.ring(12), 4)[:2] == (True, False)


@pytest.mark.parametrize(
    ("claims", "question"),
    [
        ({"invariant": lambda placement: placement.torus.size < 30}, {}),
        ({"goal": "reach", "target": lambda placement: placement.torus.size < 30}, {}),
        ({"goal": "safe"}, {"tolerate": "displace"}),
        ({}, {"classes": "symmetric"}),
    ],
    ids=["invariant", "target", "displace", "classes"],
)
def test_what_depends_on_the_size_is_not_generalised(claims, question):
    algorithm = like_myopic_ring(is_even, **claims)
    assert checked(algorithm, Torus.ring(12), 3, **question)[:2] == (True, False)


@pytest.mark.lab
@pytest.mark.usefixtures("known_to_be_pure")
def test_whenever_a_generated_algorithm_is_generalised_larger_rings_agree():
    outcomes = Counter()
    for seed in range(30):
        rng = random.Random(seed)

        def decide(view, seed=seed):
            dice = random.Random(f"{seed} {view}")
            if view.occupied.sum() == 1 and view.multiplicity:
                return Move.STAY
            towards = Move.RIGHT if view.occupied[0, 1 : view.sight + 1].any() else Move.LEFT
            moves = [towards] * 5 + [Move.STAY, Move.LEFT, Move.RIGHT]
            return Action(dice.choice(moves)) if view.colour == "A" else Move.STAY

        starts = Starts(pictures=rng.sample(["AB", "A.B", "B.A", "A..B"], 2))
        algorithm = torus_swarm.algorithm(sight=rng.choice([1, 2, 3]), colours="AB", starts=starts)(
            decide
        )
        ring = Torus.ring(rng.randrange(5, 12)).oriented("compass")
        holds, covers, moves = checked(algorithm, ring, 2, "fsync")
        if not holds:
            continue
        larger = [Torus.ring(ring.size + more).oriented("compass") for more in (1, 8)]
        agree = {checked(algorithm, each, 2, "fsync")[::2] for each in larger} == {(True, moves)}
        assert agree or not covers
        outcomes[holds, covers, agree] += 1
    assert outcomes[True, True, True] and outcomes[True, False, False]
