"""Warnings, advice and limits: what a command says must be true, and must lead somewhere."""

from pathlib import Path

import pytest

from torus_swarm import InputError, Move, Starts, algorithm, inspect, run, synthesize, verify
from torus_swarm.checker.starts.selection import select
from torus_swarm.model.kinds import parse_space
from torus_swarm.robot.algorithms import ALGORITHMS
from torus_swarm.runtime.workers import DeadlinePassed


def table(text):
    Path("t.toml").write_text(text)
    return "t.toml"


SAFE = 'goal = "safe"\ncollisions = false\nstarts.robots = 2\n'


@pytest.mark.parametrize(
    "text",
    [
        'ring = 7\nrules.bump = ". # # -> right"',
        'line = 5\nrules.bump = ". . # # . -> right"',
        'ring = 7\nsight = 1\nrules.bump = "+ # # -> right"',
        'line = 7\nsight = 1\nrules.bump = "@ # # -> right"',
    ],
)
def test_a_table_that_cannot_match_is_warned_of(text):
    path = table(SAFE + text)
    assert "No rule of the table can match" in verify(algorithm=path, workers=1).warning
    assert "No rule of the table can match" in inspect(algorithm=path).warning
    with pytest.warns(UserWarning, match="No rule of the table can match"):
        run(algorithm=path, seed=1)


def test_a_table_that_never_matched_is_warned_of():
    path = table(SAFE + 'ring = 7\nsight = 1\nrules.three = "# # # -> right"')
    assert "No rule of the table matched" in verify(algorithm=path, workers=1).warning
    path = table(SAFE + 'ring = 7\nsight = 1\nrules.rest = ". # # -> stay"')
    assert verify(algorithm=path, workers=1).warning is None


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_bundled_table_can_match(name):
    assert ALGORITHMS[name].why_no_rule_matches(ALGORITHMS[name].declaration.torus) is None


def staying(**conditions):
    return algorithm(ring=8, starts=Starts(min_side=8, **conditions))(lambda view: Move.STAY)


@pytest.mark.parametrize(
    "flags",
    [
        {"algorithm": "ring-rendezvous", "ring": 7},
        {"algorithm": "paper", "robots": 2},
        {"algorithm": staying(robots=2, unless=lambda start: "never"), "ring": 5},
        {"algorithm": staying(robots=2, unless=lambda start: start.robots[7]), "ring": 5},
        {"algorithm": staying(robots=2, unless=lambda start: (0, 0) in start.robots), "ring": 5},
        {"algorithm": staying(pictures=["#.....#"]), "ring": 5},
    ],
)
def test_force_gives_a_verdict_where_it_is_advised(flags):
    with pytest.raises(InputError, match="--force"):
        verify(workers=1, **flags)
    forced = verify(workers=1, force=True, **flags)
    assert forced.verdict in ("holds", "fails") and forced.starts and forced.outside_theorem


def test_force_is_not_advised_where_it_cannot_help():
    with pytest.raises(InputError, match="do not fit") as refusal:
        verify(robots=40, workers=1)
    assert "--force" not in str(refusal.value)


def test_another_model_is_not_taken_for_a_slip():
    with pytest.raises(InputError, match=r"'round-robin'\. Valid"):
        verify(model="round-robin")


@pytest.mark.parametrize(
    ("synchrony", "pair", "rectangle"),
    [("ssync", "no", "no"), ("fsync", "no", "unknown"), ("sequential", "unknown", "unknown")],
)
def test_impossibility_respects_the_model_of_time(synchrony, pair, rectangle):
    path = table(f'synchrony = "{synchrony}"')
    assert inspect([(0, 0), (0, 1)], algorithm=path).gatherable == pair
    assert inspect([(0, 0), (0, 2), (1, 0), (1, 2)], algorithm=path).gatherable == rectangle


def test_the_listing_of_pictured_starts_heeds_the_deadline():
    def expired():
        raise DeadlinePassed

    with pytest.raises(DeadlinePassed):
        select(ALGORITHMS["grid-patrol"], parse_space("grid 200x200"), [2], "any", expired)
    assert verify(algorithm="grid-patrol", grid="200x200", timeout=0.5).verdict == "incomplete"


def test_the_fewest_colours_are_two_under_recolour():
    problem = 'ring = 5\ncolours = "ABC"\ngoal = "safe"\ntolerates = "recolour"\nstarts.robots = 2'
    found = synthesize(table(problem), fewest_colours=True)
    assert (found.verdict, found.colours) == ("found", "AB")


@pytest.mark.parametrize(
    "problem",
    [
        'line = 2\norientation = "compass"\nstarts.robots = 2',
        'grid = "@./../.."\nstarts.pictures = ["##"]',
        'ring = 1000\nsynchrony = "fsync"\nstarts.pictures = ["#.#"]',
    ],
)
def test_a_synthesised_table_reads_back(problem):
    found = synthesize(table(problem))
    assert verify(algorithm=found.algorithm, workers=1).verdict == "holds"


def test_synthesis_meets_a_misread_robot_of_every_colour():
    problem = (
        'ring = 6\nsight = 1\norientation = "compass"\ncolours = "AB"\ngoal = "safe"\n'
        'collisions = false\ntolerates = "misread"\nstarts.pictures = ["AA"]\n'
        'rules.flee = "B A * -> right"'
    )
    assert synthesize(table(problem)).verdict == "impossible"
