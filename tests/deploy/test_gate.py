"""A campaign as a gate in CI: hangs, faults that never strike, JUnit, and several hosts."""

import csv
import json
from contextlib import ExitStack
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import PROGRAM, algorithm_file, background, cli, wait_until

from torus_swarm import InputError, report, stress

SMALL = {"robots": 3, "tori": "5x6", "seed": 1, "scouts": False, "shrink": 0}


def rows_in(folder):
    with Path(folder, "results.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.lab
def test_a_swarm_that_walks_for_ever_is_a_timeout_when_the_budget_ends():
    flags = {**SMALL, "robots": 8, "tori": "7x10", "adversaries": "random", "faults": "none"}
    result = stress(**flags, runs=1, budget=1, algorithm=algorithm_file("return Move.RIGHT"))
    assert (result.verdicts, result.unfinished, result.exit_status) == ({"timeout": 1}, 0, 3)


@pytest.mark.lab
def test_a_silent_swarm_is_a_timeout_and_a_delayed_one_is_only_unfinished():
    faults = ["drop:rate=1,robot=0", "latency:delay=1h"]
    with pytest.warns(UserWarning, match="budget ran out"):
        result = stress(**SMALL, runs=2, budget=5, adversaries="fsync", faults=faults, workers=2)
    assert (result.verdicts, result.unfinished) == ({"timeout": 1}, 1)
    assert rows_in(result.folder)[0]["faults"] == faults[0]


def test_each_default_fault_strikes_in_its_first_run():
    result = stress(**SMALL, runs=9, require_faults=True)
    assert (result.exit_status, result.never_struck, len(result.strikes)) == (0, [], 8)


@pytest.mark.parametrize(("runs", "untested"), [(2, "pause:after=999"), (1, "pause")])
def test_a_fault_that_never_struck_or_never_had_a_run_keeps_a_campaign_from_passing(runs, untested):
    flags = "--robots", 3, "--no-scouts", "--runs", runs, "--fault", "none", "--fault", untested
    assert cli("stress", *flags, "--out", "o").returncode == 0
    done = cli("stress", "--out", "o", "--require-faults")
    assert done.returncode == 3
    assert done.stdout.startswith(f"INCONCLUSIVE: no run was struck by {untested}.\nNext, ")


def test_junit_has_a_case_for_each_run_and_users_text_stays_text():
    raising = "if view.occupied.sum() == 3: raise ValueError('</failure> & \\x07]]>')"
    mine = algorithm_file(f"{raising}\nreturn torus_swarm.decide(view)", "<a>&.py")
    flags = {**SMALL, "faults": "none", "runs": 2, "shrink": "2s"}
    stress(**flags, algorithm=[mine, "paper"], junit="out/junit.xml", out="o")
    root = ElementTree.parse("out/junit.xml").getroot()
    assert (root.get("tests"), root.get("failures"), len(root.findall(".//testcase"))) == (
        "4",
        "2",
        4,
    )
    assert [suite.get("name") for suite in root] == ["<a>&.py", "paper"]
    text = root.find(".//failure").text
    assert "ValueError: </failure> & ?]]>" in text
    assert "torus-swarm replay o/failures/000000-1" in text and "o/shrunk/" in text
    with pytest.raises(InputError, match="Name a file"):
        stress(junit="out")


def test_measured_delays_are_kept_with_a_campaign():
    Path("ping.txt").write_text("1ms\n3ms\n")
    flags = {"adversaries": "random", "faults": "latency:delay=file:ping.txt"}
    flags |= {"delay": ["file:ping.txt", "0"], "out": "o"}
    stress(**SMALL, **flags, runs=1)
    assert stress(**SMALL, **flags, runs=2).runs == 2
    Path("ping.txt").unlink()
    assert stress(runs=3, out="o", require_faults=True).exit_status == 0
    assert report("o").exists()


@pytest.mark.lab
def test_agents_serve_a_whole_campaign_of_two_algorithms_and_one_of_them_is_replaced():
    def agent(name):
        return background(PROGRAM, "agent", "o/join.json", "--wait", 60, "--name", name)

    flags = "--agents", 2, "--listen", "127.0.0.1", "--runs", 12, "--robots", 4, "--seed", 1
    algorithms = (
        "--algorithm",
        "paper",
        "--algorithm",
        algorithm_file("return torus_swarm.decide(view)"),
    )
    command = PROGRAM, "stress", *flags, *algorithms, "--require-faults", "--out", "o", "--json"
    with ExitStack() as stack:
        campaign, first, second = map(
            stack.enter_context, (background(*command), agent("b"), agent("a"))
        )
        wait_until(lambda: Path("o/results.csv").exists() and len(rows_in("o")) >= 3)
        first.kill()
        first = stack.enter_context(agent("b"))
        printed, complaints = campaign.communicate()
        assert (campaign.returncode, first.wait(), second.wait()) == (0, 0, 0), complaints
    assert json.loads(printed)["verdicts"] == {"gathered": 24}
    assert {row["hosts"] for row in rows_in("o")} == {"a b"}
    aimed = {row["faults"].partition(":")[0] for row in rows_in("o") if "host=" in row["faults"]}
    assert (aimed, Path("o/join.json").exists()) == ({"latency", "partition", "restart"}, False)
