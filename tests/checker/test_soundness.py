"""The checker against an unreduced search, on generated algorithms in every model."""

import os
import random
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import product, starmap

import pytest
from support.schedules import assert_is_a_real_schedule
from support.searching import dynamics_of
from support.unreduced import STAY, TooLarge, Unreduced

import torus_swarm
from torus_swarm import ALGORITHMS, Action, Move, Start, Torus
from torus_swarm.checker.counterexamples.refutation import origins_of
from torus_swarm.checker.search.search import Search, with_fewest_faults
from torus_swarm.model.draws import draw_start
from torus_swarm.model.goals import GOALS
from torus_swarm.model.graph.space import Graph
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.senses import Multiplicity, Synchrony
from torus_swarm.model.start import form_of, random_start

pytestmark = pytest.mark.usefixtures("known_to_be_pure")

CASES = int(os.environ.get("TORUS_SWARM_CASES", 14))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.lab)


# A round has many outcomes, which makes the unreduced search slow.
MODELS = [Synchrony.ASYNC, slow(Synchrony.SSYNC), slow(Synchrony.FSYNC), slow(Synchrony.SEQUENTIAL)]


def searched(starts, algorithm, model):
    """The outcome, the placements that were reached, and which starts fail."""
    dynamics = dynamics_of(algorithm, starts[0].torus, model)
    search = Search(dynamics, origins_of(dynamics, starts), keep_going=True)
    outcome = search.run(10**6)
    failing = [key in outcome.failing for key in dynamics.codec.keys(dynamics.states_of(starts))]
    return outcome, dynamics.starts_of(search.graph.keys), failing


def assert_same_placements(reached, plain):
    unreduced = (
        Start(plain.torus, tuple(node for node, _ in each), "".join(colour for _, colour in each))
        for each in plain.placements()
    )
    assert set(map(form_of, reached)) == set(map(form_of, unreduced))


def compare(starts, algorithm, model, most_states=100_000):
    """Returns how many starts fail and hold."""
    plain = Unreduced(starts, algorithm, model, most_states)
    outcome, reached, failing = searched(starts, algorithm, model)
    assert outcome.limit is None
    assert failing == plain.failing()
    if found := outcome.counterexample:
        assert_is_a_real_schedule(found, algorithm)
        if found.faults and algorithm.declaration.collisions:
            dynamics = dynamics_of(algorithm, starts[0].torus, model)
            fewest, _ = with_fewest_faults(dynamics, origins_of(dynamics, starts), found, 10**6)
            assert fewest.faults == plain.fewest_faults()
    else:
        assert_same_placements(reached, plain)
    return Counter(failing)


def generated(seed, goal, tolerates=(), space=None):
    """An arbitrary function of the view in an arbitrary model, with some starts."""
    rng = random.Random(f"{seed} {goal}")
    torus = rng.choice([*map(Torus.ring, (3, 3, 4, 4, 5)), Torus(3, 3), Torus(4, 3)])
    robots = rng.choice([2, 2, 3] if torus.size <= 4 else [1, 2, 2])
    if goal == "explore" and not torus.is_ring:
        torus, robots = Torus(3, 3), 1  # The sets of visited nodes would be too many.
    colours = rng.choice(["", "", "AB", "AB", "ABC"] if robots * torus.size < 12 else ["", "AB"])
    if tolerates:
        torus = torus if torus.is_ring or seed % 4 == 0 else Torus.ring(4)
        robots = max(robots, 2) if torus.is_ring or goal != "explore" else 1
        colours = colours or "AB" * ("recolour" in tolerates)
    if space:
        torus, robots = space, 1 if goal == "explore" and space.size > 6 else 2
    activity = rng.choice([0.1, 0.25, 0.6, 1] if goal in ("explore", "safe") else [0.3, 0.7, 1])
    restful = goal.startswith("gather") and rng.random() < 0.8

    @cache
    def decide(view):
        counts = None if view.counts is None else view.counts.tolist()
        dice = random.Random(f"{seed} {view} {view.multiplicity} {counts}")
        if dice.random() > activity or (restful and view.occupied.sum() == 1):
            blinks = colours and dice.random() < 0.1
            return Action(colour=dice.choice(colours)) if blinks else Move.STAY
        if torus.kind == "graph":
            moves = view.neighbours[0]
        else:
            moves = [Move(step) for step in torus.steps if not view.walls[step]]
        return [
            Action(dice.choice([*moves, *moves, Move.STAY]), dice.choice([None, *colours]))
            for _ in range(dice.choice([1, 1, 1, 2]))
        ]

    def at_most_two_on_a_node(placement):
        return max(map(placement.robots.count, placement.robots)) < 3

    def target(placement):
        distances = sorted(starmap(torus.distance, product(placement.robots, repeat=2)))
        return random.Random(f"{seed} {distances} {sorted(placement.colours)}").random() < 0.75

    algorithm = torus_swarm.algorithm(
        sight=rng.choice([None, 1, 2]),
        multiplicity=rng.choice(list(Multiplicity)),
        colours=colours,
        count_colours=rng.random() < 0.5,
        goal=goal,
        target=target if goal == "reach" else None,
        tolerates=tolerates,
        collisions=rng.random() < (0.4 if goal == "safe" else 0.85),
        invariant=rng.choice([None, None, at_most_two_on_a_node]),
    )(decide)
    starts = [
        Start(
            torus,
            tuple(rng.choices(torus.nodes(), k=robots)),
            "".join(rng.choices(colours, k=robots)) if colours else "",
        )
        for _ in range(6)
    ]
    return algorithm, starts


def mutated(name, seed):
    """A published algorithm that answers otherwise on a few views, so it may well still hold."""
    original = ALGORITHMS[name]
    declaration, senses = original.declaration, original.declaration.senses

    def decide(view):
        dice = random.Random(f"{seed} {view}")
        if dice.random() < 0.06:
            move = dice.choice([Move.LEFT, Move.RIGHT, Move.STAY])
            return Action(move, dice.choice([None, *senses.colours]))
        return ALGORITHMS[name](view)

    return torus_swarm.algorithm(
        sight=senses.sight,
        multiplicity=senses.multiplicity,
        colours=senses.colours,
        count_colours=senses.count_colours,
        goal=declaration.goal,
        collisions=declaration.collisions,
    )(decide)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("goal", GOALS)
def test_generated_algorithms_get_the_verdicts_of_an_unreduced_search(goal, model):
    verdicts = Counter()
    for seed in range(CASES):
        algorithm, starts = generated(seed, goal)
        with suppress(TooLarge):
            verdicts += compare(starts, algorithm, model, most_states=1500)
    assert verdicts[True] and verdicts.total() >= 2 * CASES


SHAPES = ["1x4", "3x3", "4x3", "line 4", "grid 2x2", "grid 3x2", "grid 3x3", "grid .@./.../..."]


@pytest.mark.parametrize("orientation", ["none", slow("chirality"), slow("compass")])
@pytest.mark.parametrize("shape", SHAPES)
def test_generated_algorithms_in_every_space(shape, orientation):
    space, verdicts = parse_space(f"{shape} with {orientation}"), Counter()
    for case in range(CASES // 2):
        rng = random.Random(f"{space} {case}")
        claim = rng.choice([(), (), (), [rng.choice(["displace", "misread", "byzantine"])]])
        algorithm, starts = generated(case, rng.choice(list(GOALS)), claim, space)
        with suppress(TooLarge):
            verdicts += compare(starts[:3], algorithm, rng.choice(list(Synchrony)), 30 * CASES)
    assert verdicts


def generated_graph(rng):
    """A small one, most often with some symmetry."""
    if rng.random() < 0.3:
        return parse_space(f"graph {rng.choice(['complete:4', 'bipartite:2x3', 'cycle:5'])}")
    nodes = rng.randint(2, 6)
    edges = [(rng.randrange(node), node) for node in range(1, nodes)]
    edges += [rng.sample(range(nodes), 2) for _ in range(rng.choice([0, 0, 1, 3]))]
    return Graph(rng.sample("abcdef", nodes), edges)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("is_under_faults", [False, True])
def test_generated_algorithms_on_generated_graphs(is_under_faults, model):
    """The algorithms answer by the very numbers in their views, and so would use any leak."""
    verdicts = Counter()
    for case in range(2 * CASES):
        rng = random.Random(f"{model} {is_under_faults} {case}")
        faults = ["crash", "displace", "misread", "byzantine", "recolour"]
        claim = [faults[case % len(faults)]] if is_under_faults else ()
        graph = generated_graph(rng)
        algorithm, starts = generated(case, rng.choice(list(GOALS)), claim, graph)
        if not claim and graph.size < 5:
            starts = [each.only([0, 1, 1]) for each in starts]
        with suppress(TooLarge):
            verdicts += compare(starts[:3], algorithm, model, 60 * CASES)
    assert verdicts[True] and verdicts[False] and verdicts.total() >= CASES


CLAIMS = [
    ["crash"],
    ["crash:most=2,where=one-node,meet=all"],
    ["displace"],
    ["recolour"],
    ["misread"],
    ["byzantine"],
    slow(["crash:meet=all", "misread:most=2", "recolour"]),
]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("claim", CLAIMS, ids=" ".join)
def test_generated_algorithms_under_faults(claim, model):
    # Several faults and pending moves together make even the smallest case large.
    verdicts, room = Counter(), 9 if len(claim) > 1 and model is Synchrony.ASYNC else 1
    for seed, goal in product(range(CASES // 7), GOALS):
        algorithm, starts = generated(seed, goal, claim)
        with suppress(TooLarge):
            verdicts += compare(starts[:2], algorithm, model, 50 * CASES * room)
    assert verdicts.total() >= CASES // 7


@pytest.mark.parametrize(
    ("name", "ring", "robots", "model"),
    [
        slow("min-repaired", 10, 3, "fsync"),
        slow("min-repaired", 10, 3, "async"),
        slow("ring-three", 5, 3, "async"),
        ("ring-three", 6, 3, "ssync"),
        slow("myopic-ring", 5, 3, "async"),
        slow("myopic-ring", 5, 4, "fsync"),
        ("ring-patrol", 6, 2, "fsync"),
        slow("ring-explore", 6, 3, "fsync"),
        slow("ring-explore", 3, 3, "ssync"),
        slow("ring-explore", 3, 3, "async"),
    ],
)
def test_changed_published_algorithms_hold_and_fail_where_they_should(name, ring, robots, model):
    original, verdicts = ALGORITHMS[name], Counter()
    colours = original.declaration.senses.colours
    starts = [draw_start(original.starts, colours, Torus.ring(ring), robots, s) for s in range(3)]
    for seed in range(CASES):
        with suppress(TooLarge):
            verdicts += compare(starts, mutated(name, seed), Synchrony(model), 2000 * robots)
    assert verdicts[True] and verdicts[False]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("torus", "robots"), [("5x6", 3), ("6x5", 5), slow("5x7", 6), slow("5x6", 7)]
)
def test_the_protocol_reaches_what_it_reaches_in_an_unreduced_search(torus, robots, model):
    paper = ALGORITHMS["paper"]
    for seed in range(4):
        starts = [random_start(Torus.parse(torus), robots, seed)]
        outcome, reached, _ = searched(starts, paper, model)
        plain = Unreduced(starts, paper, model)
        assert (plain.failing(), outcome.counterexample) == ([False], None)
        assert outcome.worst_case_moves == plain.worst_case_moves()
        assert_same_placements(reached, plain)


def towards_a_leader(seed):
    """Mostly towards the robot with the largest view. Some gather, and the rest fail every way."""

    @torus_swarm.algorithm()
    def decide(view):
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
        goal = max([STAY, *others], key=lambda node: torus_swarm.view_key(view.occupied, node))
        drow, dcol = others[0] if len(others) == 1 else goal
        return Move((max(-1, min(1, drow)), 0) if drow else (0, max(-1, min(1, dcol))))

    return decide


@pytest.mark.lab
@pytest.mark.parametrize("model", ["async", "ssync", "fsync"])
def test_three_robots_on_small_tori(model):
    verdicts = Counter()
    for seed in range(36):
        torus = [Torus(3, 4), Torus(4, 3), Torus(3, 3)][seed % 3]
        start = Start(torus, tuple(random.Random(seed).choices(torus.nodes(), k=3)))
        with suppress(TooLarge):
            verdicts += compare([start], towards_a_leader(seed), model, 12_000)
    assert verdicts[True] and verdicts[False]


@pytest.mark.parametrize("keep_rows", [False, True])
@pytest.mark.parametrize(
    "torus", [Torus.ring(5), slow(Torus(3, 3)), slow(Torus(3, 4)), slow(Torus(4, 3))], ids=str
)
def test_one_evaluation_of_generated_orders_serves_all_robots(torus, keep_rows):
    for seed in range(CASES // 3):

        @torus_swarm.from_orders(keep_rows=keep_rows, goal="safe")
        def decide(configuration, seed=seed):
            dice, steps = random.Random(f"{seed} {configuration}"), torus.steps
            return [
                torus_swarm.Order(dice.choice(configuration.nodes), step, "r", dice.random() < 0.5)
                for step in dice.sample(steps, dice.choice([0, 1, 1, 2]))
            ]

        start = Start(torus, tuple(random.Random(seed).choices(torus.nodes(), k=3)))
        assert compare([start], decide, Synchrony.SSYNC) == {False: 1}
