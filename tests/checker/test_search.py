"""The census, and the checker against algorithms that are wrong on purpose."""

from collections import Counter
from itertools import combinations, combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest
from support import GAP, HASTY, algorithm_file, cli
from support.searching import dynamics_of, starts_of_a_size
from support.unreduced import Unreduced

import torus_swarm
from torus_swarm import (
    Action,
    Move,
    Start,
    Starts,
    Torus,
    decide,
    is_rigid,
    read_trace,
    replay,
    verify,
    view_key,
)
from torus_swarm.checker.starts.census import fewest_classes
from torus_swarm.files.events import Moved
from torus_swarm.model.forms import rings_of_grid, standard_form
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.start import form_of
from torus_swarm.model.symmetry import every_symmetry
from torus_swarm.model.view import grid_of


def count_classes(torus, robots, classes="rigid", algorithm=decide):
    dynamics = dynamics_of(algorithm, Torus.parse(torus))
    selection, starts = starts_of_a_size(dynamics, algorithm, robots, classes)
    assert fewest_classes(selection) <= len(starts) == len(set(starts))
    return len(starts)


@pytest.mark.parametrize(
    ("torus", "counts"),
    [
        ("5x6", {3: 29, 4: 186, 5: 1110, 6: 4670, 7: 16556, 24: 4664, 26: 180, 27: 24, 28: 0}),
        ("5x7", {3: 37, 4: 321, 5: 2218}),
        ("6x8", {3: 90, 4: 913, 5: 8664}),
        ("5x12", {3: 131, 4: 1864}),
        ("8x10", {3: 255, 4: 4663}),
        ("9x11", {3: 368}),
    ],
)
def test_the_census_matches_counts_made_by_brute_force(torus, counts):
    assert {robots: count_classes(torus, robots) for robots in counts} == counts


@pytest.mark.parametrize(
    ("torus", "robots", "rigid", "impossible", "symmetric"),
    [
        ("5x6", 4, 186, 42, 63),
        ("6x5", 6, 4670, 185, 412),
        ("5x5", 5, 230, 3, 76),
        ("5x5", 7, 2280, 0, 257),
        ("6x6", 4, 165, 52, 65),
        ("6x6", 5, 1207, 0, 248),
    ],
)
def test_the_three_classes_of_starts(torus, robots, rigid, impossible, symmetric):
    names = "rigid", "impossible", "symmetric", "all"
    counts = [count_classes(torus, robots, name) for name in names]
    assert counts == [rigid, impossible, symmetric, rigid + symmetric]


@pytest.mark.parametrize("torus", [Torus.ring(6), Torus(3, 3), Torus(4, 3)], ids=str)
def test_the_census_of_starts_with_towers_and_colours(torus):
    lawful = Starts(towers=True, colours="AB")
    algorithm = torus_swarm.algorithm(colours="ABC", starts=lawful)(lambda view: Move.STAY)
    kinds = [(node, colour) for node in torus.nodes() for colour in "AB"]
    symmetries = every_symmetry(torus)
    classes = {
        min(tuple(sorted((each(node), colour) for node, colour in robots)) for each in symmetries)
        for robots in combinations_with_replacement(kinds, 3)
    }
    assert count_classes(torus, 3, "any", algorithm) == len(classes)


@pytest.mark.parametrize("torus", [Torus(4, 4), Torus(3, 5)])
def test_the_census_on_square_and_tiny_tori(torus):
    grids = (grid_of(torus, [(0, 0), *others]) for others in combinations(torus.nodes()[1:], 4))
    classes = {
        max(view_key(grid, node) for node in torus.nodes() if grid[node])
        for grid in grids
        if is_rigid(grid)
    }
    assert count_classes(torus, 5) == len(classes) > 0


@pytest.mark.parametrize("torus", [Torus.ring(9), Torus(4, 4), Torus(5, 3)], ids=str)
@pytest.mark.parametrize(("gap", "towers"), [(1, False), (2, False), (1, True)])
def test_connected_starts_are_grown_and_none_is_left_out(torus, gap, towers):
    lawful = Starts(connected=gap, towers=towers)
    algorithm = torus_swarm.algorithm(starts=lawful)(lambda view: Move.STAY)

    def is_linked(nodes):
        reached = {nodes[0]}
        for _ in nodes:
            reached |= {n for n in nodes for r in reached if torus.distance(n, r) <= gap}
        return reached == set(nodes)

    ways = (combinations_with_replacement if towers else combinations)(torus.nodes(), 4)
    every = [Start(torus, nodes) for nodes in ways if nodes[0] == (0, 0)]
    linked = [start for start in every if is_linked(start.robots)]
    assert linked == [start for start in every if not algorithm.refuses(start)]
    assert count_classes(torus, 4, "any", algorithm) == len(set(map(form_of, linked)))


def test_connected_starts_on_a_large_torus_are_the_polyominoes():
    algorithm = torus_swarm.algorithm(starts=Starts(connected=1))(lambda view: Move.STAY)
    assert [count_classes("40x40", size, "any", algorithm) for size in (4, 5, 6)] == [5, 12, 35]


@pytest.mark.parametrize("size", ["1x7", "1x64", "1x70", "3x3", "5x6", "6x5", "8x8", "9x9", "4x16"])
def test_many_standard_forms_at_once_are_those_of_one_at_a_time(size):
    space, rng = numbered_space(Torus.parse(size)), np.random.default_rng(1)
    occupied = rng.random((300, space.size)) < rng.random((300, 1))
    occupied[:, 0] = True
    places, symmetries = space.to_standard_form(occupied)
    images = space.images(symmetries, np.arange(space.size))
    for place, flags in enumerate(occupied):
        grid = flags.reshape(space.upright.sides)
        _, readings = standard_form(rings_of_grid(grid), space.upright.cols)
        expected = [[space.number_of(each(n)) for n in space.upright.nodes()] for each in readings]
        assert sorted(images[places == place].tolist()) == sorted(expected)


def test_state_counts_do_not_depend_on_the_workers():
    results = [verify(torus="5x6", robots="3-5", workers=workers) for workers in (1, 3)]
    assert [(r.starts, r.states, r.worst_case_moves) for r in results] == [(1325, 1517, 18)] * 2


@pytest.mark.lab
def test_one_evaluation_for_all_robots_agrees_with_asking_each():
    wrapped = algorithm_file("return torus_swarm.decide(view)")
    fast, plain = (verify(robots="3-4", algorithm=algorithm) for algorithm in (None, wrapped))
    assert (fast.verdict, fast.states, fast.worst_case_moves) == (
        "holds",
        plain.states,
        plain.worst_case_moves,
    )


@pytest.mark.parametrize(
    ("failure", "body"),
    [
        ("stuck", "return Move.STAY if view.occupied.sum() == 2 else torus_swarm.decide(view)"),
        ("livelock", "return Move.UP if view.occupied.sum() == 3 else Move.STAY"),
        ("scattered", "return Move.UP if view.occupied.sum() == 1 else torus_swarm.decide(view)"),
        ("error", "assert not view.multiplicity\nreturn torus_swarm.decide(view)"),
    ],
)
def test_each_kind_of_failure_is_found_and_replays(failure, body):
    start = [(0, 0), (1, 0), (3, 2)] if failure != "livelock" else [(0, 0), (1, 1), (3, 2)]
    result = verify(torus="6x5", start=start, algorithm=algorithm_file(body))
    assert (result.verdict, result.failure) == ("fails", failure)
    assert read_trace(result.counterexample).start.robots == tuple(start)
    assert replay(result.counterexample).verdict == failure


@pytest.mark.lab
def test_an_algorithm_that_is_wrong_only_on_stale_views():
    assert verify(robots="3-4", algorithm=HASTY, model="ssync").verdict == "holds"
    assert verify(robots="3-4", algorithm=HASTY, model="fsync").verdict == "holds"
    result = verify(start=GAP, algorithm=HASTY)
    moves = [
        event for event in read_trace(result.counterexample).events if isinstance(event, Moved)
    ]
    assert result.failure == "stuck"
    assert any(move.stale for move in moves)
    assert len(moves) == 4


def test_a_cycle_that_only_starves_a_robot_is_no_failure():
    # The robot on row 2 paces along it until the one on (0, 1) has joined the tower.
    def algorithm(view):
        others = [node for node in zip(*view.occupied.nonzero(), strict=True) if any(node)]
        if view.multiplicity or not others:
            return Move.STAY
        if len(others) > 1 and others[0][0]:
            return Move.LEFT
        row, col = others[0]
        if row:
            return Move.DOWN if row < 3 else Move.UP
        return Move.RIGHT if col < 3 else Move.LEFT

    start = [(0, 0), (0, 0), (0, 1), (2, 0)]
    result = verify(torus="5x6", start=start, algorithm=algorithm)
    assert (result.verdict, result.worst_case_moves) == ("holds", None)
    declared = torus_swarm.algorithm()(algorithm)
    assert Unreduced([Start(Torus(5, 6), tuple(start))], declared, "async").failing() == [False]


@pytest.mark.parametrize("start", [[(0, 0), (0, 1), (1, 0)], [(0, 5), (0, 4), (1, 5)]])
def test_a_livelock_whose_resting_robot_is_served_last(start):
    def algorithm(view):
        row, column = view.occupied[0, 1:].any(), view.occupied[1:, 0].any()
        if view.occupied.sum() == 1 or view.multiplicity or (row and column):
            return Move.STAY
        if view.occupied[:, 1].any():
            return Move.RIGHT
        if view.occupied[:, -1].any():
            return Move.LEFT
        return Move.DOWN if view.occupied[1, 0] else Move.UP

    result = verify(torus="5x6", start=start, algorithm=algorithm, model="ssync")
    assert (result.verdict, result.failure, result.warning) == ("fails", "livelock", None)
    assert replay(result.counterexample).verdict == "livelock"


@pytest.mark.parametrize(
    "body",
    [
        "return random.choice(list(Move))",
        "return torus_swarm.decide(view) if random.random() < 0.5 else Move.STAY",
        "return torus_swarm.decide(view) if os.urandom(1)[0] < 10 else Move.STAY",
        "leaves = view.occupied.sum() == 1 and random.SystemRandom().random() < 0.1\n"
        "return Move.UP if leaves else torus_swarm.decide(view)",
        "return Move.UP if random.random() < 1e-9 else torus_swarm.decide(view)",
    ],
)
def test_a_random_algorithm_neither_holds_nor_is_stuck(body):
    result = verify(start=GAP, algorithm=algorithm_file(f"import os, random\n{body}"), workers=1)
    assert (result.verdict, result.counterexample) == ("incomplete", None)
    assert "no pure function" in result.reason
    assert "random" in result.warning


def test_a_failure_that_only_memory_caused_leaves_the_check_incomplete():
    # It repeats each answer once, so only later questions show the change.
    asked = Counter()

    def algorithm(view):
        asked[str(view)] += 1
        return Move.STAY if asked[str(view)] > 2 or view.multiplicity else decide(view)

    result = verify(start=GAP, algorithm=algorithm, workers=1)
    assert (result.verdict, result.counterexample) == ("incomplete", None)
    assert "different answers" in result.warning


@pytest.mark.parametrize("model", ["fsync", "ssync"])
def test_a_synchronous_counterexample_is_shown_round_by_round(model):
    # Under FSYNC the two swap places, so they never stand on one node.
    Path("start.txt").write_text("##...")
    arguments = "--start", "start.txt", "--model", model, "--out", "o"
    body = "return Move.RIGHT if view.occupied[0, 1] else Move.LEFT"
    done = cli("verify", *arguments, "--algorithm", algorithm_file(body))
    assert (done.returncode, "round 1" in done.stdout, "stale" in done.stdout) == (1, True, False)
    assert not any(getattr(event, "stale", False) for event in read_trace("o").events)
    if model == "fsync":
        pictures = [line[:9] for line in done.stdout.splitlines() if "round" in line]
        assert all(picture.count("#") == 2 for picture in pictures)
        replayed = replay("o")
        assert (replayed.moves > 1, replayed.stale_moves) == (True, 0)


def test_the_adversary_picks_among_several_moves():
    def algorithm(view):
        return {decide(view), Move.STAY}

    assert verify(start=GAP, algorithm=algorithm).failure == "stuck"


def test_an_invariant_is_checked_in_every_state():
    def no_tower_of_two(placement):
        return 2 not in Counter(placement.robots).values()

    guarded = torus_swarm.algorithm(invariant=no_tower_of_two)(lambda view: decide(view))
    result = verify(start=GAP, algorithm=guarded)
    assert (result.failure, result.scope.goal) == ("violated", "gather, its invariant")
    assert sorted(Counter(read_trace(result.counterexample).positions).values()) == [1, 2]


def test_an_invariant_that_reads_coordinates_is_refused():
    guarded = torus_swarm.algorithm(invariant=lambda at: (4, 4) not in at.robots)(decide)
    with pytest.raises(torus_swarm.InputError, match="Robots have no coordinates"):
        verify(start=GAP, algorithm=guarded)


def test_a_robot_that_owes_a_step_is_not_asked():
    # An A turns B and steps away from the C, so no B ever looks at a C.
    @torus_swarm.algorithm(ring=5, colours="ABC", sight=1, goal="safe")
    def algorithm(view):
        _, ahead, behind = view.colours[0]
        assert view.colour != "B" or "C" not in ahead + behind
        if view.colour == "A":
            return Action(Move.LEFT if ahead else Move.RIGHT, "B")
        return Move.STAY

    start = Start(Torus.ring(5), ((0, 0), (0, 1)), "AC")
    result = verify(start=start, algorithm=algorithm)
    assert (result.verdict, "only that the algorithm always answers" in result.reason) == (
        "holds",
        True,
    )


@pytest.mark.parametrize(("forbidden", "failure"), [(0, "violated"), (1, None)])
def test_an_invariant_sees_a_tall_torus_as_it_was_given(forbidden, failure):
    def share_no_line(placement):
        return len({node[forbidden] for node in placement.robots}) == 2

    guarded = torus_swarm.algorithm(goal="safe", invariant=share_no_line)(lambda view: Move.STAY)
    assert verify(torus="4x3", start=[(0, 0), (0, 1)], algorithm=guarded).failure == failure


def test_a_condition_on_starts_sees_a_tall_torus_as_it_was_given():
    in_one_column = Starts(unless=lambda start: len({col for _, col in start.robots}) > 1)
    algorithm = torus_swarm.algorithm(starts=in_one_column)(lambda view: Move.STAY)
    assert [count_classes(torus, 2, "any", algorithm) for torus in ("6x3", "3x6")] == [3, 1]


def test_a_condition_on_starts_that_reads_coordinates_is_refused():
    on_the_last_node = Starts(unless=lambda start: (0, 5) not in start.robots)
    algorithm = torus_swarm.algorithm(starts=on_the_last_node)(lambda view: Move.STAY)
    with pytest.raises(torus_swarm.InputError, match="Robots have no coordinates"):
        count_classes(Torus.ring(6), 2, "any", algorithm)
