"""The checker against an unreduced search, and against algorithms that are wrong on purpose."""

import random
from collections import Counter
from itertools import combinations

import pytest
from support import GAP, HASTY, algorithm_file
from unreduced import Unreduced

from torus_swarm import Move, decide, is_rigid, read_trace, replay, verify, view_key
from torus_swarm.checker.census import fewest_classes, rigid_classes
from torus_swarm.checker.expansion import Problem
from torus_swarm.checker.models import Model
from torus_swarm.checker.search import Limits, Search
from torus_swarm.checker.states import decode, key_of_start, pack, wide
from torus_swarm.files.events import Moved
from torus_swarm.model.start import Start, random_start
from torus_swarm.model.torus import Torus
from torus_swarm.model.view import grid_of
from torus_swarm.robot.source import BUILT_IN, find_algorithm
from torus_swarm.runtime.workers import local_pool


@pytest.fixture(scope="module")
def pool():
    with local_pool(2) as pool:
        yield pool


def search_from(start, source, model, pool):
    key = key_of_start(start)
    search = Search(
        Problem(source, wide(start.torus), model), start.torus, [key], pool, {key: start}
    )
    return search, search.run(Limits(10**6), lambda states: None)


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
def test_the_census_matches_counts_made_by_brute_force(torus, counts, pool):
    found = {k: sum(map(len, rigid_classes(Torus.parse(torus), k, pool))) for k in counts}
    assert found == counts
    assert all(fewest_classes(Torus.parse(torus), k) <= counts[k] for k in counts)


@pytest.mark.parametrize("torus", [Torus(4, 4), Torus(3, 5)])
def test_the_census_on_square_and_tiny_tori(torus, pool):
    grids = (grid_of(torus, [(0, 0), *others]) for others in combinations(torus.nodes()[1:], 4))
    classes = {
        max(view_key(grid, node) for node in torus.nodes() if grid[node])
        for grid in grids
        if is_rigid(grid)
    }
    assert sum(map(len, rigid_classes(torus, 5, pool))) == len(classes) > 0


@pytest.mark.parametrize("model", Model)
@pytest.mark.parametrize(("torus", "robots"), [("5x6", 3), ("6x5", 5), ("5x7", 6), ("5x6", 7)])
def test_the_protocol_reaches_what_it_reaches_in_an_unreduced_search(torus, robots, model, pool):
    for seed in range(4):
        start = random_start(Torus.parse(torus), robots, seed)
        search, outcome = search_from(start, BUILT_IN, model, pool)
        plain = Unreduced(start.torus, start.robots, decide, model)
        assert plain.holds()
        assert outcome.counterexample is None
        assert outcome.worst_case_moves == plain.worst_case_moves()
        states = [decode(key, wide(start.torus)) for key in search.graph.keys]
        placements = [Start(start.torus, nodes) for nodes in plain.placements()]
        shapes = {key_of_start(Start(p.torus, tuple(set(p.robots)))) for p in placements}
        assert {pack(state.rings, wide(start.torus).cols) for state in states} == shapes


def arbitrary_algorithm(seed):
    """Mostly towards the nearest robot, else anything. Some gather, and the rest fail every way."""

    def algorithm(view):
        rng = random.Random(f"{seed} {view}")
        rows, cols = view.occupied.shape
        others = [
            ((r + 1) % rows - 1, (c + 1) % cols - 1)
            for r, c in zip(*view.occupied.nonzero(), strict=True)
        ][1:]
        if not others or (view.multiplicity and rng.random() < 0.97):
            return Move.STAY
        if rng.random() < 0.04:
            return rng.choice(list(Move))
        here = (0, 0)
        goal = max([here, *others], key=lambda node: view_key(view.occupied, node))
        drow, dcol = others[0] if len(others) == 1 else goal
        return Move((max(-1, min(1, drow)), 0) if drow else (0, max(-1, min(1, dcol))))

    return algorithm


@pytest.mark.parametrize("model", Model)
def test_verdicts_agree_with_an_unreduced_search(model, pool):
    endings = set()
    for seed in range(36):
        torus, algorithm = (
            [Torus(3, 4), Torus(4, 3), Torus(3, 3)][seed % 3],
            arbitrary_algorithm(seed),
        )
        start = Start(torus, tuple(random.Random(seed).choices(torus.nodes(), k=3)))
        found = search_from(start, find_algorithm(algorithm), model, pool)[1].counterexample
        assert (found is None) == Unreduced(torus, start.robots, algorithm, model).holds(), seed
        endings.add(found and found.events[-1].verdict)
    assert {None, "livelock"} <= endings


def test_state_counts_do_not_depend_on_the_workers():
    results = [verify(torus="5x6", robots="3-5", workers=workers) for workers in (1, 3)]
    assert [(r.starts, r.states, r.worst_case_moves) for r in results] == [(1325, 1517, 18)] * 2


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
    assert Unreduced(Torus(5, 6), start, algorithm, "async").holds()


def test_an_algorithm_that_is_no_pure_function_gets_a_warning():
    algorithm = algorithm_file("import random\nreturn random.choice(list(Move))")
    assert "different answers" in verify(robots=3, algorithm=algorithm).warning


def test_a_failure_that_cannot_be_retraced_leaves_the_check_incomplete():
    # It repeats each answer once, so only the walk back to the failure shows the change.
    asked = Counter()

    def algorithm(view):
        asked[str(view)] += 1
        return Move.STAY if asked[str(view)] > 2 or view.multiplicity else decide(view)

    result = verify(start=GAP, algorithm=algorithm, workers=1)
    assert (result.verdict, result.counterexample) == ("incomplete", None)
    assert "could not be retraced" in result.reason
    assert "different answers" in result.warning
