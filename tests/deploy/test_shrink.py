import signal
from pathlib import Path

import pytest
from support import HASTY, PROGRAM, algorithm_file, background, cli, cli_json, wait_until

from torus_swarm import ALGORITHMS, InputError, read_trace, replay, run, shrink, stress, verify

# It needs a tower and three other nodes, so five robots at the least.
FAILS_WITH_FIVE = """
if view.multiplicity and view.occupied.sum() == 4:
    raise ValueError(f"lost among {view.occupied.size} nodes")
return torus_swarm.decide(view)
"""


@pytest.mark.lab
def test_a_faulted_run_shrinks_to_the_fewest_robots_on_the_smallest_torus():
    algorithm = algorithm_file(FAILS_WITH_FIVE)
    faults = ["drop:rate=0.02", "restart:after=2"]
    failed = run(torus="7x9", robots=11, seed=1, algorithm=algorithm, faults=faults)
    assert failed.verdict == "error"
    result = shrink(failed, timeout=600)
    trace = read_trace(result.counterexample)
    assert (result.failure, result.confirmed, result.finished) == ("error", True, True)
    assert (result.robots, sorted(result.torus), result.before["robots"]) == (5, [5, 6], 11)
    assert result.moves == sum(event.kind == "move" for event in trace.events) < failed.moves
    assert "fault" not in {event.kind for event in trace.events}
    assert ALGORITHMS["paper"].refuses(trace.start) is None
    assert replay(result).verdict == "error"


@pytest.mark.lab
def test_another_way_to_fail_is_not_taken():
    body = "if view.occupied.sum() == 3 and not view.multiplicity:\n    return Move.STAY"
    algorithm = algorithm_file(body + FAILS_WITH_FIVE)
    failed = verify(torus="5x6", robots=7, sample=3, seed=2, algorithm=algorithm)
    assert (failed.failure, verify(robots=3, algorithm=algorithm).failure) == ("error", "stuck")
    result = shrink(failed, timeout=600)
    assert (result.failure, result.robots) == ("error", 5)


@pytest.mark.parametrize(
    ("flags", "failure", "torus", "robots"),
    [
        (("--algorithm", "min", "--ring", 10), "collision", [1, 10], 3),
        (("--algorithm", "ring-explore", "--ring", 9, "--model", "ssync"), "stuck", [1, 4], 3),
        (("--algorithm", HASTY, "--torus", "6x9", "--robots", 3), "stuck", [5, 6], 3),
    ],
)
@pytest.mark.lab
def test_a_counterexample_stays_among_the_lawful_starts(flags, failure, torus, robots):
    cli_json("verify", *flags, "--out", "large", status=1)
    result = cli_json("shrink", "large", "--timeout", 600, status=1)
    assert (result["failure"], sorted(result["torus"]), result["robots"]) == (
        failure,
        torus,
        robots,
    )
    assert result["confirmed"]


def test_when_the_time_is_up_the_failure_itself_is_confirmed():
    failed = verify(algorithm="ring-explore", ring=13, model="ssync")
    result = shrink(failed, timeout=0.001)
    assert (result.finished, result.confirmed, result.torus) == (False, True, (1, 13))


@pytest.mark.lab
def test_ctrl_c_keeps_the_best_so_far():
    # With fewer than five robots it answers so slowly that the search cannot end.
    body = "import os, time\ntime.sleep(int(view.occupied.sum() < 5 and os.path.exists('wait')))\n"
    algorithm = algorithm_file(body + "return Move.STAY")
    verify(torus="6x9", robots=12, sample=1, algorithm=algorithm, out="large")
    Path("wait").touch()
    with background(PROGRAM, "shrink", "large", "--timeout", 600, "--out", "o") as process:
        saved = Path("o/counterexample.jsonl")
        wait_until(lambda: saved.exists() and len(read_trace(saved).start.robots) < 12)
        process.send_signal(signal.SIGINT)
        complaint = process.communicate()[1]
    assert (process.returncode, "best so far" in complaint, "is in o" in complaint) == (
        130,
        True,
        True,
    )
    assert read_trace("o").verdict == "stuck"


@pytest.mark.lab
def test_a_campaign_gives_its_first_failure():
    campaign = stress(runs=1, robots=4, algorithm=algorithm_file("return Move.STAY"), shrink=0)
    result = shrink(campaign, timeout=600)
    assert (result.failure, result.before["robots"], result.robots) == ("stuck", 4, 3)
    with pytest.raises(InputError, match="No run of the campaign"):
        shrink(stress(runs=1, robots=3))


def test_a_run_that_did_not_fail_is_refused():
    with pytest.raises(InputError, match="ends `gathered`, which is no failure"):
        shrink(run(robots=3))
    assert cli("shrink", "nowhere").returncode == 2


@pytest.mark.lab
def test_the_same_message_from_another_line_is_another_bug():
    body = """
if view.occupied.sum() == 3:
    raise ValueError("lost")
if view.occupied.sum() == 5:
    raise ValueError("lost")
return torus_swarm.decide(view)
"""
    failure = verify(algorithm=algorithm_file(body), robots=5, sample=1, workers=1)
    first, again = (shrink(failure, timeout=600, workers=workers) for workers in (1, 2))
    assert (first.robots, first.finished, "line 9" in first.reason) == (5, True, True)
    assert read_trace(first).events == read_trace(again).events
