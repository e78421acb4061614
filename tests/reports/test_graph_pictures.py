"""Graphs in figures, pages, notebooks, the live page and the game."""

import csv
import json
import random
from itertools import combinations, product
from math import dist
from pathlib import Path

import msgspec
import networkx
import pytest
from playwright.sync_api import expect
from support import events_in
from support.canvas import painted
from support.figures import compiled, texts_in
from support.served import attached

import torus_swarm
from torus_swarm import InputError, Start
from torus_swarm.model.graph.space import parse_graph
from torus_swarm.model.senses import Multiplicity, Senses, occupancy_of
from torus_swarm.reports.layouts import layout_data, layout_of, view_data
from torus_swarm.reports.shapes import Ink

NAMES = ["<b>hub</b>", "=1+1", r"\bad{ 5%", "a_b", "1,2", '"$&#']
WANDER = """
from torus_swarm import Action, Starts, algorithm

@algorithm(sight=1, colours="WR", synchrony="ssync", goal="patrol", starts=Starts(robots=2))
def decide(view):
    return [Action(node, "R") for node in view.neighbours[0]]
"""


@pytest.fixture
def star():
    """A file of a star whose names are markup and formulas, and `wander.py` beside it."""
    Path("wander.py").write_text(WANDER)
    networkx.write_graphml(networkx.star_graph(NAMES), "star.graphml")
    return "star.graphml"


def points_of(graph):
    layout = layout_of(parse_graph(graph))
    return {name: layout.near(layout.cell_of(name)) for name in layout.names}


@pytest.mark.parametrize(
    "graph",
    [
        *("complete:2", "complete:7", "cycle:200", "petersen", "hypercube:4", "hypercube:7"),
        *("bipartite:3x4", "bipartite:1x199", "bipartite:30x30"),
        networkx.path_graph(200),
        networkx.balanced_tree(3, 4),
        networkx.lollipop_graph(12, 40),
        networkx.hexagonal_lattice_graph(3, 4, with_positions=False),
    ],
    ids=str,
)
def test_nodes_keep_their_distance_and_nearly_all_are_named(graph):
    layout, points = layout_of(parse_graph(graph)), points_of(graph).values()
    assert min(dist(*pair) for pair in combinations(points, 2)) > 1.2
    assert len(layout.numbers) >= (1 if len(points) <= 60 else 0.9) * len(points)
    assert max(layout.inner[2] - layout.inner[0], layout.inner[3] - layout.inner[1]) < 90


@pytest.mark.parametrize("seed", range(5))
def test_no_edges_of_a_small_tree_cross(seed):
    rng = random.Random(seed)
    tree = networkx.Graph((node, rng.randrange(node)) for node in range(1, 18))
    points = points_of(tree)

    def straddles(one, other):
        (ax, ay), (bx, by) = one
        sides = [(bx - ax) * (y - ay) - (by - ay) * (x - ax) for x, y in other]
        return sides[0] * sides[1] < 0

    lines = [(points[str(a)], points[str(b)]) for a, b in tree.edges]
    assert not any(straddles(a, b) and straddles(b, a) for a, b in combinations(lines, 2))


def test_a_file_s_coordinates_are_kept_even_where_two_nodes_nearly_coincide():
    graph = networkx.path_graph("abc")
    networkx.set_node_attributes(graph, {"a": (0, 0), "b": (500, 0), "c": (500, 1000)}, "pos")
    assert points_of(graph) == {"a": (0, 2.6), "b": (1.3, 2.6), "c": (1.3, 0)}
    graph.add_node("d", pos=(500.01, 1000))
    graph.add_edge("c", "d")
    points = points_of(graph)
    assert 1.2 < dist(points["c"], points["d"]) < 2 and points["c"][1] < points["b"][1] - 4


@pytest.mark.lab
def test_every_format_keeps_the_names_as_text(star, open_report, need):
    start = [NAMES[1], NAMES[2]]
    faults = "displace:after=1", "crash:after=3"
    run = torus_swarm.run(
        graph=star,
        algorithm="wander.py",
        start=start,
        seed=1,
        faults=faults,
        timeout=20,
        force=True,
    )
    for at in "end", "0-3":
        assert set(NAMES) <= set(texts_in(torus_swarm.report(run, out="figure.svg", at=at)))
        torus_swarm.report(run, out=f"at-{at}.tex", at=at)
    assert min(compiled(need("pdflatex"), "at-end", "at-0-3")[0]) > 5.9
    with torus_swarm.report(run, out="events.csv").open() as file:
        origins = {row["from"] for row in csv.DictReader(file)}
    assert NAMES[0] in origins and "=1+1" not in origins
    assert json.loads(torus_swarm.report(run, out="events.json").read_text())["traceEvents"]
    assert torus_swarm.report(run, out="run.gif").read_bytes().startswith(b"GIF")
    with pytest.raises(InputError, match="Leave --crop out"):
        torus_swarm.report(run, out="figure.svg", crop=True)

    page = open_report(run.run_dir)
    expect(page.locator("#beat-title")).to_contain_text("→ node <b>hub</b>")
    expect(page.locator("#own-frame")).to_be_hidden()
    assert painted(page, "saw", Ink.SIGHT) != [0, 0]
    for key in ["ArrowRight"] * 6 + ["End", "Home", "Space"]:
        page.keyboard.press(key)
    expect(page.locator("#position")).not_to_contain_text("round 0")


def test_the_page_shows_the_robots_that_the_real_view_holds(open_report, write_run):
    rng, graph = random.Random(1), parse_graph(networkx.lollipop_graph(4, 4))
    layout, cases, expected = layout_of(graph), [], []
    for sight, multiplicity, _ in product((None, 1, 2), Multiplicity, range(4)):
        model = graph.model(Senses(sight, multiplicity, "WR"))
        nodes = rng.choices(rng.sample(graph.nodes(), 4), k=6)
        start = Start(graph, tuple(nodes), "".join(rng.choices("WR", k=6)))
        misread = rng.choice([node for node in graph.nodes() if node != nodes[0]])
        view = model.view(occupancy_of(start), nodes[0], 0, start.colours[0], misread)
        counts = view.occupied.astype(int) if view.counts is None else view.counts.copy()
        counts[0] = max(counts[0], 1 + view.multiplicity)
        seen = view.occupied.nonzero()[0]
        expected.append(sorted([n == 0, counts[n], view.colours[n]] for n in seen))
        story = {"layout": layout_data(layout), "view": view_data(model), "model": model.senses}
        story["model"] = msgspec.structs.asdict(model.senses)
        story |= {"start": list(map(layout.cell_of, nodes)), "startColours": list(start.colours)}
        cases.append([story, {"robot": 0, "frame": 0, "misread": layout.cell_of(misread)}])
    script = """async (cases) => {
      const [{ viewOf }, { World }] = [await import("view"), await import("world")];
      return JSON.parse(cases).map(([story, look]) =>
        viewOf(new World(story), look).map((cell) => [cell.isOwn, cell.count, cell.colours]));
    }"""
    shown = open_report(write_run()).evaluate(script, json.dumps(cases))
    assert list(map(sorted, shown)) == expected


@pytest.mark.lab
def test_checks_campaigns_starts_and_views_have_their_pictures(star, open_report):
    check = torus_swarm.verify(graph=[star, "cycle:4"], algorithm="wander.py", classes="any")
    page = open_report(check.folder)
    page.locator("#verdicts a").first.click()
    expect(page.locator("#reason")).to_contain_text("The neglected node is marked")
    assert painted(page, "board", Ink.RED) != [0, 0]
    campaign = torus_swarm.stress(graph=star, algorithm="wander.py", runs=2, workers=1, budget=5)
    assert "tree of 6 nodes" in open_report(campaign.folder).inner_text("body")

    Path("start.txt").write_text("0 0 7\n")
    assert "7" in texts_in(torus_swarm.report("start.txt", graph="petersen", out="start.svg"))
    start = Start(parse_graph("petersen"), ("0", "0", "7"))
    view = start.space.model(Senses(1)).observe(occupancy_of(start), "0").view
    found = torus_swarm.inspect("start.txt", graph="petersen", algorithm="wander.py")
    for shown in start, view, check, found, torus_swarm.read_trace(check.counterexample):
        assert "<img" in shown._repr_html_() and "<b>" not in shown._repr_html_()


@pytest.mark.lab
def test_the_live_page_draws_the_robots_on_the_graph(star, browser):
    flags = {"graph": star, "algorithm": "wander.py", "start": NAMES[1:3], "force": True}
    with (
        torus_swarm.launch(duration="5m", delay="50ms", **flags) as swarm,
        attached(swarm.run_dir) as server,
        browser.new_page() as page,
    ):
        problems = []
        page.on("pageerror", problems.append)
        page.goto(server.address)
        expect(page.locator("#title")).to_have_text("2 robots on a tree of 6 nodes")
        expect(page.locator("#totals")).not_to_contain_text("0move")
        assert [0, 0] not in (painted(page, "board", ink) for ink in (Ink.WALL, Ink.ROBOT))
        assert not problems


@pytest.mark.lab
def test_the_player_picks_among_neighbours_that_look_alike(star, play):
    Path("start.txt").write_text(f"{json.dumps(NAMES[0])} a_b\n")
    player = play("start.txt", "--graph", star, "--algorithm", "wander.py", "--tolerate=displace")
    page = player.page
    player.press("l")
    expect(page.locator("#deeds button.main")).to_have_count(5)
    page.locator("#deeds button", has_text="node 1,2").click()
    player.sees("robot-title", "Robot 0 on node 1,2")
    player.click_node("board", 0, 2)
    assert page.input_value("#fault-node") == NAMES[2]
    page.click("#inject")
    player.sees("robot-title", f"Robot 0 on node {NAMES[2]}")
    assert [move["to"] for move in events_in(player.save(), "move")] == ["1,2"]
    player.press("w")
    player.sees("aim", "You won")

    player.press("e")
    expect(page.locator("#cols")).to_be_hidden()
    player.click_node("draft", 0, 5)
    page.click("#begin")
    player.sees("title", "3 robots on a tree of 6 nodes")
    Path("pair.txt").write_text("a_b a_b\n")
    player.wait()
    player.load("pair.txt")
    player.sees("robot-title", "Robot 0 on node a_b")
