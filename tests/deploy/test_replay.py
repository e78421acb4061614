from pathlib import Path

import pytest
from support import EXAMPLES, algorithm_file, cli, cli_json, cycles_in

from torus_swarm import InputError, Move, algorithm, replay, run, verify


def test_a_replay_repeats_every_look_mirror_image_and_move():
    faults = ["drop:rate=0.05", "restart:rate=0.2", "restart-coordinator:after=3"]
    first = run(torus="7x5", seed=3, faults=faults)
    again = replay(first.run_dir)
    assert cycles_in(again.run_dir) == cycles_in(first.run_dir)
    assert (again.verdict, again.end, again.stale_moves) == (
        "gathered",
        first.end,
        first.stale_moves,
    )


def test_a_changed_algorithm_is_caught_at_the_first_event_that_differs():
    run(robots=4, algorithm=algorithm_file("return torus_swarm.decide(view)"), out="o")
    algorithm_file("return Move.STAY")
    result = cli_json("replay", "o", status=3)
    lines = Path("o/trace.jsonl").read_text().splitlines()
    first_move = next(number for number, line in enumerate(lines, start=1) if '"move"' in line)
    assert result["verdict"] == "diverged"
    assert f"line {first_move} " in result["reason"]
    assert "and now it stays" in result["reason"]


def test_the_saved_copy_serves_once_the_algorithm_is_gone():
    run(robots=3, algorithm=algorithm_file("return 1 / 0"), out="o")
    Path("algorithm.py").unlink()
    with pytest.warns(UserWarning, match="is gone"):
        assert replay("o").verdict == "error"


def test_a_cut_trace_replays_as_far_as_it_goes_with_a_warning():
    trace = run(robots=4, out="o").run_dir / "trace.jsonl"
    lines = trace.read_text().splitlines(True)
    trace.write_text("".join(lines[:20]) + lines[20][:15])
    done = cli("replay", "o", "--out", "again")
    assert done.returncode == 3
    assert "line 21 was cut short" in done.stderr
    assert cycles_in("again") == cycles_in("o")


@pytest.mark.lab
def test_the_stale_view_example_from_run_to_counterexample_to_replay():
    scenario = EXAMPLES / "scenarios/stale-view.toml"
    assert [run(scenario, adversary="ssync", seed=seed).verdict for seed in range(3)] == [
        "gathered"
    ] * 3
    assert [run(scenario, seed=seed).verdict for seed in (0, 1, 837106)] == ["stuck"] * 3
    found = verify(robots=3, algorithm=f"{EXAMPLES}/algorithms/hasty.py")
    result = cli_json("replay", found.counterexample, status=1)
    assert (result["verdict"], result["stale_moves"] > 0) == ("stuck", True)


def test_a_failure_of_one_goal_is_not_replayed_as_a_failure_of_another():
    def leave(view):
        return Move.UP

    found = verify(start=[(0, 0), (0, 0)], algorithm=leave, workers=1)
    assert found.failure == "scattered"
    with pytest.raises(InputError, match=r"goal gather, .* declares safe"):
        replay(found, algorithm=algorithm(goal="safe")(leave))
