"""The benchmarks still run, here on small swarms. Their figures are not judged."""

import importlib
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, background, require

pytestmark = pytest.mark.lab


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module


def test_the_audited_run_on_one_host(benchmark):
    scale = benchmark("scale")
    figures = scale.five_thousand(scale.Size("12x20", 60), beside=scale.Size("9x12", 40))
    start_up, _, whole = figures
    assert start_up.measure == "Start-up of 60 robots / floor"
    assert "audited" in whole.detail


def test_the_audited_run_on_four_hosts(benchmark):
    scale = benchmark("scale")
    (figure,) = scale.four_hosts(scale.Size("9x12", 40))
    assert "4 SSH hosts" in figure.measure
    assert figure.detail.endswith("at most 10 robots a host")


def test_holds_and_orders_are_timed(benchmark):
    emulator = benchmark("emulator")
    (hold,) = emulator.holds([5], seconds=1)
    (order,) = emulator.orders([emulator.Size("5x6", 4)])
    assert hold.value >= 0 and order.value > 0


def test_the_time_inside_an_algorithm_is_found(benchmark):
    (figure,) = benchmark("costs").checking(robots="3")
    assert 0 < figure.value < 1


def test_a_measure_that_was_kept_is_not_repeated():
    Path("five_thousand.md").write_text("| kept |\n")
    script = ROOT / "benchmarks/measure.py"
    with background(sys.executable, script, "five_thousand", "--out", ".") as measuring:
        assert measuring.communicate()[0].endswith("| kept |\n")


def test_a_users_copy_of_the_protocol_runs_and_verifies(benchmark):
    commands = benchmark("commands")
    run, verify = commands.users_copy(commands.Size("5x6", 5), robots="3")
    assert run.measure.startswith("`run` of 5 robots") and run.value > 0 and verify.value > 0


def test_the_soak_counts_its_runs_and_what_is_left():
    command = sys.executable, ROOT / "benchmarks/soak.py", "o", "--runs", 2, "--robots", 3
    with background(*command) as soaking:
        printed = soaking.communicate()[0]
    assert printed.endswith("2 of 2 runs gathered and passed the audit\n0 processes are left\n")


def test_the_table_of_what_is_survived_is_the_manuals():
    command = sys.executable, ROOT / "benchmarks/survival.py", "--robots", 3, "--workers", 1
    with background(*command) as checking:
        rows = checking.communicate()[0].splitlines()[2:]
    manual = (ROOT / "docs/results/checked.md").read_text().splitlines()
    assert len(rows) == 10
    for shares, example, _ in (row.rsplit("|", 2) for row in rows):
        assert any(line.startswith(shares) and example in line for line in manual)


def test_spin_and_the_checker_both_confirm_min_repaired(benchmark):
    require(shutil.which("spin") and shutil.which("gcc"), "needs spin and gcc")
    checker = benchmark("checker")
    ours = checker.verify(checker.TODAY, "--algorithm min-repaired --ring 10", ROOT)
    assert checker.spin(10).states > ours.states > 0


def test_the_symmetric_starts_of_a_torus_are_all_counted():
    command = sys.executable, ROOT / "benchmarks/symmetric.py", "--torus", "6x6", "--draws", 2
    with background(*command) as checking:
        total = checking.communicate()[0].splitlines()[-3].strip("| ").split(" | ")
    assert (total[0], sum(map(int, total[1:]))) == ("All", 8 * 2)


def test_an_escape_is_found_for_a_stuck_start_and_none_for_a_rectangle(benchmark):
    search = benchmark("escapes")
    explorer = search.Explorer(5, 5)
    stuck = explorer.at_rest([(1, 4), (2, 1), (3, 4), (4, 1)])
    assert explorer.failure(stuck, {}, set()) == [stuck]
    assert stuck.rings in search.escape(explorer, {}, stuck, tries=500)
    rectangle = explorer.at_rest([(0, 0), (0, 2), (2, 0), (2, 2)])
    assert search.escape(explorer, {}, rectangle, tries=500) is None
