"""Claimed faults on real processes, beside what the checker says of the same claim."""

from pathlib import Path

import pytest
from support import PROGRAM, background, cli, events_in, family_of, is_alive, wait_until

from torus_swarm import InputError, read_trace, replay, run, shrink, stress, verify
from torus_swarm.checker.audit import audit
from torus_swarm.checker.continuation import failing_continuation
from torus_swarm.files.events import Faulted
from torus_swarm.files.results import read_results
from torus_swarm.usercode.source import find_algorithm

CLAIMS = "crash:meet=all", "displace", "recolour", "misread", "byzantine"
MODELS = "async", "ssync", "fsync", "sequential"
QUICK = set(zip(CLAIMS, (*MODELS, "async"), strict=True))

# Two robots that take turns meet from anywhere, whatever has happened before.
TAKING_TURNS = """
from torus_swarm import Move, Starts, algorithm, in_every_direction


@algorithm(ring=7, synchrony="sequential", starts=Starts(robots=2), tolerates={!r})
@in_every_direction
def decide(view):
    (ring,) = view.occupied
    return Move.RIGHT if ring[1 : len(ring) // 2 + 1].any() else None
"""


def taking_turns(claim):
    Path("turns.py").write_text(TAKING_TURNS.format(claim))
    return str(Path("turns.py").absolute())


def audited(result, algorithm):
    assert audit(result.run_dir, find_algorithm(algorithm)) is None
    return result


@pytest.mark.parametrize(
    ("claim", "model"),
    [
        pytest.param(claim, model, marks=() if (claim, model) in QUICK else pytest.mark.lab)
        for claim in CLAIMS
        for model in MODELS
    ],
)
def test_real_processes_repeat_a_counterexample(claim, model):
    name = "myopic-ring" if claim == "recolour" else "paper"
    check = verify(algorithm=name, model=model, tolerate=claim, workers=1, robots=3)
    again = audited(replay(check), name)
    assert (again.verdict, again.exit_status) == (check.failure, 1)
    assert not again.assumptions_broken
    assert list(again.faults) == [claim.partition(":")[0]]


def test_a_crash_kills_the_process_while_the_others_go_on():
    Path("far.txt").write_text(f"#{'.' * 97}#{'.' * 101}")
    flags = "--algorithm", "ring-rendezvous", "--ring", 200, "--start", "far.txt", "--delay", "0.2s"
    with background(
        PROGRAM, "run", *flags, "--fault", "crash:robot=0,after=0", "--out", "o"
    ) as running:
        wait_until(lambda: events_in("o", "fault"))
        pids = {join["robot"]: join["pid"] for join in events_in("o", "join")}
        wait_until(lambda: not {p.pid for p in family_of(running.pid) if is_alive(p)} & {pids[0]})
        assert pids[1] in {process.pid for process in family_of(running.pid)}


def test_a_claim_that_holds_is_injected_in_full_and_survived():
    claim = ["crash:meet=all", "displace:most=2", "misread"]
    algorithm = taking_turns(claim)
    assert verify(algorithm=algorithm, workers=1).verdict == "holds"
    result = audited(run(algorithm=algorithm, ring=41, start=[(0, 0), (0, 20)], seed=1), algorithm)
    assert (result.verdict, result.assumptions_broken) == ("gathered", [])
    assert result.faults["crash"] == result.faults["misread"] == 1
    assert 1 <= result.faults["displace"] <= 2
    assert read_trace(result).header.adversary == "sequential"


@pytest.mark.parametrize(
    ("tolerate", "faults", "verdict"),
    [
        ("crash:meet=all", ["crash:robot=0,after=0"], "gathered"),
        ("crash:meet=all", ["crash:robot=0+1,after=0"], "disrupted"),
        ("crash:most=2,meet=all", ["crash:robot=0+1,after=0"], "stuck"),
        ("crash:most=2,meet=all,where=one-node", ["crash:robot=0+1,after=0"], "disrupted"),
        ("crash:most=3,meet=all", ["crash:robot=0+1+2,after=0"], "disrupted"),
        ("none", ["crash:robot=0+1,after=0"], "disrupted"),
    ],
)
def test_only_faults_within_the_claim_are_blamed_on_the_algorithm(tolerate, faults, verdict):
    start = [(0, 0), (0, 0), (0, 1)] if verdict == "gathered" else [(0, 0), (0, 1), (1, 3)]
    result = run(start=start, force=True, tolerate=tolerate, faults=faults, seed=1)
    assert audited(result, None).verdict == verdict
    assert bool(result.assumptions_broken) == (verdict == "disrupted")


def fleeing_from_b(colours):
    """Nobody has the colour B, so only a misread look can make a robot step onto the other."""
    Path("flee.toml").write_text(
        f'ring = 4\norientation = "compass"\nsight = 1\ncolours = "{colours}"\ngoal = "safe"\n'
        'collisions = false\ntolerates = "misread:most=99"\n[starts]\npictures = ["AA"]\n'
        '[rules]\nflee = "B A *  -> right"\n'
    )
    return "flee.toml"


@pytest.mark.parametrize("colours", ["AB", "BA", "ACB"])
def test_the_checker_misreads_in_every_colour(colours):
    check = verify(algorithm=fleeing_from_b(colours), tolerate="misread", workers=1)
    assert check.verdict == "fails"
    replayed = audited(replay(check), "flee.toml")
    (look,) = (each for each in read_trace(replayed).events if getattr(each, "misread", None))
    assert (replayed.verdict, look.misread_colour) == ("collision", "B")


def test_a_run_misreads_in_every_colour():
    result = run(algorithm=fleeing_from_b("AB"), faults=["misread:rate=1"], seed=1)
    assert audited(result, "flee.toml").verdict == "collision"


def test_a_failed_run_is_shrunk_to_one_fault():
    faults = ["crash:robot=0+1,after=0"]
    failed = run(robots=4, tolerate="crash:most=2,meet=all", faults=faults, seed=1)
    small = shrink(failed, workers=1)
    faults = [event for event in read_trace(small).events if event.kind == "fault"]
    assert (small.confirmed, small.robots, len(faults)) == (True, 3, 1)


def test_a_search_from_a_game_spends_only_what_is_left():
    check = verify(start=[(0, 0), (0, 1), (0, 3)], tolerate="displace", workers=1)
    question = find_algorithm("paper"), read_trace(check).header
    assert failing_continuation(*question, [], 600).counterexample
    outcome = failing_continuation(*question, [Faulted("displace", 2, to=(1, 3), t=0)], 600)
    assert (outcome.counterexample, outcome.limit) == (None, None)


@pytest.mark.lab
def test_scouts_aim_faults():
    result = stress(
        robots=3, tori="5x6", tolerate="misread", faults="none", budget=300, fail_fast=True, seed=1
    )
    assert (result.exit_status, result.audit_failures, len(result.shrunk)) == (1, 0, 1)


def test_each_delay_gets_the_same_runs():
    delays = ["0", "exp:1ms"]
    flags = {"robots": 3, "adversaries": "random", "faults": "none", "scouts": False}
    rows = sorted(read_results(stress(runs=4, delay=delays, **flags).folder), key=lambda r: r.run)
    assert [row.delay for row in rows] == 2 * delays
    assert rows[0].seed == rows[1].seed != rows[2].seed == rows[3].seed


@pytest.mark.parametrize("flags", [{"faults": ["recolour"]}, {"tolerate": "recolour"}])
def test_recolour_needs_lights(flags):
    with pytest.raises(InputError, match="needs two colours"):
        run(**flags)


def test_a_bad_claim_is_refused_when_the_algorithm_is_loaded():
    done = cli("inspect", "--algorithm", taking_turns("crsh"))
    assert (done.returncode, "Did you mean 'crash'" in done.stderr) == (2, True)
