import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from support import (
    GAP,
    PATIENCE,
    PROGRAM,
    algorithm_file,
    background,
    cli,
    cli_json,
    is_alive,
    wait_until,
)

import torus_swarm
from torus_swarm import InputError, Move
from torus_swarm.errors import AlgorithmError
from torus_swarm.usercode.algorithm import LoadedAlgorithm
from torus_swarm.usercode.source import find_algorithm


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def decide(view:\n", "failed to import: SyntaxError"),
        ("x = 1\nimport no_such_thing\n", "failed to import at line 2: ModuleNotFoundError"),
        ("raise SystemExit(1)\n", "failed to import at line 1: SystemExit"),
        ("def choose(view): ...\n", "no function or class 'decide'.*it defines: choose"),
        (None, "Cannot read mine.py: No such file"),
    ],
)
@pytest.mark.parametrize("call", [torus_swarm.run, torus_swarm.verify, torus_swarm.stress])
def test_a_file_that_does_not_load_is_bad_input(call, text, message):
    if text:
        Path("mine.py").write_text(text)
    with pytest.raises(InputError, match=message):
        call(algorithm="mine.py:decide")
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return 1 / 0", ["raised ZeroDivisionError", "line 6, in decide", "return 1 / 0"]),
        ("return (0, 1)", ["returned (0, 1) instead of a Move"]),
        ("raise SystemExit", ["raised SystemExit"]),
        pytest.param(
            "import time; time.sleep(999)",
            ["did not return within 5 s", "time.sleep(999)"],
            marks=pytest.mark.lab,
        ),
    ],
)
def test_a_failing_algorithm_is_reported_with_its_robot_and_view(body, words):
    algorithm = algorithm_file(body)
    ran = cli_json("run", "--robots", 3, "--algorithm", algorithm, status=1)
    checked = cli_json("verify", "--robots", 3, "--algorithm", algorithm, status=1)
    assert (ran["verdict"], checked["failure"]) == ("error", "error")
    for reason in ran["reason"], checked["reason"]:
        assert all(word in reason for word in ["Robot ", "on this view:\n#", *words]), reason


CROWDED_OUT = """
import os, subprocess, sys, time
from torus_swarm.runtime.time_limit import TimeLimit

os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
spin = f"import os\\nwhile os.getppid() == {os.getpid()}: pass"
rivals = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(9)]
enough = time.process_time() + 0.4
with TimeLimit(2):
    while time.process_time() < enough:
        pass
for rival in rivals:
    rival.kill()
"""


@pytest.mark.lab
@pytest.mark.skipif(not Path("/proc/self/schedstat").exists(), reason="only Linux tells")
def test_waiting_for_a_core_is_not_held_against_an_algorithm():
    done = subprocess.run([sys.executable, "-c", CROWDED_OUT], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.lab
@pytest.mark.parametrize(
    "body",
    [
        "return sum(range(10**15))",
        "import time\nwhile True:\n    try: time.sleep(9)\n    except BaseException: pass",
        "import ctypes\nlock = ctypes.create_string_buffer(64)\n"
        "for _ in 1, 2: ctypes.CDLL(None).pthread_mutex_lock(lock)",
    ],
    ids=["a loop in C", "a loop that swallows everything", "a wait in C"],
)
def test_an_algorithm_that_cannot_be_interrupted_loses_its_process(body):
    arguments = "--start", GAP, "--algorithm", algorithm_file(body)
    with background(PROGRAM, "verify", *arguments) as check:
        ran = cli_json("run", *arguments, "--adversary", "sequential", status=1)
        complaint = check.communicate(timeout=PATIENCE)[1]
    assert (ran["verdict"], check.returncode) == ("error", 3)
    assert all("your code did not return" in text for text in (ran["reason"], complaint))


def test_a_file_that_ends_its_process_on_import():
    Path("mine.py").write_text("import os\nos._exit(1)\n")
    done = cli("run", "--algorithm", "mine.py")
    assert (done.returncode, "while loading code" in done.stderr) == (3, True)


@pytest.mark.lab
def test_what_an_algorithm_prints_goes_to_the_log_and_not_into_the_json():
    algorithm = algorithm_file("print('thinking')\nreturn torus_swarm.decide(view)")
    assert cli_json("run", "--algorithm", algorithm, "--out", "o")["verdict"] == "gathered"
    assert "thinking" in Path("o/logs/robots-local.log").read_text()
    assert cli_json("verify", "--robots", 3, "--algorithm", algorithm)["verdict"] == "holds"


def test_modules_and_their_neighbours_are_found():
    Path("helpers.py").write_text("from torus_swarm import decide as protocol\n")
    algorithm_file("import helpers\nreturn helpers.protocol(view)", "mine.py")
    assert cli("run", "--algorithm", "mine:decide").returncode == 0


def test_a_function_that_no_other_process_can_import():
    answer = Move.STAY
    result = torus_swarm.run(algorithm=lambda view: answer, torus="3x3", robots=2)
    assert result.verdict == "stuck"
    assert torus_swarm.replay(result.run_dir).verdict == "stuck"
    assert torus_swarm.verify(algorithm=lambda view: answer, robots=3).verdict == "fails"


def test_on_a_square_torus_views_may_be_transposed():
    algorithm = algorithm_file("return Move.STAY")
    result = torus_swarm.run(algorithm=algorithm, torus="6x6", robots=24, seed=1)
    looks = [e for e in torus_swarm.read_trace(result.run_dir).events if hasattr(e, "frame")]
    assert {look.frame >= 4 for look in looks} == {True, False}


def loaded(**claims):
    declared = torus_swarm.algorithm(**claims)(lambda view: Move.STAY)
    return LoadedAlgorithm(find_algorithm(declared), timed=False)


PAIR = torus_swarm.Start(torus_swarm.Torus(5, 6), ((0, 0), (0, 1)))


@pytest.mark.parametrize("answer", ["(False for _ in 'x')", "[False]", "'too near'", "None", "2"])
def test_an_invariant_must_answer_true_or_false(answer):
    with pytest.raises(AlgorithmError, match="from its invariant, instead of True or False"):
        loaded(invariant=lambda start: eval(answer)).goal.invariant(PAIR)


@pytest.mark.parametrize("answer", [True, False, np.True_, np.False_, 0, 1])
def test_what_counts_as_true_or_false(answer):
    assert loaded(invariant=lambda start: answer).goal.invariant(PAIR) is bool(answer)


@pytest.mark.parametrize("keyword", ["unless", "unless_size"])
def test_a_condition_on_starts_must_give_a_reason(keyword):
    starts = torus_swarm.Starts(**{keyword: lambda *_: (False for _ in "x")})
    with pytest.raises(AlgorithmError, match="a generator from a condition"):
        loaded(starts=starts).guarded.refuses(PAIR)


def test_an_adversary_whose_body_would_never_run_is_refused():
    class Lazy(torus_swarm.Adversary):
        def on_hold(self, message, stage):
            yield stage.release(message)

    with pytest.raises(InputError, match="on_hold has `yield`"):
        torus_swarm.run(adversary=Lazy, robots=3)


def test_a_large_view_is_reported_as_a_list():
    algorithm = LoadedAlgorithm(find_algorithm(lambda view: None), timed=False)
    occupied = np.zeros((199, 199), bool)
    occupied[0, 0] = occupied[150, 7] = True
    with pytest.raises(AlgorithmError, match=r"Of 199x199 nodes: \(0, 0\) \(150, 7\)\n\(the robot"):
        algorithm.actions(torus_swarm.View(occupied, False))


@pytest.mark.parametrize("command", ["run", "verify", "stress"])
def test_a_lack_of_memory_is_not_held_against_the_algorithm(command):
    algorithm = algorithm_file("bytearray(1 << 60)")
    done = cli(command, "--robots", 3, "--algorithm", algorithm, "--out", "o")
    assert (done.returncode, "The memory ran out" in done.stdout + done.stderr) == (3, True)


def test_a_subprocess_of_the_algorithm_ends_with_the_command():
    body = """
import os, subprocess
if not os.path.exists("pids"):
    sleepers = [subprocess.Popen(["sleep", "600"], start_new_session=new) for new in (False, True)]
    print(*(each.pid for each in sleepers), file=open("pids", "w"))
return torus_swarm.decide(view)
"""
    assert torus_swarm.verify(algorithm=algorithm_file(body), start=GAP, workers=1).starts == 1
    for pid in map(int, Path("pids").read_text().split()):
        with suppress(psutil.NoSuchProcess):
            wait_until(lambda pid=pid: not is_alive(psutil.Process(pid)))
