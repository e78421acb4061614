"""No command deletes or replaces a file in its `--out` folder that is not its own."""

import json
import shutil
from pathlib import Path

import pytest
from support import EXAMPLES

from torus_swarm import InputError, repeat, report, run, shrink, stress, verify

QUICK = {"faults": "none", "scouts": False, "shrink": 0, "workers": 1, "seed": 1}
HASTY = str(EXAMPLES / "algorithms/hasty.py")
WALKER = """from torus_swarm import Move, Starts, algorithm

@algorithm(ring=5, sight=1, synchrony="fsync", goal="patrol", orientation="compass",
           starts=Starts(robots=1))
def decide(view):
    return Move.{}
"""
ADVERSARY = """from torus_swarm import Adversary

class Slow(Adversary):
    def on_hold(self, message, stage):
        stage.release(message, after={})
"""


def contents(folder="out"):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def rows():
    stored = json.loads(Path("out/verdict.json").read_text())["by_size"]
    return [(row["size"], row["model"]) for row in stored]


@pytest.fixture(scope="module")
def failure(tmp_path_factory):
    return verify(algorithm=HASTY, robots=3, workers=1, out=tmp_path_factory.mktemp("failure"))


def commands(failure):
    own = {"algorithm": HASTY, "robots": 3, "out": "out"}
    return {
        "run": lambda: run(**own),
        "check": lambda: verify(**own, keep_going=True, workers=1),
        "sweep": lambda: verify(**own, model="fsync,ssync", workers=1),
        "stress": lambda: stress(**own, runs=1, **QUICK),
        "shrink": lambda: shrink(failure, out="out", workers=1, timeout=1),
        "repeat": lambda: repeat(failure.folder, out="out", workers=1),
    }


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("run", "scenario.toml"),
        ("check", "verdict.json"),
        ("check", "failing-starts.txt"),
        ("check", "causes/stuck/counterexample.jsonl"),
        ("check", "saved-algorithm.py"),
        ("sweep", "verdict.json"),
        ("sweep", "saved-modules/helper.py"),
        ("sweep", "torus-5x6-fsync/counterexample.jsonl"),
        ("stress", "campaign.toml"),
        ("stress", "logbook.json"),
        ("stress", "saved-algorithm.py"),
        ("shrink", "commentary.jsonl"),
        ("shrink", "saved-algorithm.py"),
        ("repeat", "counterexample.jsonl"),
    ],
)
def test_a_name_that_would_clash_is_refused(failure, command, name):
    (path := Path("out", name)).parent.mkdir(parents=True)
    path.write_text("runs = 1\n")
    with pytest.raises(InputError, match="already holds"):
        commands(failure)[command]()
    assert contents() == {path: b"runs = 1\n"}


@pytest.mark.parametrize("command", ["run", "check", "sweep", "stress", "shrink", "repeat"])
def test_unrelated_files_stay_and_no_other_command_replaces_the_work(failure, command):
    Path("out/logs").mkdir(parents=True)
    for name in "saved-notes.txt", "logs/mine.log":
        Path("out", name).write_text("mine")
    others = commands(failure)
    others.pop(command)()
    before = contents()
    assert before[Path("out/saved-notes.txt")] == before[Path("out/logs/mine.log")] == b"mine"
    for other in others.values():
        with pytest.raises(InputError):
            other()
    assert contents() == before


def test_a_report_replaces_only_a_report_unless_the_file_is_named(failure):
    Path("out").mkdir()
    assert report(failure, out="out") == report(failure, out="out")
    Path("out/report.html").write_text("mine")
    with pytest.raises(InputError, match="would be replaced"):
        report(failure, out="out")
    assert report(failure, out="out/report.html").read_text() != "mine"


def test_a_sweep_grows_by_a_size_or_a_model():
    patrol = {"algorithm": "ring-patrol", "workers": 1, "out": "out"}
    verify(ring="5-6", **patrol)
    assert verify(ring=7, **patrol).verdict == "holds"
    assert verify(ring=5, model="ssync", force=True, **patrol).verdict == "fails"
    assert rows() == [(5, "fsync"), (6, "fsync"), (7, "fsync"), (5, "ssync")]
    assert verify(ring="5-7", **patrol).resumed == 3
    assert json.loads(Path("out/verdict.json").read_text())["verdict"] == "fails"
    assert repeat("out", workers=1).agrees


@pytest.mark.parametrize(
    "other", [{"ring": 8, "keep_going": True}, {"ring": "8-9", "algorithm": "min"}, {"line": 8}]
)
def test_a_sweep_refuses_rows_that_answer_another_question(other):
    patrol = {"algorithm": "ring-patrol", "workers": 1, "out": "out"}
    verify(ring="5-6", **patrol)
    before = contents()
    with pytest.raises(InputError, match="holds a sweep"):
        verify(**patrol | other)
    assert contents() == before


def test_the_table_of_an_edited_algorithm_is_set_aside():
    Path("walker.py").write_text(WALKER.format("RIGHT"))
    verify(algorithm="walker.py", ring="5-6", workers=1, out="out")
    Path("out/saved-notes.txt").write_text("mine")
    Path("walker.py").write_text(WALKER.format("LEFT"))
    with pytest.warns(match="starts afresh"):
        verify(algorithm="walker.py", ring="7-8", workers=1, out="out")
    assert rows() == [(7, "fsync"), (8, "fsync")]
    assert "RIGHT" in Path("out/earlier-1/saved-algorithm.py").read_text()
    assert Path("out/saved-notes.txt").exists()


def test_a_campaign_resumes_with_the_users_adversary():
    Path("a, b").mkdir()
    (file := Path("slow.py")).write_text(ADVERSARY.format(0.001))
    flags = {"torus": "5x6", "robots": 3, "adversary": "slow.py:Slow", **QUICK}
    stress(runs=1, out="out", **flags)
    assert stress(runs=2, out="out", **flags).runs == 2
    file.write_text(ADVERSARY.format("1 / 0"))
    with pytest.raises(InputError, match="another version"):
        stress(runs=3, out="out", **flags)
    assert stress(runs=3, out="out", workers=1).verdicts == {"gathered": 3}
    file.unlink()
    moved = shutil.move("out", "a, b")
    result = stress(runs=4, out=moved, workers=1)
    assert result.verdicts == {"gathered": 4}
    assert result.results.read_text().count(f"{file.resolve()}:Slow") == 4
