"""The goal `reach`, live and in the checker. test_soundness.py compares it with a plain search."""

from pathlib import Path

import pytest

import torus_swarm
from torus_swarm import InputError, Move, Start, Starts, algorithm
from torus_swarm.model.goals.reach import condition_of
from torus_swarm.model.kinds import parse_space

# A walks round the ring, through B.
WALKER = """ring = 4
orientation = "compass"
synchrony = "fsync"
sight = 1
colours = "AB"
goal = "reach"
starts.pictures = ["AB"]
"""
WALKS = 'rules.walk = "* * * as A -> right"'


@pytest.mark.parametrize(
    ("target", "rules", "verdict"),
    [
        ('"dispersed"', "", "reached"),
        ('["2"]', "", "stuck"),
        ('"dispersed"', WALKS, "livelock"),
        ('["2", "##", "#.#"]', WALKS, "reached"),
    ],
)
def test_runs_and_checks_agree(target, rules, verdict):
    Path("t.toml").write_text(f"{WALKER}target = {target}\n{rules}")
    assert torus_swarm.run(algorithm="t.toml").verdict == verdict
    check = torus_swarm.verify(algorithm="t.toml")
    assert (check.failure or "reached") == verdict
    if verdict == "livelock":
        assert torus_swarm.replay(check).verdict == verdict


@pytest.mark.parametrize(
    ("space", "pictures", "is_formed"),
    [
        ("5x6", ["#./#./##"], True),
        ("grid 4x5", ["###/#.."], True),
        ("5x6 with chirality", ["#./#./##"], True),
        ("5x6 with chirality", [".#/.#/##"], False),
        ("5x6", ["##/##", "###"], False),
        ("5x6", ["B./A./AA"], True),
        ("5x6", ["A./A./AB"], False),
        ("grid 4x4", ["###./#.../..../...."], True),
        ("grid @.../..../..../....", ["###./#.../..../...."], True),
        ("grid 4x4", ["...../.###./.#.../....."], True),
        ("grid 4x4 with chirality", ["###./#.../..../...."], True),
        ("grid 4x4 with chirality", ["###./..#./..../...."], False),
        ("grid 4x4 with compass", ["###./#.../..../...."], False),
        ("grid 4x4 with compass", ["#.../#.../##../...."], True),
        ("5x6", ["###.../#...../....../....../......"], True),
        ("5x6 with chirality", ["###..../#......"], True),
    ],
)
def test_a_pattern_is_formed_in_any_place_and_allowed_image(space, pictures, is_formed):
    placement = Start(parse_space(space), ((1, 2), (2, 2), (3, 2), (3, 3)), "BAAA")
    assert condition_of(pictures, "AB")(placement) is is_formed


def staying(target):
    claims = {"ring": 5, "goal": "reach", "starts": Starts(pictures=["##"])}
    return algorithm(target=target, **claims)(lambda view: Move.STAY)


def test_an_answer_that_is_no_bool_is_the_algorithms_error():
    for call in torus_swarm.verify, torus_swarm.run:
        result = call(algorithm=staying(lambda start: list(start.robots)))
        assert result.exit_status == 1 and "from its target" in result.reason


def test_a_target_must_not_depend_on_coordinates():
    with pytest.raises(InputError, match=r"The target is .* no coordinates"):
        torus_swarm.verify(algorithm=staying(lambda start: (0, 0) in start.robots))


@pytest.mark.parametrize("claims", [{"goal": "reach"}, {"target": "dispersed"}])
def test_the_goal_and_its_target_go_together(claims):
    with pytest.raises(InputError, match="Declare both"):
        algorithm(**claims)
