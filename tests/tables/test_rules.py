"""Exact rules match their view alone, in every model, and survive being written and read."""

import random
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

import torus_swarm
from torus_swarm import Action, Move, Start, in_every_direction
from torus_swarm.files.tables import read_table
from torus_swarm.files.tables.toml import rules_as_toml
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.senses import Multiplicity, Senses, occupancy_of
from torus_swarm.model.tables.cells import ANYTHING, Cell
from torus_swarm.model.tables.rule import exact_rule
from torus_swarm.model.tables.table import Table

SPACES = ["3x4", "3x3 with chirality", "1x4", "grid 3x2 with compass", "grid .@./...", "line 4"]


def some_views(space, senses, rng):
    model = parse_space(space).model(senses)
    for _ in range(12):
        nodes = rng.choices(model.space.nodes(), k=rng.randint(1, 4))
        colours = "".join(rng.choices(senses.colours, k=len(nodes))) if senses.colours else ""
        scene = occupancy_of(Start(model.space, tuple(nodes), colours))
        yield model.view(scene, nodes[0], rng.choice(model.frames), colours[:1])


def written_and_read(rules, senses):
    header = (
        f'multiplicity = "{senses.multiplicity}"\ncolours = "{senses.colours}"\n'
        f"count_colours = {senses.count_colours}\n"
        + f"sight = {senses.sight}\n"
        * bool(senses.sight)
    )
    return read_table(Path("t.toml"), header + rules_as_toml(rules, senses)).table


@pytest.mark.parametrize("multiplicity", Multiplicity)
@pytest.mark.parametrize("sight", [None, 1, 2])
def test_an_exact_rule_answers_as_a_function_that_compares_views(multiplicity, sight):
    rng, action = random.Random(1), Action(Move.LEFT, rule="r")
    for space, lights in product(SPACES, [("", False), ("WR", False), ("WR", True)]):
        senses = Senses(sight, multiplicity, *lights)
        views = list(some_views(space, senses, rng))
        for own in views[:3]:
            rule = exact_rule("r", own, action, senses)
            table = written_and_read([rule], senses)
            assert table == Table((rule,))
            function = in_every_direction(lambda view, own=own: action if view == own else None)
            for view in views + own.images(own.frames):
                assert table(view) == function(view), f"{space}\n{own}\n{view}"


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("sight", [None, 2])
def test_widened_rules_are_written_and_read(space, sight):
    rng, senses = random.Random(2), Senses(sight, Multiplicity.GLOBAL_STRONG, "WR")
    views = list(some_views(space, senses, rng))
    exact = [exact_rule('a "b"', view, Action(Move.RIGHT, "R"), senses) for view in views]
    rules = []
    for rule in exact:
        for place in rng.sample(range(len(rule.cells)), 3):
            one, other = rule.cells[place], rng.choice(exact[0].cells)
            if one != ANYTHING:
                wider = rng.choice([ANYTHING, Cell.of(*one.contents, *other.contents)])
                rule = rule.with_cell(place, wider)
        rules.append(rule)
    rules.append(replace(rules[0], name="last"))
    table = written_and_read(rules, senses)
    assert table.rules == tuple(rules)
    assert all(number in table.matches(view) for number, view in enumerate(views))


def test_rules_keep_their_images_where_robots_get_more_orientation_than_they_need():
    @torus_swarm.algorithm(sight=1, starts=torus_swarm.Starts(robots=3, connected=1))
    @torus_swarm.in_every_direction
    def inwards(view):
        return torus_swarm.Move.RIGHT if view.occupied[0, 1] and not view.occupied[0, -1] else None

    start = [(0, 2), (0, 3), (0, 4)]
    found = torus_swarm.inspect(start, ring=9, algorithm=inwards, orientation="compass")
    assert [each.to for each in found.decisions] == [(0, 3)] * 3
    result = torus_swarm.verify(algorithm="grid-patrol", orientation="compass")
    assert result.verdict == "holds"
