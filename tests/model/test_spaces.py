"""Grids, lines, obstacles and orientations, as a user meets them."""

import sys
from itertools import combinations
from pathlib import Path

import pytest
from support import ROOT, cli, cli_json
from support.searching import dynamics_of, starts_of_a_size
from support.unreduced import maps_of

import torus_swarm
from torus_swarm import InputError, Move, Start, Starts, read_trace, replay, run, shrink, verify
from torus_swarm.checker.audit import audit
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.start import form_of, symmetries_of
from torus_swarm.usercode.source import find_algorithm

ROOM = "type octile\nheight 3\nwidth 4\nmap\n....\n.T..\n....\n"
SHAPES = (
    "1x6",
    "3x4",
    "4x3",
    "4x4",
    "line 5",
    "grid 2x3",
    "grid 3x2",
    "grid 3x3",
    "grid .@./.../...",
)
EVERY_SPACE = [f"{s} with {o}" for s in SHAPES for o in ("none", "chirality", "compass")]


def to_the_left_wall(**claims):
    @torus_swarm.algorithm(sight=1, orientation="compass", goal="gather-eventually", **claims)
    def decide(view):
        if not view.walls[0, -1]:
            return Move.LEFT
        return Move.STAY if len(view.walls) == 1 or view.walls[-1, 0] else Move.UP

    return decide


@pytest.mark.parametrize(
    "text", [*EVERY_SPACE, "9x8 with chirality", "1x70 with compass", "grid 9x9"]
)
def test_the_classes_of_starts_follow_the_symmetries(text):
    space = parse_space(text)
    assert parse_space(str(space)) == space
    robots, maps = 3 if space.size < 20 else 2, maps_of(space)
    sets = [
        nodes for nodes in combinations(space.nodes(), robots) if not space.wraps or (0, 0) in nodes
    ]
    classes = {min(tuple(sorted(each[node] for node in nodes)) for each in maps) for nodes in sets}
    _, listed = starts_of_a_size(dynamics_of("paper", space), torus_swarm.decide, robots, "any")
    assert len(listed) == len(classes) == len({form_of(Start(space, nodes)) for nodes in sets})
    for nodes in classes:
        kept = [each for each in maps if {each[node] for node in nodes} == set(nodes)]
        assert len(symmetries_of(Start(space, nodes))) == len(kept)


@pytest.mark.parametrize("space", [{"grid": "3x4"}, {"grid": (2, 2)}, {"line": 4}], ids=str)
def test_a_compass_leads_to_a_corner_and_nothing_less_does(space):
    algorithm = to_the_left_wall(**space)
    assert verify(algorithm=algorithm, robots=2, classes="any", workers=1).verdict == "holds"
    result = run(algorithm=algorithm, robots=2, seed=1)
    assert (result.verdict, set(result.end)) == ("gathered", {(0, 0)})
    assert audit(result.run_dir, find_algorithm(algorithm)) is None
    assert run(result.run_dir / "scenario.toml").space == result.space
    lost = verify(algorithm=algorithm, robots=2, classes="any", orientation="none", workers=1)
    assert (lost.verdict, "needs compass" in lost.outside_theorem) == ("fails", True)
    assert replay(lost).verdict == lost.failure


def test_a_step_into_a_wall_is_the_algorithms_failure():
    reckless = torus_swarm.algorithm(grid="4x5", orientation="compass")(lambda view: Move.DOWN)
    result = verify(algorithm=reckless, start=[(0, 1), (1, 3)], workers=1)
    assert (result.failure, "a step into a wall" in result.reason) == ("error", True)
    small = shrink(result, workers=1)
    assert (small.confirmed, small.space, small.moves) == (True, "grid 2x2 with compass", 0)


def test_obstacles_come_from_a_map_and_travel_with_the_trace():
    Path("room.map").write_text(ROOM)
    Path("start.txt").write_text("....\n..#.\n#...\n")
    result = verify(algorithm=to_the_left_wall(), grid="room.map", start="start.txt", workers=1)
    assert (result.verdict, result.scope.space) == ("holds", "grid ..../.@../.... with compass")
    result = run(algorithm=to_the_left_wall(), grid=Path("room.map"), start="start.txt")
    Path("room.map").unlink()
    assert read_trace(result).start.torus.obstacles == {(1, 1)}
    assert replay(result).verdict == "gathered"
    assert cli_json("inspect", result.run_dir)["space"] == result.space


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (ROOM.replace("T", "W"), "line 6.*'W' is no terrain"),
        (ROOM.replace(".T..", ".T."), "line 6.*3 cells. Give it 4"),
        (ROOM.replace("height 3", "height 4"), "line 2.*3 rows"),
        (ROOM.replace("octile", "hex"), "line 1.*type octile"),
        ("type octile\nheight 3\n", "line 2.*width 6"),
        ("..#\n.R.\n", "line 2.*'R'"),
        ("##\n##\n", "nothing but obstacles"),
        ("...\n", "--line"),
    ],
)
def test_a_map_that_is_not_understood_is_refused_with_its_line(text, problem):
    Path("room.txt").write_text(text)
    with pytest.raises(InputError, match=problem):
        verify(grid="room.txt")


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        ("--grid 5x6", "not for a 5x6 grid"),
        ("--grid 1x6", "use --line"),
        ("--line 1", "2 to 1000"),
        ("--line 5 --ring 5", "not both"),
        ("--grid nowhere.map", "nowhere.map"),
        ("--orientation chiral", "Did you mean 'chirality'"),
    ],
)
def test_bad_flags(flags, problem):
    done = cli("verify", *flags.split())
    assert (done.returncode, problem in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("space", "classes"),
    [("grid 2x3", 4), ("grid 2x3 with chirality", 7), ("grid 2x3 with compass", 4), ("line 4", 3)],
)
def test_a_picture_is_laid_anywhere_on_a_grid(space, classes):
    laid = Starts(pictures=["AB"]).pictured(parse_space(space), 2, "AB")
    assert len(set(map(form_of, laid))) == classes


def test_mirror_keeps_only_a_symmetry_that_robots_cannot_notice():
    restless = torus_swarm.algorithm(line=4)(lambda v: Move.LEFT if v.walls[0, 1] else Move.RIGHT)
    flags = {"algorithm": restless, "start": [(0, 0), (0, 3)], "adversary": "mirror"}
    assert run(**flags).verdict == "livelock"
    with pytest.raises(InputError, match="has none"):
        run(orientation="chirality", **flags)


@pytest.mark.lab
def test_a_campaign_on_a_map_resumes_without_it_and_shrinks_a_failure():
    Path("room.txt").write_text("...\n#..\n.#.\n")
    flags = {"robots": 2, "adversaries": "eager", "faults": "none", "seed": 1, "out": "campaign"}
    first = torus_swarm.stress(
        algorithm=to_the_left_wall(), grids="room.txt", runs=4, fail_fast=True, **flags
    )
    assert (first.exit_status, first.shrunk[0].space) == (1, "grid .../@../.@. with compass")
    Path("room.txt").unlink()
    assert "grid with 2 obstacles" in torus_swarm.report(first).read_text()
    assert torus_swarm.stress(out="campaign", runs=first.runs + 1, shrink=0).runs > first.runs


def test_a_robot_that_knows_no_walls_is_refused():
    command = f"{sys.executable} {ROOT / 'examples/foreign_robot.py'}"
    result = run(algorithm=to_the_left_wall(grid="3x3"), robots=2, robot_command=command)
    assert (result.verdict, "walls" in result.reason) == ("inconclusive", True)
