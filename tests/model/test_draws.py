"""A drawn start needs the robots to act, whenever some lawful start does."""

from itertools import product
from pathlib import Path

import pytest

from torus_swarm import Start, inspect, read_trace, stress
from torus_swarm.files.tables import read_table
from torus_swarm.model.draws import draw_start
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.patterns import is_pictured, pictured_starts
from torus_swarm.model.start import form_of


def table(text):
    Path("t.toml").write_text(text)
    return Path("t.toml")


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("ring = 5\nstarts = {robots = 2, towers = true}", 2),
        ('ring = 5\nstarts.pictures = ["2", "##"]', 2),
        ('ring = 5\ngoal = "reach"\ntarget = "dispersed"\nstarts = {robots = 2, towers = true}', 1),
        ('ring = 5\ngoal = "reach"\ntarget = "dispersed"', 1),
        ('line = 2\ngoal = "explore"\nstarts = {robots = 2, towers = true}', 1),
        ('ring = 5\nstarts.pictures = ["2"]', 1),
    ],
)
def test_a_start_that_meets_the_goal_is_drawn_only_if_all_do(text, nodes):
    own = read_table(table(text))
    for seed in range(20):
        start = draw_start(own.starts, "", own.declaration.torus, 2, seed, own.goal)
        assert len(set(start.robots)) == nodes


@pytest.mark.parametrize("text", ["ring = 3", 'ring = 6\nstarts.pictures = ["3", "##"]'])
def test_the_default_number_of_robots_leaves_something_to_do(text):
    assert len(set(inspect(algorithm=table(text)).start.robots)) == 2


@pytest.mark.parametrize(
    "text",
    ["starts = {robots = 2, towers = true}", 'goal = "reach"\ntarget = ["##"]\nstarts.robots = 2'],
)
def test_a_table_with_no_rules_passes_no_run_of_a_campaign(text):
    flags = {"adversaries": "eager", "faults": "none", "scouts": False, "shrink": 0, "seed": 1}
    result = stress(algorithm=table(f"ring = 5\n{text}"), rings=5, runs=6, **flags)
    traces = list(result.folder.glob("failures/*/trace.jsonl"))
    assert [read_trace(path).events[-1].verdict for path in traces] == 6 * ["stuck"]


@pytest.mark.parametrize("space", ["grid 3x4", "grid 3x3 with chirality", "grid @../...", "line 5"])
@pytest.mark.parametrize("picture", ["AB", ".A.B", "A./.B", "A../..B", "(AB)."])
def test_a_start_is_pictured_just_if_it_is_an_image_of_a_listed_one(space, picture):
    space = parse_space(space)
    listed = set(map(form_of, pictured_starts([picture], space, 2, "AB")))
    for nodes in product(space.nodes(), repeat=2):
        start = Start(space, nodes, "AB")
        assert is_pictured(start, (picture,), "AB") == (form_of(start) in listed)
