"""What users have stored must open in every later release. Add samples, and never change one."""

import json
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT

from torus_swarm import (
    InputError,
    read_trace,
    repeat,
    replay,
    report,
    run,
    shrink,
    stress,
    synthesize,
    verify,
)
from torus_swarm.files.commentary import RemarkReader
from torus_swarm.files.results import read_results

pytestmark = pytest.mark.filterwarnings("ignore:.*(copy saved with the trace|starts afresh)")
pickled_here = pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="pickled under 3.11")


def stored(sample):
    """A copy of it, in the test's folder."""
    return shutil.copytree(ROOT / "tests/stored" / sample, Path(Path(sample).name))


@pytest.mark.parametrize(
    "sample",
    [
        *["1/run", "2/run", "2/lights", "2/ring-rounds", "2/game"],
        *["3/obstacles", "3/claim", "3/table", "3/roast", "3/lights-misread", "3/game"],
        "3/shrunk/replay",
        pytest.param("3/notebook-grid", marks=pickled_here),
    ],
)
def test_a_run(sample):
    folder = stored(sample)
    result, trace = json.loads((folder / "result.json").read_text()), read_trace(folder)
    lines = (folder / "trace.jsonl").read_text().splitlines()
    assert [event.kind for event in trace.events] == [
        json.loads(line)["event"] for line in lines[1:]
    ]
    assert (trace.verdict, [*map(list, trace.positions)]) == (result["verdict"], result["end"])
    if (commentary := folder / "commentary.jsonl").exists():
        remarks = list(RemarkReader(trace.path, trace.header).new_remarks())
        assert len(remarks) == len(commentary.read_text().splitlines()) - 1
    again = replay(folder)
    assert (again.verdict, again.moves) == (result["verdict"], result["moves"])
    assert report(folder).exists()


@pytest.mark.parametrize(
    "sample",
    [
        *["1/run", "2/lights", "2/ring-rounds", "3/obstacles", "3/claim", "3/table", "3/roast"],
        pytest.param("3/notebook-grid", marks=pickled_here),
    ],
)
def test_a_scenario(sample):
    folder = stored(sample)
    assert run(folder / "scenario.toml").start == read_trace(folder).start.robots


@pytest.mark.parametrize(
    "sample",
    [
        "1/counterexample",
        "2/counterexample",
        "2/shrunk",
        "3/shrunk",
        "3/keep-going",
        "3/lights-misread-check",
    ],
)
def test_a_counterexample(sample):
    with pytest.warns(UserWarning, match="copy saved with the trace"):
        assert replay(stored(sample)).verdict == "stuck"


def test_a_function_from_a_notebook():
    folder = stored("2/notebook")
    if sys.version_info[:2] == (3, 11):
        assert replay(folder).verdict == "stuck"
    else:
        with pytest.raises(InputError, match=r"pickled under Python 3\.11"):
            replay(folder)


@pytest.mark.parametrize("sample", ["1/campaign", "2/campaign"])
def test_a_campaign(sample):
    folder = stored(sample)
    assert report(folder).exists()
    assert stress(runs=3, out=folder, scouts=False).verdicts == {"gathered": 3}


@pickled_here
def test_a_campaign_of_a_function_from_a_notebook():
    folder = stored("2/notebook-campaign")
    assert stress(runs=2, out=folder).verdicts == {"stuck": 2}
    assert shrink(folder, timeout=1, workers=1).confirmed


def test_a_checkpoint_of_the_first_format():
    saved = json.loads((stored("1/check") / "checkpoint.json").read_text())["parts"].values()
    resumed, fresh = verify(robots="3-5", out="check").parts, verify(robots="3-4").parts
    assert [part.starts for part in resumed] == [29, 186, 1110]
    assert [part.seconds for part in resumed[:2]] == [part["seconds"] for part in saved]
    # It may be trusted only while the protocol gives the same orders.
    assert [(part.states, part.rules) for part in fresh] == [
        (p["states"], p["rules"]) for p in saved
    ]


def test_a_checkpoint_of_the_second_format_is_resumed_or_kept():
    folder = stored("2/check")
    saved = json.loads((folder / "checkpoint.json").read_text())["parts"]
    assert [part.starts for part in verify(robots="3-4", out=folder).parts] == [29, 186]
    found = [json.loads(path.read_text())["parts"] for path in folder.rglob("checkpoint.json")]
    seconds = [[part["seconds"] for part in parts.values()] for parts in found]
    assert [part["seconds"] for part in saved.values()] in seconds


def test_a_checkpoint_that_has_lost_its_failure_is_refused():
    path = stored("2/check") / "checkpoint.json"
    path.write_text(path.read_text().replace('"failing": 0', '"failing": 1'))
    with pytest.raises(InputError, match="names no failure"):
        verify(robots="3-4", out=path.parent)


def test_a_run_keeps_its_obstacles_and_its_claim():
    assert read_trace(stored("3/obstacles")).start.torus.obstacles == {(1, 1), (1, 2), (2, 4)}
    again = replay(stored("3/claim"))
    assert (again.faults, again.tolerates) == ({"crash": 1}, ("crash:meet=all",))


def test_a_counterexample_with_a_claimed_fault():
    again = replay(stored("3/claim-check"))
    assert (again.verdict, again.faults) == ("stuck", {"misread": 1})


@pytest.mark.parametrize(
    "sample",
    [
        *["3/sweep", "3/claim-check", "3/keep-going", "3/lights-misread-check"],
        pytest.param("3/notebook-grid-check", marks=pickled_here),
    ],
)
def test_a_verdict_is_repeated_and_tabulated(sample):
    folder = stored(sample)
    rows = json.loads((folder / "verdict.json").read_text())["by_size"]
    again = repeat(folder, workers=1)
    assert again.differences == []
    assert [row.verdict for row in again.check.by_size] == [row["verdict"] for row in rows]
    table = report(folder / "verdict.json", out="table.tex").read_text()
    assert all(row["verdict"] in table for row in rows)


def test_a_campaign_over_delays():
    folder = stored("3/delays")
    before = (folder / "results.csv").read_text().splitlines()
    assert report(folder).exists()
    assert stress(runs=3, out=folder, workers=1).verdicts == {"gathered": 3}
    rows = read_results(folder)
    with_hosts = [before[0] + ",hosts", *(line + "," for line in before[1:])]
    assert (folder / "results.csv").read_text().splitlines()[:3] == with_hosts
    assert {row.delay for row in rows} == {"0", "1ms"}


def test_a_synthesised_table_and_its_problem():
    folder = stored("3/synthesis")
    assert verify(algorithm=folder / "algorithm.toml", workers=1).verdict == "holds"
    assert repeat(folder, workers=1).exit_status == 0
    pytest.importorskip("pysat")
    assert synthesize(folder / "problem.toml").verdict == "found"


def test_a_stored_row_that_stopped_at_a_failure_says_so():
    for sample, is_a_bound in ("3/claim-check", True), ("3/keep-going", False):
        table = report(stored(sample) / "verdict.json", out="table.tex").read_text()
        assert ("at least" in table) == is_a_bound


@pytest.mark.parametrize("flags", [{}, {"adversary": "slow.py:Slow"}])
def test_a_campaign_that_names_its_adversary_as_it_was_typed(flags):
    folder = stored("3/adversary-campaign")
    (folder / "slow.py").rename("slow.py")
    assert stress(runs=2, out=folder, workers=1, **flags).verdicts == {"gathered": 2}
