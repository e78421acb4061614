"""Algorithms that are programs, and programs that are whole robots."""

import json
import shlex
import shutil
import sys
from pathlib import Path

import psutil
import pytest
from support import (
    EXAMPLES,
    PROGRAM,
    background,
    cli,
    cycles_in,
    events_in,
    is_alive,
    require,
    wait_until,
)

from torus_swarm import InputError, inspect, launch, repeat, replay, run, shrink, stress, verify
from torus_swarm.checker.audit import audit
from torus_swarm.usercode.source import find_algorithm

PYTHON = shlex.quote(sys.executable)
STAY = "say({'step': [0, 0]})"
THREE = {"robots": 3, "seed": 1}
RING = {"ring": 5, "sight": 1, "orientation": "compass", "goal": "patrol", "starts": {"robots": 1}}


def program(on_view, first_line="{}", name="bot.py"):
    """A Python script that stands for any language. It runs `on_view` for each view."""
    body = "".join(f"    {line}\n" for line in on_view.splitlines())
    Path(name).write_text(
        "import json, os, subprocess, sys, time\n"
        "def say(answer): print(json.dumps(answer), flush=True)\n"
        f"print({first_line!r}, flush=True)\n"
        f"for view in map(json.loads, sys.stdin):\n{body}"
    )
    return f"exec:{PYTHON} -S {shlex.quote(name)}"


def test_the_javascript_example_does_what_the_table_does():
    require(shutil.which("node"), "node is not on PATH")
    script = f"exec:node {shlex.quote(str(EXAMPLES / 'algorithms/ring_patrol.js'))}"
    ours, table = (
        verify(algorithm=each, ring="5-6", workers=1) for each in (script, "ring-patrol")
    )
    assert (ours.verdict, ours.starts, ours.states) == ("holds", table.starts, table.states)
    assert repeat(ours.folder, workers=1).agrees
    assert {each.rule for each in inspect(algorithm=script, seed=1).decisions} == {"lead", "follow"}
    result = run(algorithm=script, faults=["restart:after=3"])
    assert (result.verdict, audit(result.run_dir, find_algorithm(script))) == ("patrolled", None)


def test_a_program_gets_the_fields_of_a_view_and_may_offer_several_answers():
    lit = json.dumps({"line": 4, "sight": 1, "colours": "AB", "starts": {"pictures": ["A"]}})
    answers = "say([{'step': [0, 0]}, {'step': [0, 0], 'colour': 'B', 'rule': 'glow'}])"
    bot = program(f"open('view.json', 'w').write(json.dumps(view))\n{answers}", lit)
    Path("start.txt").write_text("A...\n")
    decisions = inspect("start.txt", algorithm=bot, line=4).decisions
    assert {(each.colour, each.rule) for each in decisions} >= {("B", "glow")}
    view = json.loads(Path("view.json").read_text())
    assert sorted(view.pop("walls")[0]) == [False, False, True]
    assert view == {
        "occupied": [[True, False, False]],
        "multiplicity": False,
        "counts": None,
        "colour": "A",
        "colours": [["A", "", ""]],
        "sight": 1,
        "obstacles": [[False] * 3],
        "orientation": "none",
    }


@pytest.mark.parametrize(
    ("on_view", "words"),
    [
        ("1 / 0", "exited with status 1 (ZeroDivisionError"),
        ("sys.exit(0)", "exited with status 0"),
        ("os.kill(os.getpid(), 11)", "killed by signal 11"),
        ("print('left', flush=True)", "returned 'left' instead of an answer"),
        ("say({'step': [0, 0], 'color': 'A'})", "unknown field `color`"),
        ("say({'step': [1, 1]})", "the step [1, 1]"),
        ("say({'step': [0, 0], 'colour': 'Z'})", "the colour 'Z'"),
        ("say([])", "the list is empty"),
        ("while True: print('{\"step\": [0, 0]}')", "more than one"),
        ("while True: print('x' * 9999, end='')", "over 1 MiB"),
        pytest.param(
            "print('stuck here', file=sys.stderr); time.sleep(99)",
            "stuck here",
            marks=pytest.mark.lab,
        ),
    ],
)
def test_misbehaviour_is_the_algorithms_error(on_view, words):
    result = run(**THREE, algorithm=program(on_view))
    assert (result.verdict, words in result.reason) == ("error", True), result.reason


def test_a_failure_is_found_shrunk_and_replayed_from_anywhere_after_its_file_is_gone(monkeypatch):
    bot = program(
        "assert not view['multiplicity'], 'a tower'\nsay({'step': [0, 1]})", name="my bot.py"
    )
    check = verify(algorithm=bot, robots=3, workers=1)
    assert (check.failure, "AssertionError: a tower" in check.reason) == ("error", True)
    small = shrink(check, timeout=2, workers=1)
    assert small.confirmed
    Path("my bot.py").unlink()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    with pytest.warns(UserWarning, match="copies saved with the trace"):
        assert replay(small).verdict == "error"


def test_a_saved_run_keeps_the_files_beside_a_program_at_hand(monkeypatch):
    Path("way.txt").write_text("1")
    bot = program("say({'step': [0, int(open('way.txt').read())]})", json.dumps(RING))
    result = run(algorithm=bot, out="o")
    monkeypatch.chdir("o/logs")
    assert cycles_in(replay(result).run_dir) == cycles_in(result.run_dir)
    assert run(result.run_dir / "scenario.toml").verdict == result.verdict == "patrolled"


def test_a_check_of_a_program_is_never_resumed_since_its_data_may_have_changed():
    bot = program("say({'step': [0, int(open('way.txt').read())]})", json.dumps(RING))
    Path("way.txt").write_text("1")
    assert verify(algorithm=bot, workers=1, out="o").verdict == "holds"
    Path("way.txt").write_text("0")
    with pytest.warns(UserWarning, match="is of a program"):
        assert verify(algorithm=bot, workers=1, out="o").verdict == "fails"


@pytest.mark.parametrize(
    ("first_line", "words"),
    [
        ("hello", "no JSON object"),
        ('{"sihgt": 1}', "Did you mean 'sight'"),
        ('{"sight": "far"}', "first line of exec:.*wrong kind of value"),
        ('{"rules": ["a"]}', "declares rules"),
        ('{"tolerates": "drop"}', "must survive drop"),
    ],
)
def test_a_bad_declaration_is_bad_input(first_line, words):
    with pytest.raises(InputError, match=words):
        run(algorithm=program(STAY, first_line))


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("no-such-program", "Cannot start"),
        ("", "is empty"),
        ("a 'b", "Quote it"),
        (f"{PYTHON} none.py", "can't open file"),
    ],
)
def test_a_command_that_cannot_start_is_bad_input(command, words):
    done = cli("run", "--algorithm", f"exec:{command}")
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("fault", ["restart", "crash"])
def test_each_robot_has_a_child_that_does_not_outlive_it(fault):
    """The program has a child too, and neither ends when its input does."""
    start_child = "globals().update(c=subprocess.Popen(['sleep', '999']))"
    stubborn = program(f"{STAY}\nglobals().get('c') or {start_child}", '{"goal": "safe"}')
    Path("bot.py").write_text(Path("bot.py").read_text() + "time.sleep(999)\n")
    with launch(**THREE, algorithm=stubborn, duration="1h") as swarm:
        wait_until(lambda: events_in(swarm.run_dir, "join"))
        robots = {e["robot"]: psutil.Process(e["pid"]) for e in events_in(swarm.run_dir, "join")}
        wait_until(lambda: all(len(each.children(recursive=True)) == 3 for each in robots.values()))
        families = {robot: each.children(recursive=True) for robot, each in robots.items()}
        swarm.inject(f"{fault}:robot=0")
        wait_until(lambda: not any(map(is_alive, families[0])))
        assert all(map(is_alive, families[1]))
    wait_until(lambda: not any(is_alive(each) for family in families.values() for each in family))


@pytest.mark.lab
def test_a_program_travels_to_a_host_that_lacks_it(temp_folder):
    bot = program("say({'step': [0, 1]})", json.dumps(RING))
    flags = "--algorithm", bot, "--agents", 1, "--listen", "127.0.0.1", "--out", "o"
    with background(PROGRAM, "run", *flags) as launcher:
        wait_until(Path("o/join.json").exists)
        Path("bot.py").unlink()
        assert cli("agent", "o/join.json").returncode == launcher.wait() == 0
    assert not any(temp_folder.iterdir())


def whole_robot(answer):
    """A program for `--robot-command` that gives this answer to each look."""
    Path("robot.py").write_text(
        f"import os, sys\nsys.path.append({str(EXAMPLES)!r})\n"
        "from foreign_robot import ask, ticket\n"
        "ticket['last_retry'] = 0.1\n"
        "ask('join', host=ticket['host'], pid=os.getpid())\n"
        f"while True:\n    ask('look')\n    {answer}\n"
    )
    return f"{PYTHON} -B robot.py"


@pytest.mark.parametrize(
    ("answer", "words"),
    [("ask('move', step=[1, 1])", "the step [1, 1]"), ("{}['key']", "KeyError: 'key'")],
)
def test_a_robot_program_that_fails_is_named_and_replays_from_another_folder(
    answer, words, monkeypatch
):
    result = run(**THREE, robot_command=whole_robot(answer))
    assert (result.verdict, words in result.reason) == ("error", True), result.reason
    Path("robot.py").unlink()
    monkeypatch.chdir(result.run_dir)
    with pytest.warns(UserWarning, match="copies saved"):
        again = replay(".")
    assert (again.verdict, words in again.reason) == ("error", True), again.reason


def test_robot_programs_can_be_stressed_and_resumed():
    robot = whole_robot("ask('move', step=[0, 0])")
    result = stress(runs=1, robots=3, robot_command=robot, faults="none", out="o")
    assert (result.verdicts, result.audit_failures, result.scouts.schedules) == ({"stuck": 1}, 0, 0)
    assert list(result.algorithms) == [f"$ {Path(sys.executable).name} -B robot.py"]
    whole_robot("pass")
    with pytest.raises(InputError, match="another version"):
        stress(runs=2, robot_command=robot, out="o")
    assert stress(runs=2, out="o").verdicts == {"stuck": 2}


def test_a_campaign_of_a_program_shrinks_its_failure_and_resumes():
    bot = program(STAY)
    result = stress(runs=1, robots=4, algorithm=bot, faults="none", shrink="3s", out="o")
    assert (result.verdicts, result.shrunk[0].robots) == ({"stuck": 1}, 3)
    assert stress(runs=2, algorithm=bot, out="o", shrink=0).runs == 2
