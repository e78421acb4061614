import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT
from support.departures import SHOWS, moments

from torus_swarm import ALGORITHMS, Move, View, decide, verify
from torus_swarm.model.forms import rings_of
from torus_swarm.model.start import Start
from torus_swarm.model.symmetry import frames, world_step
from torus_swarm.model.torus import Torus
from torus_swarm.model.view import grid_of, view_at
from torus_swarm.robot.algorithms.paper.names import PaperClass, PaperRule

PAGE = (ROOT / "docs/results/protocol.md").read_text()


def explain(torus, nodes):
    return decide.rulebook.explain(torus, rings_of(nodes, torus.rows))


@st.composite
def configurations(draw):
    """Any at all, as faults and --force can make them: symmetric, or on a tiny or square torus."""
    torus = Torus(draw(st.integers(3, 9)), draw(st.integers(3, 9)))
    rows = draw(st.lists(st.integers(0, torus.rows - 1), min_size=1, max_size=5))
    return torus, draw(
        st.sets(
            st.tuples(st.sampled_from(rows), st.integers(0, torus.cols - 1)),
            min_size=1,
            max_size=25,
        )
    )


@pytest.mark.lab
@settings(max_examples=400)
@given(configurations(), st.booleans())
def test_robots_obey_exactly_the_orders_whatever_their_mirror_image(configuration, in_a_tower):
    torus, nodes = configuration
    grid, orders = grid_of(torus, nodes), explain(torus, nodes).orders
    for node in nodes:
        mirrors = frames(torus)[:4]
        steps = {world_step(decide(view_at(grid, node, f, in_a_tower)).value, f) for f in mirrors}
        ordered = {o.step for o in orders if o.node == node and not (o.lone_only and in_a_tower)}
        assert steps == (ordered or {(0, 0)})


def test_robots_stay_where_no_rule_applies():
    assert decide(View(np.ones((5, 6), dtype=bool), False)) is Move.STAY
    assert decide(View(grid_of(Torus(5, 6), [(0, 0), (2, 3)]), True)) is Move.STAY


def test_a_tall_torus_is_explained_in_its_own_coordinates():
    seen = explain(Torus(6, 5), [(0, 2), (2, 2), (1, 3)])
    assert (seen.kind, seen.rings_are_rows, seen.rings["ℓ_max"], seen.nodes["v_target"]) == (
        PaperClass.SP_3,
        False,
        2,
        (1, 3),
    )
    assert [(order.node, order.step) for order in seen.orders] == [((1, 3), (0, -1))]


def documented_start(number):
    picture = re.search(rf"^\| {number} \|.*`([.#/]+)`", PAGE, re.MULTILINE)[1].split("/")
    nodes = [(r, c) for r, row in enumerate(picture) for c, cell in enumerate(row) if cell == "#"]
    return Start(Torus(len(picture), len(picture[0])), tuple(nodes))


@pytest.mark.parametrize("number", SHOWS)
def test_each_departure_is_shown_by_its_start_and_repaired(number):
    start = documented_start(number)
    assert ALGORITHMS["paper"].refuses(start) is None
    assert any(map(SHOWS[number], moments(start.torus, start.robots)))
    assert verify(start=start, workers=1).verdict == "holds"


def test_the_page_lists_every_departure_class_and_rule():
    assert [int(number) for number in re.findall(r"^\| (\d+) \|", PAGE, re.MULTILINE)] == list(
        SHOWS
    )
    assert [name for name in (*PaperClass, *PaperRule) if name not in PAGE] == []
