"""Faults that are aimed and timed, runs with a duration, and where the time went."""

import json
from pathlib import Path
from statistics import median

import pytest
from support import EXAMPLES, algorithm_file, cli, cycles_in, events_in

from torus_swarm import InputError, replay, run, shrink
from torus_swarm.checker.audit import audit
from torus_swarm.usercode.source import find_algorithm

PATROL = {"algorithm": "min-repaired", "ring": 10, "seed": 1}
THREE = {"robots": 3, "seed": 1}


def timeline(result, *kinds):
    """Events with their times counted from the first look."""
    origin = events_in(result.run_dir, "look")[0]["t"]
    return [event | {"t": event["t"] - origin} for event in events_in(result.run_dir, *kinds)]


def assert_audited_and_repeatable(result, algorithm=None):
    assert audit(result.run_dir, find_algorithm(algorithm)) is None
    again = replay(result.run_dir)
    assert (again.verdict, again.end) == (result.verdict, result.end), again.reason
    assert cycles_in(again.run_dir) == cycles_in(result.run_dir)
    assert audit(again.run_dir, find_algorithm(algorithm)) is None


def test_the_shipped_experiment():
    result = run(EXAMPLES / "scenarios/timeline.toml")
    assert (result.verdict, result.never_struck) == ("patrolled", ())
    assert result.seconds >= 4
    changes = [(e["action"], e["id"]) for e in events_in(result.run_dir, "table")]
    assert changes == [("begin", 0), ("begin", 1), ("end", 1), ("begin", 2), ("end", 2)]
    restarts = [e["t"] for e in timeline(result, "fault") if e["fault"] == "restart"]
    assert len(restarts) >= 5
    assert all(time >= 0.5 * turn for turn, time in enumerate(restarts, 1))
    assert_audited_and_repeatable(result, "min-repaired")


@pytest.mark.parametrize(("direction", "ways"), [("up", 1), ("down", 1), ("both", 2)])
def test_latency_delays_each_message_once_and_counts_as_the_network(direction, ways):
    fault = f"latency:robot=0,delay=200ms,direction={direction}"
    result = run(**THREE, delay="1ms", faults=[fault], duration=1.5)
    answers = events_in(result.run_dir, "move", "stay")
    slow = [answer["network"] for answer in answers if answer["robot"] == 0][1:]
    assert 0.2 * ways <= min(slow) < 0.2 * (ways + 1)
    assert min(answer["network"] for answer in answers if answer["robot"] != 0) < 0.2
    assert (result.faults, events_in(result.run_dir, "fault")) == ({"latency": 1}, [])


def test_retries_do_not_outrun_a_random_latency():
    Path("d.txt").write_text("1ms\n" * 1 + "150ms\n" * 3)
    result = run(**THREE, delay="0", faults=["latency:delay=file:d.txt,direction=down"], duration=2)
    assert median(e["network"] for e in events_in(result.run_dir, "move", "stay")) >= 0.15


@pytest.mark.parametrize(("direction", "looks"), [("up", 0), ("down", 1)])
def test_a_cut_in_one_direction(direction, looks):
    """Robot 0 asks for its first look only when the cut is in place."""
    cut = f"partition:robot=0,direction={direction},at=0,until=1.5s"
    result = run(**THREE, adversary="starve:wait=500ms", faults=[cut])
    during = [e for e in timeline(result, "look", "move", "stay") if e["t"] < 1.45]
    assert [event["event"] for event in during if event["robot"] == 0] == ["look"] * looks
    assert result.verdict == "gathered"


def test_a_partition_and_a_period_outlive_the_scheduler():
    faults = ["partition:robot=0,at=100ms,until=2s", "restart-scheduler:every=600ms,until=1.5s"]
    result = run(**THREE, faults=faults, duration=2.2)
    assert (result.verdict, result.faults) == ("gathered", {"partition": 1, "restart-scheduler": 2})
    cut_at = timeline(result, "fault")[0]["t"]
    looks = [e for e in timeline(result, "look") if e["robot"] == 0]
    assert [look for look in looks if cut_at < look["t"] < 1.99] == []


@pytest.mark.parametrize("adversary", ["random", "stale", "pct", "fsync", "none"])
def test_a_gathered_swarm_keeps_looking_until_its_time_is_up(adversary):
    result = run(**THREE, adversary=adversary, duration="1s", delay=None)
    assert (result.verdict, result.seconds >= 1) == ("gathered", True)
    last_move = timeline(result, "move")[-1]["t"]
    assert len([look for look in timeline(result, "look") if look["t"] > last_move]) > 10
    assert audit(result.run_dir) is None


def test_a_failure_ends_a_run_before_its_time_is_up():
    result = run(**THREE, algorithm=algorithm_file("return Move.STAY"), duration="1h")
    assert result.verdict == "stuck"
    assert shrink(result, timeout=2, workers=1).confirmed


def test_laps_before_a_crash_do_not_pass_a_patrol():
    result = run(**PATROL, delay="0", duration=2, faults=["crash:robot=0,at=1.5s"])
    assert (result.verdict, result.seconds >= 2) == ("disrupted", True)
    assert len([move for move in timeline(result, "move") if move["t"] < 1.5]) > 100


@pytest.mark.parametrize("adversary", ["random", "fsync"])
def test_a_claimed_fault_strikes_a_swarm_at_rest_and_is_judged(adversary):
    """A gathered pair is torn apart by a displacement, and this algorithm then stays."""
    idle = algorithm_file("return Move.STAY")
    swarm = {"start": [(0, 0), (0, 0)], "force": True, "adversary": adversary, "algorithm": idle}
    result = run(**swarm, tolerate="displace", faults=["displace:at=300ms"], duration="1h")
    assert (result.verdict, result.assumptions_broken) == ("stuck", [])
    assert_audited_and_repeatable(result, idle)


def test_lights_with_a_duration_and_periodic_restarts():
    swarm = {"algorithm": "myopic-ring", "seed": 1, "delay": "2ms"}
    result = run(**swarm, duration=1, faults=["restart:every=150ms", "latency:delay=exp:3ms"])
    assert result.verdict == "gathered"
    held = events_in(result.run_dir, "look", "light", "move", "stay")
    assert {event["event"] for event in held} == {"look", "light", "move", "stay"}
    assert min(event["held"] for event in held) >= 0.002
    assert_audited_and_repeatable(result, "myopic-ring")


def test_slow_computing_is_told_from_the_hold():
    slow = algorithm_file("import time\ntime.sleep(0.1)\nreturn torus_swarm.decide(view)")
    result = run(**THREE, algorithm=slow, adversary="none")
    answers = events_in(result.run_dir, "move", "stay")
    assert min(answer["compute"] for answer in answers) >= 0.1
    assert max(answer["held"] + answer.get("snapshot_held", 0) for answer in answers[3:]) == 0
    local = result.by_host["local"]
    assert (local.robots, local.looks, local["moves"]) == (3, result.looks, result.moves)
    assert local.compute_p50_ms >= 100
    stored = json.loads((result.run_dir / "result.json").read_text())
    assert stored["by_host"]["local"]["look_p99_ms"] == local.look_p99_ms


def test_a_run_saves_its_measured_delays_and_its_changes_of_delay():
    Path("ping.txt").write_text("64 bytes from a: icmp_seq=1 ttl=1 time=7.5 ms\n")
    first = run(**THREE, delay="0", change_delay=["300ms=file:ping.txt"], duration=1, out="first")
    Path("ping.txt").unlink()
    for result in first, run(Path("first").rename("moved") / "scenario.toml"):
        folder = Path("moved") if result is first else result.run_dir
        events = events_in(folder, "control", "stay")
        change = next(at for at, event in enumerate(events) if event.get("action") == "delay")
        assert min(stay["held"] for stay in events[change + 4 :] if "held" in stay) >= 0.0075


def test_an_unknown_host_is_refused_with_the_known_ones():
    done = cli("run", "--fault", "latency:host=b")
    assert (done.returncode, "'b'" in done.stderr, "are: local" in done.stderr) == (2, True, True)


@pytest.mark.parametrize(
    "fault", ["partition:robot=1,at=0,until=1h", "latency:delay=1h", "pause:robot=1,at=0,until=1h"]
)
def test_a_timeout_names_the_fault_that_holds_the_swarm_up(fault):
    result = run(**THREE, faults=["duplicate:after=999", fault], delay="50ms", timeout=1)
    assert (result.verdict, fault in result.reason) == ("timeout", True), result.reason
    assert "duplicate" not in result.reason


def test_a_claim_that_is_partly_spent_is_listed_with_its_count():
    result = run(**THREE, tolerate="displace:most=3", faults=["displace:after=1"])
    assert (result.unspent, result.never_struck) == (
        {"displace": 2},
        ("displace:most=3,unspent=2",),
    )


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("def on_held(self, message, stage): pass", "Rename it on_hold"),
        ("def onChange(self, stage): pass", "Rename it on_change"),
        ("def on_message(self, message, stage): pass", "never uses"),
        ("maxhold = 1", "Rename it max_hold"),
        ("max_hold = float('nan')", "max_hold = nan"),
        ("max_hold = '1s'", "max_hold = '1s'"),
    ],
)
def test_slips_in_an_adversary_are_refused(body, words):
    Path("a.py").write_text(f"import torus_swarm\nclass A(torus_swarm.Adversary):\n    {body}\n")
    with pytest.raises(InputError, match=words):
        run(**THREE, adversary="a.py:A")


def test_an_adversary_cannot_hold_for_nan_seconds():
    Path("a.py").write_text(
        "import torus_swarm\nclass A(torus_swarm.Adversary):\n"
        "    def on_hold(self, message, stage): stage.release(message, after=float('nan'))\n"
    )
    result = run(**THREE, adversary="a.py:A")
    assert (result.verdict, "not nan" in result.reason) == ("inconclusive", True)
