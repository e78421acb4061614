import json
import re
import resource
import shlex
import signal
import sys
from contextlib import ExitStack
from pathlib import Path

import msgspec
import pandas as pd
import pytest
from support import (
    EXAMPLES,
    PROGRAM,
    algorithm_file,
    background,
    cli,
    cli_json,
    family_of,
    is_alive,
    wait_until,
)

from torus_swarm import InputError, stress
from torus_swarm.files.results import Row, append_result, read_results, start_results
from torus_swarm.model.torus import Torus

QUICK = "--robots", "3-5", "--adversary", "eager", "--fault", "none", "--no-scouts", "--out", "o"


def rows_so_far():
    return len(read_results(Path("o"))) if Path("o/results.csv").exists() else 0


@pytest.mark.lab
def test_every_adversary_meets_the_survivable_faults():
    result = stress(EXAMPLES / "campaigns/faults.toml", runs=27, robots="3-5", scouts=False)
    table = pd.read_csv(result.results)
    assert (result.verdicts, result.audit_failures, result.exit_status) == ({"gathered": 27}, 0, 0)
    assert (table.adversary.nunique(), table.faults.nunique()) == (9, 9)
    assert table.family.nunique() > 4
    assert (table.moves >= table.lower_bound).all()
    assert (table.look_p50_ms <= table.look_p99_ms).all()
    assert (table.rounds > 1).all()
    assert not (result.folder / "failures").exists()


def test_under_fsync_a_round_is_one_look_of_everyone():
    (row,) = read_results(stress(runs=1, adversaries="fsync", faults="none").folder)
    assert row.rounds * row.robots == row.looks


def test_the_lower_bound_goes_round_the_back():
    assert Torus(5, 6).least_total_distance([(0, 0), (4, 5), (0, 1)]) == 3


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.lab
def test_a_campaign_resumes_with_no_run_lost_or_counted_twice(number, temp_folder):
    with background(PROGRAM, "stress", "--runs", 12, *QUICK) as first:
        wait_until(lambda: rows_so_far() >= 2)
        family = family_of(first.pid)
        first.send_signal(number)
        first.wait()
        wait_until(lambda: not any(map(is_alive, family)))
    wait_until(lambda: not any(temp_folder.iterdir()))
    before = read_results(Path("o"))
    with Path("o/results.csv").open("a") as results:
        results.write("11,5x6,3,unif")
    assert cli_json("stress", "--out", "o")["runs"] == 12
    after = read_results(Path("o"))
    assert len(before) < 12
    assert after[: len(before)] == before
    assert sorted(row.run for row in after) == list(range(12))


@pytest.mark.lab
def test_another_campaign_does_not_resume_this_one():
    algorithm = algorithm_file("return Move.STAY")
    stress(runs=1, algorithm=algorithm, shrink=0, out="o")
    assert stress(runs=2, algorithm=algorithm, shrink=0, out="o").runs == 2
    with pytest.raises(InputError, match="holds a campaign with robots"):
        stress(robots=4, out="o")
    with pytest.raises(InputError, match="another version"):
        stress(algorithm=algorithm_file("return Move.UP"), out="o")


@pytest.mark.lab
def test_failures_are_kept_grouped_and_replayable():
    algorithm = algorithm_file("return Move.STAY if view.occupied.sum() == 3 else 1 / 0")
    done = cli(
        "stress",
        "--runs",
        6,
        "--seed",
        1,
        "--shrink",
        0,
        *QUICK[:-1],
        "a folder; with $igns",
        "--algorithm",
        algorithm,
    )
    lines = done.stdout.splitlines()
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("  torus-swarm replay")]
    assert shlex.split(lines[1].partition(": ")[2])[1:] in commands
    counts = [int(line.split()[0]) for line in lines if line.split()[1:2] == ["x"]]
    assert (done.returncode, sorted(counts), len(commands)) == (1, [2, 4], 2 + 3)
    assert "  ... results.csv names the rest" in lines
    assert " x stuck\n" in done.stdout
    assert " x error: ZeroDivisionError: division by zero\n" in done.stdout
    assert {cli_json(*commands[at], status=1)["verdict"] for at in (0, -1)} == {"stuck", "error"}


def test_time_outs_are_not_failures_of_the_algorithm():
    result = stress(runs=1, adversaries="random", delay="1h", timeout=0.1)
    assert (result.timeouts, result.algorithm_failures, result.exit_status) == (1, 0, 3)


def test_the_budget_ends_a_campaign():
    result = stress(runs=10**6, budget="1s", adversaries="eager", faults="none")
    assert 0 < result.runs < result.planned


def a_row(**fields):
    blank = {field.name: field.type() for field in msgspec.structs.fields(Row) if field.required}
    return Row(**blank | {"torus": "5x6", "verdict": "gathered", "audit": "passed"} | fields)


def two_rows():
    start_results(Path(), "paper")
    for run in 1, 2:
        append_result(Path(), a_row(run=run, algorithm="paper", strikes=run))
    return read_results(Path()), Path("results.csv").read_text()


@pytest.mark.parametrize(
    "resaved",
    [
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(",", ";").encode("utf-16"),
        lambda text: text.rstrip().encode("utf-8-sig"),
        lambda text: (text + ",,,\n" + text.splitlines(True)[1]).encode(),
    ],
    ids=["CR", "semicolons in UTF-16", "no last line end", "a blank and a repeated row"],
)
def test_results_that_a_spreadsheet_has_saved_are_read(resaved):
    rows, text = two_rows()
    Path("results.csv").write_bytes(resaved(text))
    start_results(Path(), "paper")
    assert (read_results(Path()), Path("results.csv").read_text()) == (rows, text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n2,", "\n1,", "row 3: run 1 has another row"),
        ("gathered", "good", "row 2: 'good' and 'passed' are no verdict"),
        (",1,,,\n", ",1,,,,note\n", "row 2: it has more cells"),
        ("run,", "My campaign\nrun,", "must name the column run once"),
    ],
)
def test_results_that_are_not_understood_are_kept(old, new, message):
    Path("results.csv").write_text(text := two_rows()[1].replace(old, new))
    with pytest.raises(InputError, match=message):
        start_results(Path(), "paper")
    assert Path("results.csv").read_text() == text


def test_a_fault_that_never_struck_is_not_covered():
    flags = {"robots": 3, "seed": 1, "adversaries": "fsync", "scouts": False}
    result = stress(runs=1, faults="crash:after=500 restart:after=1", **flags)
    assert (result.never_struck, result.covered.faults) == (
        ["crash:after=500"],
        ["restart:after=1"],
    )
    assert pd.read_csv(result.results).strikes.tolist() == [*result.strikes.values()] == [1]
    assert re.search(
        "never struck +crash:after=500", cli("run", "--fault", "crash:after=500").stdout
    )


@pytest.mark.lab
def test_a_full_disk_leaves_no_row():
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    flags = "--runs", 1, "--robots", 8, "--no-scouts", "--out", "o"
    done = cli("stress", *flags, preexec_fn=limit_files)
    assert (done.returncode, "File too large" in done.stderr, rows_so_far()) == (3, True, 0)
    assert cli_json("stress", *flags)["verdicts"] == {"gathered": 1}


@pytest.mark.lab
@pytest.mark.parametrize("limit", ["stress --budget 1s", "run --timeout 1"])
def test_a_limit_holds_while_starts_are_drawn(limit):
    Path("slow.py").write_text(
        "import time\nfrom torus_swarm import Starts, algorithm\n"
        "decide = algorithm(starts=Starts(unless=lambda _: time.sleep(1) or 'no'))(print)\n"
    )
    result = cli_json(*limit.split(), "--algorithm", "slow.py", status=3)
    assert result.get("runs") == 0 or result["verdict"] == "timeout"


@pytest.mark.lab
def test_the_budget_ends_a_run_under_way():
    with pytest.warns(UserWarning, match="The budget ran out"):
        result = stress(runs=1, adversaries="random", delay="1h", timeout=3600, budget=1)
    assert (result.runs, result.exit_status) == (0, 3)


def test_no_control_character_reaches_the_csv():
    algorithm = algorithm_file(r"raise ValueError('é\x1b[2J\x00\x07\u202e\x85\ud800 end')")
    result = stress(runs=1, robots=3, algorithm=algorithm, shrink=0)
    text = result.results.read_text(encoding="utf-8")
    assert text.replace("\n", "").isprintable()
    assert (text.count("\n"), result.verdicts) == (2, {"error": 1})


def test_resuming_keeps_a_column_that_the_user_added():
    start_results(Path(), "paper")
    append_result(Path(), a_row(run=7))
    pd.read_csv("results.csv").assign(remark="seen").to_csv("results.csv", index=False)
    start_results(Path(), "paper")
    append_result(Path(), a_row(run=8))
    assert pd.read_csv("results.csv").remark.fillna("").tolist() == ["seen", ""]
    assert [(row.run, row.algorithm) for row in read_results(Path())] == [(7, "paper"), (8, "")]


def test_users_text_stays_text_in_the_csv():
    row = a_row(cause='=HYPERLINK("x"), y', adversary="'@own")
    start_results(Path(), "paper")
    append_result(Path(), row)
    assert pd.read_csv("results.csv").cause[0] == '\'=HYPERLINK("x"), y'
    assert read_results(Path()) == [row]


@pytest.mark.lab
def test_a_real_dask_cluster_with_a_worker_killed_midway():
    dask = Path(sys.executable).with_name("dask")
    local = (
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "dask.json",
    )
    with ExitStack() as stack:
        log = stack.enter_context(Path("dask.log").open("w"))
        stack.enter_context(background(dask, "scheduler", "--port", 0, *local, stderr=log))
        wait_until(
            lambda: Path("dask.json").exists() and Path("dask.json").read_text().endswith("}")
        )
        address = json.loads(Path("dask.json").read_text())["address"]
        worker = dask, "worker", "--nthreads", 1, "--no-nanny", "--local-directory", ".", *local
        victim, _ = (stack.enter_context(background(*worker, stderr=log)) for _ in range(2))
        wait_until(lambda: Path("dask.log").read_text().count("Registered to") == 2)
        with background(
            PROGRAM, "stress", "--runs", 12, "--cluster", address, "--json", *QUICK
        ) as campaign:
            wait_until(lambda: rows_so_far() >= 3 and len(family_of(victim.pid)) > 1)
            family = family_of(victim.pid)
            victim.kill()
            victim.wait()
            assert json.loads(campaign.communicate()[0])["verdicts"] == {"gathered": 12}
        wait_until(lambda: not any(map(is_alive, family)))
        assert sorted(row.run for row in read_results(Path("o"))) == list(range(12))
        assert cli_json("verify", "--robots", "3-5", "--cluster", address)["states"] == 1517
