"""Several sizes at once, the stored result, and what is said about a failure."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from support import EXAMPLES, ROOT, cli, cli_json

import torus_swarm
from torus_swarm import InputError

NEAREST = EXAMPLES / "algorithms/nearest.py"


def verdicts(result):
    return [(row.size, row.model, row.verdict) for row in result.by_size]


@pytest.mark.lab
def test_a_sweep_has_the_worst_verdict_and_each_row_is_a_check_of_its_own():
    flags = "--algorithm", "min", "--ring", "10-11", "--ring", "13", "--model", "fsync"
    result = cli_json("verify", *flags, "--model", "async", "--out", "all", status=1)
    assert [row["size"] for row in result["by_size"]] == [10, 10, 11, 11, 13, 13]
    assert {row["verdict"] for row in result["by_size"]} == {"holds", "fails"}
    for row in result["by_size"][:2]:
        alone = torus_swarm.verify(algorithm="min", ring=row["size"], model=row["model"])
        assert (alone.verdict, alone.states) == (row["verdict"], row["states"])
    assert torus_swarm.read_trace(result["counterexample"]).verdict == "collision"
    again = cli("verify", *flags, "--out", "all")
    assert again.returncode == 0 and "nothing was checked again" in again.stdout


def test_a_size_that_is_not_claimed_or_not_reached_is_incomplete():
    result = torus_swarm.verify(algorithm="ring-rendezvous", ring=range(6, 9))
    assert [row.verdict for row in result.by_size] == ["holds", "incomplete", "holds"]
    assert (result.exit_status, result.worst_case_moves) == (3, None)
    assert "even rings" in result.reason
    result = torus_swarm.verify(torus="5x6,7x10", robots=4, max_states=1000)
    assert verdicts(result) == [("5x6", "async", "holds"), ("7x10", "async", "incomplete")]


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"algorithm": "ring-rendezvous", "ring": "7,9"}, "even rings"),
        ({"ring": "9-6"}, "not the size of a ring"),
        ({"torus": "5x6,"}, "not a torus size"),
        ({"ring": []}, "not the size of a ring"),
        ({"torus": "5x6", "ring": "6-7"}, "Two spaces"),
        ({"model": "async,quick"}, "quick"),
        ({"torus": "5x6,5x7", "start": [(0, 0)]}, "one size"),
    ],
)
def test_bad_sweeps_are_refused(question, words):
    with pytest.raises(InputError, match=words):
        torus_swarm.verify(**question)


def test_a_table_of_grids_as_a_page_and_as_csv():
    shutil.copy(
        ROOT / "robot/algorithms/published/grid-patrol.toml",
        "=<b>.toml",
    )
    Path("room.txt").write_text("....\n..#.\n....\n....\n")
    result = torus_swarm.verify(algorithm="=<b>.toml", grid=["3x4", Path("room.txt")], out="out")
    with torus_swarm.report("out", out="t.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["verdict"] for row in rows] == [row.verdict for row in result.by_size]
    assert rows[0]["algorithm"] == "'=<b>.toml"
    page = torus_swarm.report("out").read_text()
    assert "=&lt;b&gt;.toml" in page and "=<b>" not in page


@pytest.mark.lab
def test_a_result_is_repeated_elsewhere_without_the_original_and_a_change_shows():
    Path("home").mkdir()
    Path("home/knobs.py").write_text("NAME = 'paper'\n")
    Path("home/mine.py").write_text(
        "import knobs\nfrom torus_swarm import ALGORITHMS\n\n"
        "def decide(view):\n    return ALGORITHMS[knobs.NAME](view)\n"
    )
    torus_swarm.verify(algorithm="home/mine.py", torus="5x6,5x7", robots=3, out="home/result")
    shutil.move("home/result", "sent")
    shutil.rmtree("home")
    done = cli("repeat", "sent")
    assert (done.returncode, "This agrees" in done.stdout) == (0, True)
    stored = json.loads(Path("sent/verdict.json").read_text())
    stored["by_size"][1]["worst_case_moves"] += 1
    Path("sent/verdict.json").write_text(json.dumps(stored))
    again = torus_swarm.repeat("sent")
    assert (again.agrees, again.exit_status, again.check.resumed) == (False, 3, 0)
    assert again.differences[0].startswith("torus 5x7 under ASYNC: worst case moves was")
    with pytest.raises(InputError, match="already holds verdict"):
        torus_swarm.repeat("sent", out="sent")
    Path("sent/verdict.json").write_text(json.dumps(stored | {"format": 99}))
    with pytest.raises(InputError, match="later torus-swarm"):
        torus_swarm.repeat("sent")


def test_a_sweep_that_starts_afresh_saves_the_new_data():
    Path("mine.py").write_text(
        "from torus_swarm import ALGORITHMS, Move\n\nWORKS = open('knob.txt').read()\n\n"
        "def decide(view):\n    return ALGORITHMS['paper'](view) if WORKS else Move.STAY\n"
    )
    question = {"algorithm": "mine.py", "model": "fsync,ssync", "robots": 3, "out": "out"}
    Path("knob.txt").write_text("")
    assert torus_swarm.verify(**question).verdict == "fails"
    Path("knob.txt").write_text("yes")
    with pytest.warns(match="starts afresh"):
        assert torus_swarm.verify(**question).verdict == "holds"
    assert Path("out/saved-modules/knob.txt").read_text() == "yes"


@pytest.mark.parametrize(
    "question",
    [
        {"algorithm": "grid-patrol", "orientation": "none"},
        {"algorithm": "ring-rendezvous", "tolerate": "none", "start": [(0, 0), (0, 2)]},
        {"torus": "6x7", "sample": 3, "seed": 4, "robots": 4},
    ],
    ids=str,
)
def test_every_part_of_the_question_is_repeated(question):
    first = torus_swarm.verify(**question)
    again = torus_swarm.repeat(first.folder)
    assert again.agrees and again.check.by_size == first.by_size


def test_failing_starts_are_grouped_by_cause_with_an_example_of_each():
    result = torus_swarm.verify(
        algorithm=NEAREST, ring=5, robots="2-3", classes="any", keep_going=True
    )
    assert len(result.causes) >= 2
    for cause in result.causes:
        example = torus_swarm.read_trace(cause.example)
        assert example.verdict == cause.cause and 0 < cause.starts <= result.failing
    assert min(len(torus_swarm.read_trace(c.example).positions) for c in result.causes) == 2


def test_a_counterexample_shows_the_view_and_the_rule_that_matter():
    text = cli("verify", "--algorithm", "min", "--ring", "10").stdout
    assert "#..#....#.    robot 2 saw this, and chose left by RL2" in text


def test_inspect_says_what_each_robot_would_do():
    found = torus_swarm.inspect([(0, 2), (0, 3), (0, 4)], algorithm="myopic-ring")
    assert [(each.colour, each.rule) for each in found.decisions] == [
        ("R", "mark-border"),
        (None, None),
        ("R", "mark-border"),
    ]
    found = torus_swarm.inspect([(0, 0), (2, 0)], torus="6x5", algorithm=NEAREST)
    assert [each.to for each in found.decisions] == [(1, 0), (1, 0)]
    assert "ZeroDivisionError" in torus_swarm.inspect(algorithm=lambda view: 1 / 0).error


def test_a_row_that_stopped_at_a_failure_gives_its_starts_as_a_bound():
    Path("idle.toml").write_text(
        'grid = "7x7"\nsight = 1\nsynchrony = "fsync"\nstarts.robots = 2\n'
    )
    whole = torus_swarm.verify(algorithm="idle.toml", keep_going=True, workers=1, out="whole")
    first = torus_swarm.verify(algorithm="idle.toml", workers=1, out="first")
    assert (first.stopped_early, whole.stopped_early) == (True, False)
    assert first.starts < whole.starts
    for name, cell in ("first", f"at least {first.starts}"), ("whole", whole.starts):
        assert f"& {cell} &" in torus_swarm.report(f"{name}/verdict.json", out="t.tex").read_text()
