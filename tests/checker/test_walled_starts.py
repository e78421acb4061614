"""Starts that are pictured beside walls, in tables and in start files."""

from itertools import permutations
from pathlib import Path

import pytest

from torus_swarm import InputError, Start, Starts, run, synthesize, verify
from torus_swarm.files.startfile import read_start
from torus_swarm.model.kinds import parse_space

CORNER = 'goal = "safe"\ncolours = "GW"\nsight = 1\nstarts.pictures = ["+++/+GW"]\n'


def laid(picture, space):
    starts = Starts(pictures=[picture]).pictured(parse_space(space), 2, "GW")
    return {
        tuple(node for _, node in sorted(zip(s.colours, s.robots, strict=True))) for s in starts
    }


@pytest.mark.parametrize(
    ("picture", "space", "expected"),
    [
        ("+++/+GW", "grid 3x4 with compass", {((0, 0), (0, 1))}),
        ("GW+/+++", "grid 3x4 with compass", {((2, 2), (2, 3))}),
        ("+.GW", "grid 2x4 with compass", {((0, 1), (0, 2)), ((1, 1), (1, 2))}),
        ("+GW", "line 4", {((0, 0), (0, 1)), ((0, 3), (0, 2))}),
        ("+GW+", "line 3", set()),
        ("+++/+GW", "grid @../... with compass", set()),
        (
            "+++/+GW",
            "grid 3x4 with chirality",
            {((0, 0), (0, 1)), ((0, 3), (1, 3)), ((2, 3), (2, 2)), ((2, 0), (1, 0))},
        ),
    ],
)
def test_a_picture_lies_against_its_walls(picture, space, expected):
    assert laid(picture, space) == expected


def test_exactly_the_starts_in_a_corner_are_lawful():
    grid, starts = parse_space("grid 3x4"), Starts(pictures=["+++/+GW"])
    for green, white in permutations(grid.nodes(), 2):
        is_lawful = len(grid.neighbours(green)) == 2 and grid.distance(green, white) == 1
        assert (starts.refuses(Start(grid, (green, white), "GW"), "GW") is None) == is_lawful


def test_the_commands_take_such_a_table():
    Path("t.toml").write_text('grid = "3x4"\n' + CORNER)
    assert verify(algorithm="t.toml", workers=1).starts == 2
    assert synthesize("t.toml").starts == 2
    Path("start.txt").write_text("WG+\n+++\n")
    assert verify(algorithm="t.toml", start="start.txt", workers=1).start == ((2, 2), (2, 3))
    assert run(algorithm="t.toml", seed=1).exit_status == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('torus = "4x4"\n' + CORNER, "beside a wall, and a 4x4 torus has none"),
        ('grid = "4x4"\nstarts.pictures = ["#+#"]', "among its nodes"),
        ('grid = "4x4"\ngoal = "reach"\ntarget = ["+##"]', "has a wall"),
    ],
)
def test_a_misplaced_wall_is_refused(text, message):
    Path("t.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        verify(algorithm="t.toml", workers=1)


@pytest.mark.parametrize(
    ("text", "sides", "robots"),
    [
        ("+++/+GW", (4, 5), ((0, 0), (0, 1))),
        ("G W +\n+ + +\n", (4, 5), ((3, 3), (3, 4))),
        ("+++++\n+...+\n+.GW+\n+++++\n", (2, 3), ((1, 1), (1, 2))),
    ],
)
def test_a_start_file_may_show_walls(text, sides, robots):
    Path("start.txt").write_text(text)
    start = read_start(Path("start.txt"), None, "GW", parse_space("grid 4x5"))
    assert (start.space.sides, start.robots, start.colours) == (sides, robots, "GW")


@pytest.mark.parametrize(
    ("text", "space", "message"),
    [("+GW", "grid 4x5", "several places"), ("+++/+GW", "4x5", "has none")],
)
def test_a_start_file_must_fix_its_place(text, space, message):
    Path("start.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        read_start(Path("start.txt"), parse_space(space), "GW")
