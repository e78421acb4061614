import json
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from support import (
    GAP,
    PROGRAM,
    ROOT,
    algorithm_file,
    background,
    cli,
    cli_json,
    family_of,
    is_alive,
    wait_until,
)

from torus_swarm import InputError, Move, read_trace, verify
from torus_swarm.robot.algorithms.paper.names import PaperRule

NO_SAFE_WAY_OFF_A_SIDE = [
    (row, col)
    for row, cols in enumerate([(0, 1, 2, 4), *[(0, 2, 4)] * 4, (0, 3, 4)])
    for col in cols
]


@pytest.mark.lab
def test_the_protocol_holds_on_a_slice_in_which_every_rule_fires():
    results = [
        verify(torus="5x6", robots="3-7,26,27"),
        verify(torus="6x7", robots="3-5"),
        verify(torus="9x11", robots=3),
        verify(torus="6x8", sample=300, seed=1),
        verify(torus="13x5", sample=100, seed=1),
        verify(torus="12x20", sample=11, seed=1),
        verify(torus="6x8", start=NO_SAFE_WAY_OFF_A_SIDE),
    ]
    assert [result.verdict for result in results] == ["holds"] * len(results)
    assert [result.starts for result in results] == [22_755, 5546, 368, 300, 100, 11, 1]
    assert set(PaperRule) - {rule for result in results for rule in result.rules} == set()


@pytest.mark.lab
def test_samples_follow_their_seed_and_are_mostly_awkward():
    first, again, other = (verify(torus="5x7", sample=44, seed=seed) for seed in (1, 1, 2))
    assert first.states == again.states != other.states
    assert first.families["uniform"] < first.starts / 4


def test_a_sample_ends_when_the_classes_run_out():
    result = verify(robots=3, sample=10**20)
    assert (result.verdict, result.starts) == ("holds", 29)


@pytest.mark.parametrize("limit", [("--max-states", 50), ("--timeout", 0.001)])
def test_a_limit_gives_incomplete(limit):
    result = cli_json("verify", "--robots", 5, *limit, status=3)
    assert (result["verdict"], result["starts"]) == ("incomplete", 0)


@pytest.mark.parametrize(("torus", "robots"), [("12x20", 8), ("20x30", 10), ("199x200", 5000)])
def test_the_limit_on_states_ends_a_census_that_could_never_finish(torus, robots):
    result = verify(torus=torus, robots=robots, max_states=10)
    assert (result.verdict, result.starts) == ("incomplete", 0)
    assert "more than 10 states" in result.reason
    assert "--sample" in verify(torus=torus, robots=robots).reason


def test_the_time_limit_ends_a_long_census():
    result = verify(torus="20x30", robots=10, max_states=10**30, timeout=1)
    assert (result.verdict, result.reason) == ("incomplete", "The time is up. Raise --timeout.")


def test_the_time_limit_does_not_wait_for_a_slow_algorithm():
    # Its first state alone would take over an hour.
    slow = algorithm_file("import time\ntime.sleep(4)\nreturn Move.STAY")
    result = verify(torus="20x30", robots=200, sample=1, algorithm=slow, timeout=1)
    assert (result.verdict, result.reason) == ("incomplete", "The time is up. Raise --timeout.")


@pytest.mark.lab
def test_a_killed_check_leaves_no_worker_and_resumes():
    def parts():
        return json.loads(Path("o/checkpoint.json").read_text())["parts"]

    with background(PROGRAM, "verify", "--robots", "3-7", "--out", "o") as first:
        wait_until(lambda: Path("o/checkpoint.json").exists() and "4 robots" in parts())
        family = family_of(first.pid)
        first.send_signal(signal.SIGKILL)
        first.wait()
    wait_until(lambda: not any(map(is_alive, family)))
    before = parts()
    assert cli_json("verify", "--robots", "3-7", "--out", "o")["starts"] == 22_551
    assert before.items() <= parts().items()


def test_a_checkpoint_belongs_to_one_algorithm_and_one_question():
    Path("helper.py").write_text("from torus_swarm import decide\n")
    Path("algorithm.py").write_text("from helper import decide\n")
    assert verify(robots=3, algorithm="algorithm.py", out="o").verdict == "holds"
    with pytest.raises(InputError, match="another check"):
        verify(robots=3, algorithm="algorithm.py", out="o", model="ssync")
    Path("helper.py").write_text("from torus_swarm import Move\ndecide = lambda view: Move.STAY\n")
    with pytest.raises(InputError, match="another algorithm"):
        verify(robots=3, out="o")
    earlier = Path("o/checkpoint.json").read_text()
    with pytest.warns(UserWarning, match="another version of the algorithm"):
        assert verify(robots=3, algorithm="algorithm.py", out="o").verdict == "fails"
    assert Path("o/earlier-1/checkpoint.json").read_text() == earlier


def test_a_first_release_checkpoint_of_a_users_algorithm_is_not_trusted():
    algorithm = algorithm_file("return Move.STAY")
    shutil.copytree(ROOT / "tests/stored/1/check", "o")
    with pytest.warns(UserWarning, match="format 1"):
        assert verify(robots="3-4", algorithm=algorithm, out="o").verdict == "fails"


@pytest.mark.lab
@pytest.mark.parametrize("sample", [None, 20])
def test_a_count_with_no_starts_never_holds(sample):
    result = verify(
        robots="2-3", sample=sample, algorithm=algorithm_file("return torus_swarm.decide(view)")
    )
    assert (result.verdict, result.starts) == ("incomplete", sample or 29)
    assert "No rigid start of 2 robots exists on a 5x6 torus" in result.reason


def test_a_verdict_states_its_scope_and_comes_last():
    scope = cli_json("verify", "--torus", "6x5", "--robots", "3-4", "--model", "ssync")["scope"]
    assert scope == {
        "algorithm": "paper",
        "torus": [6, 5],
        "model": "ssync",
        "senses": "full sight, local weak multiplicity",
        "goal": "gather",
        "starts": "every rigid start of 3-4 robots",
        "space": "6x5",
        "faults": [],
    }
    lines = cli("verify", "--start", GAP).stdout.splitlines()
    assert [line[:11].replace(" ", "") for line in lines[:5]] == GAP.read_text().split()
    assert lines[-2].split() == ["verdict", "holds"]


def test_numpy_integers():
    numbers = {"robots": np.int64(3), "sample": np.int32(5), "seed": np.int64(1)}
    assert verify(torus=np.array([5, 6]), workers=np.int8(1), **numbers).starts == 5
    assert verify(robots=np.arange(3, 5), max_states=np.int64(999)).starts == 215


def test_keeping_going_counts_and_lists_the_failing_starts_and_resumes():
    arguments = {"robots": "3-4", "classes": "all", "force": True, "keep_going": True, "out": "o"}
    result = verify(**arguments)
    listed = Path("o/failing-starts.txt").read_text().split()
    assert (result.verdict, result.starts) == ("fails", 29 + 17 + 186 + 63)
    assert 0 < result.failing == len(listed) < 17 + 63
    Path("start.txt").write_text(listed[-1].replace("/", "\n"))
    assert verify(start="start.txt", force=True).verdict == "fails"
    assert verify(**arguments) == result


@pytest.mark.parametrize("damage", ["counterexample", "list", "bytes"])
def test_the_evidence_of_a_failure_is_made_again(damage):
    arguments = "--algorithm", algorithm_file("return Move.STAY"), "--keep-going", "--out", "o"
    first = cli_json("verify", "--robots", 3, *arguments, status=1)
    listed = Path("o/failing-starts.txt")
    lines = listed.read_bytes()
    if damage == "bytes":
        listed.write_bytes(lines := b"\xff\xfe a note\n" + lines)
    Path(listed if damage == "list" else first["counterexample"]).unlink()
    again = cli_json("verify", "--robots", 3, *arguments, status=1)
    assert (again["failing"], again["resumed"], listed.read_bytes()) == (29, 0, lines)
    assert read_trace(again["counterexample"]).verdict == "stuck"


@pytest.mark.lab
def test_a_check_that_is_repeated_says_what_it_did_not_check_again():
    assert "resumed" not in cli("verify", "--robots", 3, "--out", "o").stdout
    assert "nothing was checked again" in cli("verify", "--robots", 3, "--out", "o").stdout
    assert verify(robots="3-4", out="o").resumed == 1


SLOW = "import time, torus_swarm as ts\nnever = lambda _: time.sleep(4)\n"


@pytest.mark.parametrize(
    ("code", "flags"),
    [
        ("time.sleep(600)", ()),
        ("decide = ts.algorithm(starts=ts.Starts(unless=never))(ts.decide)", ()),
        ("decide = ts.algorithm(starts=ts.Starts(unless=never))(ts.decide)", ("--sample", 999)),
        # Only the retracing of a failure asks about a view a third time.
        (
            "asked = __import__('collections').Counter()\n"
            "def decide(view):\n"
            "    asked[view] += 1\n"
            "    return asked[view] > 2 and time.sleep(4) or ts.Move.STAY",
            ("--start", GAP),
        ),
    ],
    ids=["loading", "listing", "drawing", "retracing"],
)
def test_the_time_limit_holds_in_every_phase(code, flags):
    Path("slow.py").write_text(SLOW + code)
    result = cli_json("verify", "--algorithm", "slow.py", "--timeout", 2, *flags, status=3)
    assert (result["verdict"], result["reason"][:14]) == ("incomplete", "The time is up")


def test_a_sample_of_all_classes_is_half_symmetric_or_nearly():
    result = verify(
        torus="6x6", sample=60, classes="all", algorithm=lambda view: Move.STAY, keep_going=True
    )
    assert result.families["symmetric"] + result.families["near-symmetric"] >= 25
    assert result.failing == result.starts == 60


def test_a_counterexample_is_drawn_with_rule_names():
    Path("towers.txt").write_text("#.#...\n......\n......\n22....\n......\n")
    done = cli("verify", "--start", "towers.txt", "--force")
    assert done.returncode == 1
    assert "move 1: robot" in done.stdout
    assert " by Unique/" in done.stdout
    assert "outside theorem" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"robots": "8-3"}, "not a number of robots"),
        ({"robots": "3-28"}, "No rigid start exists for 28"),
        ({"robots": 2, "force": True, "classes": "rigid"}, "No rigid start of that size"),
        ({"model": "asnyc"}, "Did you mean 'async'"),
        ({"torus": "6x6"}, "square"),
        ({"classes": "all"}, "for rigid starts.*--force"),
        ({"classes": "rigd"}, "Did you mean 'rigid'"),
        ({"ring": 9}, "for tori"),
        ({"ring": 9, "torus": "5x6"}, "not both"),
        ({"algorithm": "min", "ring": 9}, "needs 10 nodes or more"),
        ({"algorithm": "min", "robots": 4}, "for 3 robots, not 4"),
        ({"algorithm": "min", "torus": "5x6"}, "for rings.*--ring 10"),
        ({"sample": 0}, "checks nothing"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        verify(**arguments)


def test_inspect():
    Path("start.txt").write_text("......\n#.#...\n.#....\n......\n......\n")
    seen = cli_json("inspect", "--start", "start.txt")
    assert (seen["rigid"], seen["class"], seen["l_max"], seen["v_target"]) == (
        False,
        "C_sp-3",
        1,
        [2, 1],
    )
    assert "mirror along column 1" in seen["why_not_rigid"]
    assert "(2, 1) -> (1, 1) by C_sp-3/join-max" in cli("inspect", "start.txt").stdout
