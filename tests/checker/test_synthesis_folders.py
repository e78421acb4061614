"""What `synthesize` stores, and whether `repeat` and another solver accept it."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from support import EXAMPLES, cli, require

from torus_swarm import InputError, repeat, synthesize, verify

PAIR = 'ring = 6\nstarts.pictures = ["##"]\n'
THREE = 'ring = 7\nstarts = {robots = 3, classes = "all"}\n'
PATROL = 'goal = "patrol"\ncollisions = false\nsynchrony = "fsync"\nsight = 1\n'
LIT_PAIRS = 'colours = "AB"\nstarts = {robots = 2, colours = "AB"}\n'


def solved(text, **flags):
    Path("problem.toml").write_text(text)
    return synthesize("problem.toml", **{"out": "result"} | flags)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def is_unsatisfiable(formula):
    require(shutil.which("cadical"), "cadical is not on PATH")
    status = subprocess.run(["cadical", "-q", formula], capture_output=True).returncode
    assert status in (10, 20)
    return status == 20


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (PAIR, {}),
        (PAIR, {"ring": "5-7", "some_start": True}),
        ('ring = 5\ntolerates = "crash"\nstarts.pictures = ["##"]', {}),
        ('grid = "2x2"\ngoal = "explore"\nsynchrony = "ssync"\nstarts.robots = 3', {}),
        (PATROL + 'grid = "@../.../..."\nstarts.robots = 2', {"some_start": True}),
    ],
)
def test_another_solver_confirms_an_impossibility(text, flags):
    result = solved(text, **flags)
    assert is_unsatisfiable(result.formula)
    _, header, *clauses = result.formula.read_text().splitlines()
    legend = json.loads(Path("result/legend.json").read_text())["variables"]
    assert [each["variable"] for each in legend] == list(range(1, len(legend) + 1))
    assert header == f"p cnf {len(legend)} {len(clauses)}"
    # The contradiction comes from asking for the starts, and from nothing else.
    asked = {f"{each['variable']} 0" for each in legend if each["kind"].endswith("start")}
    rest = [clause for clause in clauses if clause not in asked]
    Path("rest.cnf").write_text("\n".join([f"p cnf {len(legend)} {len(rest)}", *rest, ""]))
    assert not is_unsatisfiable("rest.cnf")


def test_the_legend_names_the_start_and_the_actions():
    result = solved('ring = 6\nsight = 1\nstarts.pictures = ["##"]')
    legend = json.loads(Path("result/legend.json").read_text())["variables"]
    (start,) = (each for each in legend if each["kind"] == "start")
    assert {key: start[key] for key in ("space", "picture")} == result.unservable[0]
    beside = [each for each in legend if "".join(each.get("view", "")).count(".") == 1]
    assert sorted(each["action"] for each in beside) == ["left", "right", "stay"]


@pytest.mark.parametrize(
    ("text", "flags", "status"),
    [
        (THREE, {"ring": "6,7"}, 0),
        (PAIR, {}, 1),
        (THREE, {"timeout": 1e-6}, 3),
        ('ring = 5\ngoal = "safe"\ncolours = "AB"\nstarts.robots = 2', {"fewest_colours": True}, 0),
    ],
)
def test_every_verdict_is_repeated_from_its_moved_folder_alone(text, flags, status):
    assert solved(text, **flags).exit_status == status
    Path("problem.toml").unlink()
    again = repeat(Path("result").rename("moved"), workers=1)
    assert (again.differences, again.exit_status) == ([], status)


@pytest.mark.parametrize(
    ("text", "name", "old", "new", "difference"),
    [
        (THREE, "algorithm.toml", "-> ", '-> stay" # ', "is now fails"),
        (THREE, "algorithm.toml", '"all"', '"rigid"', "changes the saved problem"),
        (PAIR, "saved-problem.toml", '"##"', '"###"', "verdict was impossible, and is found"),
        (PAIR, "formula.cnf", " 0\n", " 9999 0\n", "formula.cnf is satisfiable"),
        (PAIR, "formula.cnf", " 0\n", " x\n", "not in DIMACS"),
    ],
)
def test_a_changed_folder_does_not_agree(text, name, old, new, difference):
    edit(solved(text).folder / name, old, new)
    again = repeat("result", workers=1)
    assert again.exit_status == 3 and difference in " ".join(again.differences)


def test_a_later_format_is_refused():
    edit(solved(PAIR).folder / "synthesis.json", '"format": 1', '"format": 2')
    with pytest.raises(InputError, match="later torus-swarm"):
        repeat("result")


def test_only_a_folder_without_a_table_is_used_again():
    assert solved(PAIR, timeout=1e-6).verdict == "undecided"
    assert solved(PAIR).verdict == "impossible"
    assert solved(PAIR).formula.exists()
    assert solved(THREE).verdict == "found"
    assert not Path("result/formula.cnf").exists()
    with pytest.raises(InputError, match="already holds"):
        solved(PAIR)


@pytest.mark.parametrize(
    ("space", "sizes", "tables"),
    [("ring", "5,6", ["algorithm.toml", "algorithm-size-2.toml"]), ("line", "3,4", [])],
)
def test_some_start_succeeds_where_every_start_cannot(space, sizes, tables):
    problem = f"{space} = 5\n{PATROL}{LIT_PAIRS}".replace("AB", "AB" if tables else "ABC")
    assert solved(problem, out="every", **{space: sizes}).verdict == "impossible"
    result = solved(problem, some_start=True, **{space: sizes})
    assert [len(each["picture"]) for each in result.chosen_starts] == json.loads(f"[{sizes}]")
    checks = [verify(algorithm=result.folder / name, workers=1) for name in tables]
    checks = checks or [verify(algorithm=result.algorithm, workers=1, **{space: sizes})]
    rows = [(row.verdict, row.starts) for check in checks for row in check.by_size]
    assert rows == [("holds", 1)] * 2
    assert repeat("result", workers=1).agrees


def test_some_start_needs_one_for_each_number_of_robots():
    problem = 'ring = 7\nsynchrony = "ssync"\nstarts.robots = '
    assert solved(problem + "3", some_start=True, out="three").verdict == "found"
    result = solved(problem + "[2, 3]", some_start=True)
    assert result.verdict == "impossible" and "start of 2 robots on a ring" in result.reason


@pytest.mark.parametrize(
    ("text", "flags"), [(THREE, ["--graph", "petersen"]), ('graph = "petersen"', [])]
)
def test_a_graph_is_refused(text, flags):
    Path("problem.toml").write_text(text)
    done = cli("synthesize", "problem.toml", *flags)
    assert done.returncode == 2 and "Use a torus, a ring, a grid or a line" in done.stderr


@pytest.mark.parametrize(
    ("name", "sizes"),
    [("finish-a-patrol", {"grid": "3x3,4x5,5x6"}), ("torus-patrol", {"torus": "4x4,4x5,5x5"})],
)
def test_patrols_are_found(name, sizes):
    assert synthesize(EXAMPLES / f"problems/{name}.toml", **sizes).verdict == "found"
