from itertools import product
from operator import eq

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from torus_swarm import Move, Start, View, is_rigid, symmetries, view_key
from torus_swarm.model.forms import occupied_nodes, rings_of, standard_form
from torus_swarm.model.senses import Senses, occupancy_of
from torus_swarm.model.symmetry import Symmetry, frames, world_step
from torus_swarm.model.torus import Torus
from torus_swarm.model.view import grid_of, nodes_of, view_at


@st.composite
def configurations(draw):
    torus = Torus(draw(st.integers(3, 6)), draw(st.integers(3, 6)))
    nodes = draw(st.sets(st.sampled_from(torus.nodes()), min_size=1, max_size=5))
    return torus, nodes if draw(st.booleans()) else set(torus.nodes()) - nodes


def every_symmetry(torus):
    transposes = (False, True) if torus.rows == torus.cols else (False,)
    for signs, shift, transposed in product(product((1, -1), repeat=2), torus.nodes(), transposes):
        yield {
            node: torus.step((row * signs[0], col * signs[1]), shift)
            for node in torus.nodes()
            for row, col in [node[::-1] if transposed else node]
        }


@given(configurations())
def test_symmetries_are_those_that_brute_force_finds(configuration):
    torus, nodes = configuration
    expected = [each for each in every_symmetry(torus) if set(map(each.get, nodes)) == nodes]
    found = symmetries(grid_of(torus, nodes))
    maps = [{node: each(node) for node in torus.nodes()} for each in found]
    assert sorted(sorted(each.items()) for each in maps) == sorted(
        sorted(each.items()) for each in expected
    )
    assert [each.fixes_a_node for each in found] == [any(map(eq, m, m.values())) for m in maps]
    assert str(found[0]) == "the identity"


@st.composite
def rows_of_rings(draw):
    """Narrow and wide, with many rings that are full, empty or alike."""
    width = draw(st.sampled_from([3, 5, 6, 12, 13, 17]))
    full = (1 << width) - 1
    ring = st.sampled_from([0, 1, 5, full, full, full - 2]) | st.integers(0, full)
    height = draw(st.sampled_from([1, 3, 4, 5]))
    return tuple(draw(st.lists(ring, min_size=height, max_size=height).filter(any))), width


@given(rows_of_rings())
def test_the_standard_form_is_the_least_image_with_a_fullest_ring_first(drawn):
    rings, width = drawn
    torus, most = Torus(len(rings), width), max(ring.bit_count() for ring in rings)
    images = {
        reading: rings_of(map(reading, occupied_nodes(rings)), torus.rows)
        for row, col in torus.nodes()
        if rings[row].bit_count() == most
        for frame in ([0, 2] if torus.is_ring else range(4))
        for reading in [Symmetry(torus.rows, width, row, col, frame)]
    }
    form, readings = standard_form(rings, width, keep_rows=True)
    assert form == min(images.values())
    assert sorted(readings) == sorted(each for each in images if images[each] == form)


@given(configurations(), st.none() | st.tuples(st.integers(0, 2), st.integers(0, 2)))
def test_a_snapshot_shows_the_grid_as_seen_from_the_robot(configuration, misread):
    torus, nodes = configuration
    model, scene = torus.model(Senses()), occupancy_of(Start(torus, tuple(nodes)))
    grid, own = grid_of(torus, nodes ^ {misread} if misread else nodes), max(nodes)
    for frame in frames(torus):
        expected = view_at(grid, own, frame, False)
        assert model.view(scene, own, frame, "", misread) == expected


@given(configurations())
def test_rigid_means_that_no_two_robots_have_the_same_view(configuration):
    grid = grid_of(*configuration)
    keys = [view_key(grid, node) for node in nodes_of(grid)]
    assert is_rigid(grid) == (len(set(keys)) == len(keys))


@given(configurations(), st.sampled_from(list(Move)))
def test_a_step_in_a_view_leads_to_the_node_that_the_view_shows_there(configuration, move):
    torus, nodes = configuration
    grid, own = grid_of(torus, nodes), min(nodes)
    for frame in frames(torus):
        seen = view_at(grid, own, frame, False).occupied
        assert seen.shape == (min(grid.shape), max(grid.shape))
        assert seen[move.value] == grid[torus.step(own, world_step(move.value, frame))]


@pytest.mark.parametrize(
    ("nodes", "name"),
    [
        ([(0, 0), (0, 2), (1, 1)], "the mirror along column 1"),
        ([(0, 0), (1, 1), (3, 2), (4, 3)], "the half-turn about (2, 1.5)"),
        ([(0, 0), (0, 3), (1, 1), (1, 4), (3, 0), (3, 3)], "the translation by (0, 3)"),
        ([(1, 0), (4, 3), (2, 1), (3, 4), (0, 0), (0, 3)], "the glide along row 0"),
    ],
)
def test_symmetries_have_names(nodes, name):
    assert name in map(str, symmetries(grid_of(Torus(5, 6), nodes)))


def test_views_are_values():
    one, other = (View(np.eye(5, 6, dtype=bool), False) for _ in range(2))
    assert len({one, other, View(one.occupied, True)}) == 2
