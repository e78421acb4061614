"""Graphs as spaces: anonymous views, symmetries, and the published results."""

import pickle
import random
from collections import Counter
from itertools import combinations, permutations

import networkx
import pytest
from support.searching import dynamics_of, starts_of_a_size

import torus_swarm
from torus_swarm import ALGORITHMS, Action, InputError, Move, Start, Starts, Torus, verify
from torus_swarm.checker.counterexamples.refutation import origins_of
from torus_swarm.checker.search.search import Search
from torus_swarm.model.graph.space import Graph, parse_graph
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.senses import Multiplicity, Senses, occupancy_of
from torus_swarm.model.start import class_of, form_of
from torus_swarm.runtime.messages import REPLIES, Snapshot

pytestmark = pytest.mark.usefixtures("known_to_be_pure")


def some_graphs():
    yield from map(parse_graph, ["petersen", "hypercube:3", "complete:6", "bipartite:3x4"])
    for seed in range(8):
        rng = random.Random(seed)
        edges = [(rng.randrange(node), node) for node in range(1, 12)]
        edges += [rng.sample(range(12), 2) for _ in range(seed * seed)]
        yield Graph([f"n{node}" for node in range(12)], edges)


def renamed(graph, rng):
    """The same graph with its nodes in another order and under other names."""
    place = rng.sample(range(graph.size), graph.size)
    names = [f"x{number}" for number in rng.sample(range(graph.size), graph.size)]
    other = Graph(names, [(place[one], place[two]) for one, two in graph.edges])
    return other, {name: names[place[at]] for at, name in enumerate(graph.names)}


def observed(start, senses):
    model = start.torus.model(senses)
    return model.observe(occupancy_of(start), start.robots[0], start.colours[:1])


@pytest.mark.parametrize("graph", list(some_graphs()), ids=lambda graph: graph.name)
def test_a_view_and_the_meaning_of_its_answers_do_not_depend_on_names(graph):
    rng = random.Random(1)
    for _ in range(25):
        colours = rng.choice(["", "AB"])
        senses = Senses(rng.choice([None, 1, 2]), rng.choice(list(Multiplicity)), colours)
        robots = rng.choices(graph.names, k=rng.randint(1, 5))
        letters = "".join(rng.choices(colours, k=len(robots))) if colours else ""
        other, name_of = renamed(graph, rng)
        view, bearings = observed(Start(graph, tuple(robots), letters), senses)
        same, its_bearings = observed(
            Start(other, tuple(map(name_of.get, robots)), letters), senses
        )
        assert (view, hash(view), str(view)) == (same, hash(same), str(same))
        assert REPLIES.decode(REPLIES.encode(Snapshot.of(1, view))).view() == view
        for answer in view.neighbours[0]:
            steps = bearings.steps_for(answer)
            assert set(map(name_of.get, steps)) == set(its_bearings.steps_for(answer))


def test_what_a_robot_cannot_sense_does_not_tell_its_neighbours_apart():
    start = Start(parse_graph(networkx.path_graph("abcde")), ("c", "b", "b", "d", "e"))
    choices = {}
    for multiplicity, sight in ("local-weak", 1), ("global-weak", 1), ("local-weak", 2):
        _, bearings = observed(start, Senses(sight, Multiplicity(multiplicity)))
        choices[multiplicity, sight] = len(bearings.steps_for(1))
    assert list(choices.values()) == [2, 1, 1]


@pytest.mark.parametrize("text", ["complete:6", "bipartite:2x3", "cycle:6", "bipartite:3x3"])
def test_classes_and_forms_agree_with_a_list_of_all_symmetries(text):
    graph = parse_graph(text)
    nodes, edges = graph.names, set(map(frozenset, graph.graph.edges))
    maps = [dict(zip(nodes, images, strict=True)) for images in permutations(nodes)]
    maps = [each for each in maps if {frozenset(map(each.get, e)) for e in edges} == edges]
    assert graph.symmetries().count() == len(maps)
    for robots in (each for count in (1, 2, 3, 4) for each in combinations(nodes, count)):
        start = Start(graph, robots)
        kept = [each for each in maps if set(map(each.get, robots)) == set(robots)]
        is_rigid = all(each[node] == node for each in kept for node in robots)
        is_free = any(
            all(each[n] != n for n in nodes) and all(power(each, n, prime) == n for n in nodes)
            for each in kept
            for prime in (2, 3, 5)
        )
        assert class_of(start) == (
            "rigid" if is_rigid else "impossible" if is_free else "symmetric"
        )
        images = {frozenset(map(each.get, robots)) for each in maps}
        assert {frozenset(each.robots) for each in start.images()} == images
        forms = {form_of(Start(graph, tuple(each))) for each in images}
        assert [frozenset(dict(form)) in images for form in forms] == [True]


def power(mapping, node, times):
    return power(mapping, mapping[node], times - 1) if times else node


def ring_algorithms(seed, sight):
    """One rule, written once for a ring and once for a cycle."""
    reach = sight or 8

    def goes(ahead, behind):
        dice = random.Random(f"{seed} {ahead} {behind}").random()
        is_nearer = [*ahead, True].index(True) < [*behind, True].index(True)
        return dice < (0.9 if is_nearer else 0.04 * (seed % 3) * any(ahead))

    def on_a_ring(view):
        right = [bool(view.occupied[0, hops]) for hops in range(1, reach + 1)]
        left = [bool(view.occupied[0, -hops]) for hops in range(1, reach + 1)]
        moves = [Move.RIGHT] * goes(right, left) + [Move.LEFT] * goes(left, right)
        return moves if moves and not view.multiplicity else Move.STAY

    def on_a_cycle(view):
        def along(first):
            path = [0, first]
            while len(path) <= reach:
                path += set(view.neighbours[path[-1]]) - {path[-2]}
            return [bool(view.occupied[node]) for node in path[1:]]

        one, other = view.neighbours[0]
        pairs = (one, other), (other, one)
        moves = [ahead for ahead, behind in pairs if goes(along(ahead), along(behind))]
        return moves if moves and not view.multiplicity else Move.STAY

    return [torus_swarm.algorithm(sight=sight)(each) for each in (on_a_ring, on_a_cycle)]


@pytest.mark.parametrize("sight", [None, 1, 2, 3])
def test_a_cycle_gets_the_verdicts_of_a_ring(sight):
    failures = []
    for seed, (model, classes) in enumerate(
        [("async", "any"), ("fsync", "all"), ("ssync", "rigid")]
    ):
        found = []
        spaces = Torus.ring(9), parse_graph("cycle:9")
        for algorithm, space in zip(ring_algorithms(seed, sight), spaces, strict=True):
            dynamics = dynamics_of(algorithm, space, model)
            _, starts = starts_of_a_size(dynamics, algorithm, 3, classes)
            outcome = Search(dynamics, starts, keep_going=True).run(10**6)
            found.append((outcome.starts, outcome.states, len(outcome.failing), outcome.causes))
        assert found[0] == found[1]
        failures.append(found[0][2] / found[0][0])
    assert max(failures) > 0


TREES = {
    "0-1 1-2 0-3 3-4 0-5 5-6": [(21, 3, 4), (35, 0, 6), (35, 0, 7)],
    "0-1 0-2 0-3 1-4 1-5": [(6, 0, 2), (20, 0, 4), (6, 0, 4)],
    "0-1 0-2 2-3 2-4 1-5 5-6 1-7": [(12, 4, 4), (56, 1, 7), (34, 0, 8)],
}
"""For 2, 3 and 4 robots: the lawful starts, those that fail `gather`, and the most moves."""


@pytest.mark.parametrize("edges", TREES)
def test_tree_gather_gives_the_known_counts(edges):
    tree = parse_graph(networkx.Graph(edge.split("-") for edge in edges.split()))
    lenient, found = ALGORITHMS["tree-gather"], []
    strict = torus_swarm.algorithm(multiplicity="none")(
        lambda view: ALGORITHMS["tree-gather"](view)
    )
    for robots in 2, 3, 4:
        every = [Start(tree, each) for each in combinations(tree.names, robots)]
        starts = [start for start in every if not lenient.refuses(start)]
        dynamics = dynamics_of("tree-gather", tree)
        holds = Search(dynamics, origins_of(dynamics, starts)).run(10**6)
        assert not (holds.counterexample or holds.limit)
        dynamics = dynamics_of(strict, tree)
        failing = Search(dynamics, origins_of(dynamics, starts), keep_going=True).run(10**6).failing
        keys = Counter(dynamics.codec.keys(dynamics.states_of(starts)))
        found.append((len(starts), sum(keys[key] for key in failing), holds.worst_case_moves))
    assert found == TREES[edges]


@torus_swarm.algorithm(synchrony="fsync", multiplicity="global-strong", starts=Starts())
def to_an_empty_node(view):
    empty = [node for node in view.neighbours[0] if not view.occupied[node]]
    is_first_round = view.counts.max() == 1 and view.occupied.sum() > 1
    return empty[0] if is_first_round and empty else Move.STAY


@pytest.mark.parametrize("nodes", [4, 5, 7])
def test_on_a_complete_graph_one_empty_node_is_a_meeting_place_and_two_are_not(nodes):
    for empty, holds in (1, True), (2, False):
        dynamics = dynamics_of(to_an_empty_node, parse_graph(f"complete:{nodes}"), "fsync")
        _, starts = starts_of_a_size(dynamics, to_an_empty_node, nodes - empty, "any")
        outcome = Search(dynamics, starts).run(10**6)
        assert (outcome.starts, outcome.limit, not outcome.counterexample) == (1, None, holds)


def test_a_large_star_has_few_states():
    @torus_swarm.algorithm(goal="patrol", starts=Starts(robots=3))
    def wander(view):
        return view.neighbours[0][0]

    result = verify(graph="bipartite:1x29", algorithm=wander, keep_going=True, workers=1)
    assert (result.failure, result.starts, result.states < 100) == ("neglected", 2, True)


def test_a_target_that_names_a_node_is_refused():
    @torus_swarm.algorithm(goal="reach", target=lambda start: "7" not in start.robots)
    def stay(view):
        return Move.STAY

    with pytest.raises(InputError, match="no coordinates"):
        verify(graph="petersen", algorithm=stay, robots=1, workers=1)


@pytest.mark.parametrize("answer", [Move.LEFT, 9, -1, True, "1", 1.0, [], Action(9), None])
def test_an_answer_that_is_no_neighbour_is_an_error(answer):
    dynamics = dynamics_of(torus_swarm.algorithm()(lambda view: answer), parse_graph("petersen"))
    outcome = Search(dynamics, origins_of(dynamics, [Start(dynamics.problem.space, ("0",))])).run(9)
    assert outcome.counterexample.end.verdict == "error"
    assert "instead of Move.STAY or a neighbour" in outcome.counterexample.end.reason


def test_a_graph_survives_its_text_and_a_pickle():
    source = networkx.Graph([("a b", "c/d:e@f"), ("c/d:e@f", (1, 2)), ((1, 2), "x with y,ü")])
    places = [(0, 1.5), (-1e30, 0), (2, 2), (3, 1e-9)]
    networkx.set_node_attributes(source, dict(zip(source, places, strict=True)), "pos")
    graph = parse_graph(source)
    for copy in parse_space(str(graph)), pickle.loads(pickle.dumps(graph)):
        assert copy.names == ("a b", "c/d:e@f", "1_2", "x with y,ü")
        assert (list(copy.positions.values()), copy.edges) == (places, ((0, 1), (1, 2), (2, 3)))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("hypercube:4", networkx.hypercube_graph(4)),
        ("complete:5", networkx.complete_graph(5)),
        ("Bipartite: 3×4", networkx.complete_bipartite_graph(3, 4)),
        ("cycle:9", networkx.cycle_graph(9)),
        ("petersen", networkx.petersen_graph()),
    ],
)
def test_the_named_graphs_are_those_of_networkx(ours, theirs):
    assert networkx.is_isomorphic(parse_graph(ours).graph, theirs)
