"""The verdicts that the literature reports, and the way in which bundled algorithms are written."""

import ast
import dataclasses
import re
from pathlib import Path

import pytest
from support import EXAMPLES, cli, cli_json
from support.searching import dynamics_of, outcome_from, starts_of_a_size

import torus_swarm
from torus_swarm import ALGORITHMS, Move, Start, Torus, read_trace
from torus_swarm.checker.search.search import Search
from torus_swarm.files.tables import read_table
from torus_swarm.model.kinds import parse_space
from torus_swarm.model.senses import Synchrony
from torus_swarm.robot import algorithms


def failure_of(algorithm, ring, model, robots=3, starts=None):
    """What `verify` finds, without the cost of its workers."""
    if starts:
        outcome = outcome_from(starts, algorithm, model)
    else:
        dynamics = dynamics_of(algorithm, Torus.ring(ring), model)
        _, every = starts_of_a_size(dynamics, algorithm, robots, "any")
        outcome = Search(dynamics, every).run(10**6)
    assert outcome.starts and not outcome.limit
    return outcome.counterexample and outcome.counterexample.end.verdict


def test_min_collides_under_async_only():
    assert [failure_of("min", 10, model) for model in Synchrony] == ["collision", None, None, None]


def test_min_collides_on_ten_nodes_only():
    assert [failure_of("min", ring, "async") for ring in range(11, 21)] == [None] * 10


@pytest.mark.parametrize("model", Synchrony)
def test_min_repaired_holds(model):
    assert [failure_of("min-repaired", ring, model) for ring in range(10, 17)] == [None] * 7


@pytest.mark.parametrize("model", ["fsync", "async"])
def test_ring_three_holds(model):
    assert [failure_of("ring-three", ring, model) for ring in range(4, 13)] == [None] * 9


@pytest.mark.parametrize(
    ("model", "tolerate", "failing"), [("fsync", None, 0), ("ssync", "none", 20)]
)
def test_ring_rendezvous_survives_a_crash_and_needs_full_synchrony(model, tolerate, failing):
    assert ALGORITHMS["ring-rendezvous"].declaration.tolerates == ("crash:meet=all",)
    outcomes = []
    for ring in range(6, 21, 2):
        dynamics = dynamics_of("ring-rendezvous", Torus.ring(ring), model, tolerate)
        _, every = starts_of_a_size(dynamics, "ring-rendezvous", 2, "any")
        outcomes.append(Search(dynamics, every, keep_going=True).run(10**6))
    assert [each.limit for each in outcomes] == [None] * 8
    assert sum(each.starts for each in outcomes) == 20
    assert sum(len(each.failing) for each in outcomes) == failing


@pytest.mark.lab
def test_ring_three_needs_its_tie():
    @torus_swarm.algorithm(ring=4, goal="gather-eventually", starts=ALGORITHMS["ring-three"].starts)
    def without_the_tie(view):
        (ring,) = view.occupied
        faces_the_other = ring.sum() == 2 and len(ring) % 2 == 0 and ring[len(ring) // 2]
        return Move.STAY if faces_the_other else ALGORITHMS["ring-three"](view)

    failures = [failure_of(without_the_tie, ring, "async") for ring in range(4, 13)]
    assert failures == ["stuck", None] * 4 + ["stuck"]


@pytest.mark.parametrize(
    ("ring", "cols"), [(5, (0, 1, 2)), (5, (0, 0, 1, 2)), (5, (0, 1, 1, 2)), (7, (0, 1, 2, 3, 4))]
)
def test_myopic_ring_holds(ring, cols):
    start = Start(Torus.ring(ring), tuple((0, col) for col in cols)).lit("WRB")
    assert ALGORITHMS["myopic-ring"].refuses(start) is None
    assert failure_of("myopic-ring", ring, "async", starts=[start]) is None


@pytest.mark.parametrize("robots", range(3, 7))
def test_myopic_ring_holds_from_every_lawful_start(robots):
    assert [failure_of("myopic-ring", ring, "async", robots) for ring in range(5, 10)] == [None] * 5


@pytest.mark.parametrize(("name", "robots"), [("ring-patrol", 2), ("ring-explore", 3)])
def test_the_luminous_explorers_need_full_synchrony(name, robots):
    assert [failure_of(name, ring, "fsync", robots) for ring in range(3, 13)] == [None] * 10
    assert all(failure_of(name, ring, "ssync", robots) for ring in range(4, 13))


@pytest.mark.lab
def test_the_published_collision_from_the_command_line_to_real_processes():
    found = cli_json("verify", "--algorithm", "min", "--ring", 10, "--out", "o", status=1)
    assert found["failure"] == "collision"
    assert read_trace("o").start.robots == ((0, 0), (0, 1), (0, 2))
    replayed = cli_json("replay", "o", status=1)
    assert (replayed["verdict"], len({*map(tuple, replayed["end"])})) == ("collision", 2)
    assert cli_json("verify", "--algorithm", "min-repaired", "--ring", 10)["verdict"] == "holds"


def test_the_command_lists_every_bundled_algorithm():
    listed = cli("algorithms").stdout
    assert all(name in listed and each.summary in listed for name, each in ALGORITHMS.items())


def test_bundled_algorithms_use_public_names_only():
    for file in Path(algorithms.__file__).parent.glob("*/*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("torus_swarm"):
                assert node.module == "torus_swarm", file
                assert {alias.name for alias in node.names} <= set(torus_swarm.__all__), file


@pytest.mark.lab
def test_the_example_with_lights_and_short_sight_on_a_torus():
    result = torus_swarm.verify(algorithm=EXAMPLES / "algorithms/beacon.py", robots="2-4")
    assert (result.verdict, result.starts, result.rules_never_fired) == ("holds", 2 + 7 + 23, ())


def outcome_of_a_size(algorithm, space, robots, model="fsync", tolerate=None):
    dynamics = dynamics_of(algorithm, parse_space(space), model, tolerate)
    _, every = starts_of_a_size(dynamics, algorithm, robots, "any")
    outcome = Search(dynamics, every, keep_going=True).run(10**6)
    assert outcome.starts and not outcome.limit
    return outcome


@pytest.mark.parametrize(
    "size", ["2x2", "2x3", "2x7", "3x3", "3x4", "4x3", "4x4", "5x5", "5x6", "6x7", "7x10"]
)
def test_grid_patrol_holds(size):
    assert not outcome_of_a_size("grid-patrol", f"grid {size} with chirality", 2).failing


def test_grid_patrol_needs_chirality():
    assert outcome_of_a_size("grid-patrol", "grid 4x5", 2).failing


def line_standup(sight, **conditions):
    """With sight 1, the outermost cell on each side of its pictures is left out."""
    bundled = ALGORITHMS["line-standup"]
    text = (Path(algorithms.__file__).parent / "published/line-standup.toml").read_text()
    if sight == 1:
        text = re.sub(r'"\[\.\+\] (.*) \S+ +->', r'"\1 ->', text).replace("sight = 2", "sight = 1")
        text = re.sub(r".*\*    \. .*\n", "", text)
    made = read_table(Path("line.toml"), text)
    made.starts = dataclasses.replace(bundled.starts, connected=sight, **conditions)
    return made


@pytest.mark.parametrize("robots", range(2, 6))
@pytest.mark.parametrize("sight", [1, 2])
def test_line_standup_gathers_just_the_starts_of_the_right_parity(sight, robots):
    assert not outcome_of_a_size(line_standup(sight), "line 9", robots).failing
    is_wrong = ALGORITHMS["line-standup"].starts.unless
    others = line_standup(sight, unless=lambda start: None if is_wrong(start) else "right")
    outcome = outcome_of_a_size(others, "line 9", robots)
    assert len(outcome.failing) == outcome.starts


@pytest.mark.parametrize("robots", [3, 4])
def test_line_standup_gathers_no_scattered_start_under_ssync(robots):
    outcome = outcome_of_a_size("line-standup", "line 9", robots, "ssync", tolerate="none")
    gathered_already = 5
    assert len(outcome.failing) == outcome.starts - gathered_already
