import re

import pandas as pd
import pytest
from support import EXAMPLES, HASTY, algorithm_file, cli, cli_json

from torus_swarm import ALGORITHMS, InputError, read_trace, replay, stress
from torus_swarm.files.results import read_results

# No ordinary run has so many robots.
FAILS_IN_A_CROWD = """
if view.occupied.sum() > 12:
    raise ValueError("too crowded")
return torus_swarm.decide(view)
"""
UNTIL_IT_FAILS = {"budget": "5m", "fail_fast": True, "seed": 1}


def test_scouts_go_beyond_the_runs_and_real_processes_confirm_their_find():
    result = stress(algorithm=algorithm_file(FAILS_IN_A_CROWD), shrink=0, **UNTIL_IT_FAILS)
    (failed,) = [row for row in read_results(result.folder) if row.verdict != "gathered"]
    assert (failed.family, failed.adversary, failed.audit) == ("scouted", "scout", "passed")
    assert (failed.cause, result.exit_status) == ("error: ValueError: too crowded", 1)
    assert "join" in {event.kind for event in read_trace(result.folder / failed.folder).events}
    assert result.runs == len(read_results(result.folder)) == sum(result.verdicts.values())
    assert result.scouts.schedules > 0


@pytest.mark.parametrize(
    "keys",
    [{"scouts": False}, {"adversaries": f"{EXAMPLES}/adversaries/slow_towers.py:SlowTowers"}],
    ids=["turned off", "a schedule that is no model"],
)
def test_scouts_stay_at_home(keys):
    result = stress(runs=2, robots=3, faults="none", **keys)
    assert (result.verdicts, result.scouts.states) == ({"gathered": 2}, 0)


def test_scouts_keep_to_the_sizes_and_the_schedules_that_were_asked_for():
    result = stress(runs=2, tori="5x6", robots=3, adversaries="ssync", algorithm=HASTY)
    assert (result.verdicts, result.scouts.sizes) == ({"gathered": 2}, {"5x6 torus": "3"})


def test_scouts_leave_a_random_algorithm_to_the_runs():
    body = "import random\nreturn torus_swarm.decide(view) if random.random() < 0.8 else Move.STAY"
    result = stress(
        runs=2, robots=3, adversaries="none", faults="none", algorithm=algorithm_file(body)
    )
    (reason,) = result.scouts.recalled
    assert ("different answers" in reason, result.algorithm_failures) == (True, 0)


@pytest.mark.lab
def test_the_summary_begins_with_a_small_example_and_resumes_with_it():
    flags = (
        "--algorithm",
        HASTY,
        "--torus",
        "6x9",
        "--robots",
        3,
        "--budget",
        "5m",
        "--shrink",
        "5m",
    )
    done = cli("stress", *flags, "--fail-fast", "--out", "o")
    assert done.returncode == 1
    headline, example, *_ = done.stdout.split("\n\n")
    assert headline.startswith("FAILED")
    assert re.match("(stuck|scattered|livelock), shrunk to 3 robots", example)
    (example,) = cli_json("stress", "--out", "o", "--runs", 1, status=1)["shrunk"]
    assert (example["algorithm"], sorted(example["torus"])) == ("hasty.py", [5, 6])
    assert replay(example["counterexample"]).verdict == example["cause"]


@pytest.mark.lab
def test_algorithms_are_compared_on_the_same_starts_and_seeds():
    idle = algorithm_file("return Move.STAY")
    flags = "--robots", "3-5", "--fault", "none", "--shrink", 0, "--no-scouts", "--out", "o"
    cli_json("stress", "--algorithm", "paper", "--algorithm", idle, "--runs", 2, *flags, status=1)
    result = cli_json("stress", "--out", "o", "--runs", 3, "--shrink", 0, status=1)
    paper, other = result["algorithms"].values()
    assert (paper["verdicts"], other["verdicts"]) == ({"gathered": 3}, {"stuck": 3})
    assert 0 < len(paper["rules_never_fired"]) < len(ALGORITHMS["paper"].declaration.rules)
    table = pd.read_csv("o/results.csv")
    same = table.groupby("run")[["torus", "robots", "family", "adversary", "seed"]].nunique()
    assert (len(table), set(same.values.flat)) == (6, {1})


def test_algorithms_with_no_size_in_common_are_not_compared():
    with pytest.raises(InputError, match="no size in common"):
        stress(algorithm=["min", "paper"])


@pytest.mark.parametrize(
    ("name", "verdict"),
    [("myopic-ring", "gathered"), ("ring-explore", "explored"), ("ring-patrol", "patrolled")],
)
@pytest.mark.lab
@pytest.mark.lab
def test_a_campaign_takes_its_defaults_from_the_algorithm(name, verdict):
    result = stress(algorithm=name, runs=3, seed=1)
    assert (result.verdicts, result.audit_failures, result.exit_status) == ({verdict: 3}, 0, 0)
    assert all(space.startswith("ring") for space in result.covered.sizes)
