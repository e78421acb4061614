"""Each adversary's defining property, read off the trace of a real run."""

import random
import re
from itertools import groupby
from pathlib import Path
from statistics import mean

import pytest
from support import EXAMPLES, algorithm_file, cli_json, cycles_in, events_in

from torus_swarm import InputError, run
from torus_swarm.checker.audit import audit
from torus_swarm.files.delays import parse_delays


def gathered(**arguments):
    result = run(**{"seed": 1, "robots": 8} | arguments)
    assert result.verdict == "gathered"
    assert audit(result.run_dir) is None
    return result


def rounds_in(folder):
    """The robots of each round. It fails unless the trace is made of synchronous rounds."""
    cycles = cycles_in(folder)
    kinds = "".join("L" if kind == "look" else "M" for kind, *_ in cycles)
    rounds = []
    for match in re.finditer("(L+)(M+)", kinds):
        lookers, movers = ({cycles[at][1] for at in range(*match.span(part))} for part in (1, 2))
        assert lookers == movers
        rounds.append(lookers)
    return rounds


def longest_absence(rounds, robots):
    marks = ("".join("x" if robot in each else "." for each in rounds) for robot in range(robots))
    return max(len(gap) for mark in marks for gap in mark.split("x"))


def holds_of(folder, robot=None):
    """The seconds from each look to its decision."""
    looked, holds = {}, []
    for event in events_in(folder, "look", "move", "stay"):
        if event["event"] == "look":
            looked[event["robot"]] = event["t"]
        elif robot in (None, event["robot"]):
            holds.append(event["t"] - looked[event["robot"]])
    return holds


def test_none_holds_nothing_back():
    with pytest.warns(UserWarning, match="ignored"):
        result = gathered(adversary="none", delay="1h")
    assert result.looks > result.moves


def test_random_holds_each_phase_as_asked_and_mirrors_at_random():
    result = gathered(robots=4, delay="snapshot=10ms,move=20ms")
    assert min(holds_of(result.run_dir)) >= 0.03
    assert {event["frame"] for event in events_in(result.run_dir, "look")} == {0, 1, 2, 3}


def test_the_seed_decides_the_mirror_images():
    def first_frames(seed):
        result = run(robots=12, seed=seed, algorithm=algorithm_file("return Move.STAY"))
        return sorted(
            {
                robot: frame
                for kind, robot, frame, _ in cycles_in(result.run_dir)[::-1]
                if kind == "look"
            }.items()
        )

    assert first_frames(1) == first_frames(1) != first_frames(2)


@pytest.mark.parametrize(
    ("text", "average", "least_top", "most"),
    [
        ("5ms", 5, 5, 5),
        ("uniform:2ms-8ms", 5, 7.9, 8),
        ("exp:5ms", 5, 35, 100),
        ("pareto:5ms", 4.8, 200, 1000),
    ],
)
def test_delay_distributions(text, average, least_top, most):
    rng = random.Random(0)
    draws = [1000 * parse_delays(text)["move"].draw(rng) for _ in range(10_000)]
    assert mean(draws) == pytest.approx(average, rel=0.15)
    assert least_top <= max(draws) <= most


@pytest.mark.parametrize(
    "text", ["5", "-1ms", "exp", "gauss:5ms", "peek=1ms", "uniform:9ms-1ms", "nan"]
)
def test_bad_delays(text):
    with pytest.raises(InputError):
        parse_delays(text)


def test_fsync_has_everyone_in_every_round():
    rounds = rounds_in(gathered(adversary="fsync", delay="exp:1ms").run_dir)
    assert rounds == [set(range(8))] * len(rounds)


def test_ssync_has_subsets_and_leaves_nobody_out_for_long():
    rounds = rounds_in(gathered(adversary="ssync", delay="exp:1ms").run_dir)
    assert len({len(each) for each in rounds}) > 2
    assert longest_absence(rounds, 8) <= 4


def test_sequential_has_one_robot_at_a_time():
    result = gathered(adversary="sequential")
    rounds = rounds_in(result.run_dir)
    assert ({len(each) for each in rounds}, result.stale_moves) == ({1}, 0)
    assert longest_absence(rounds, 8) <= 2 * 8


def test_rounds_keep_their_shape_through_faults():
    faults = [
        "drop:rate=0.05",
        "duplicate:rate=0.2",
        "restart-coordinator:after=3",
        "pause:after=2",
    ]
    rounds = rounds_in(gathered(robots=5, adversary="fsync", faults=faults).run_dir)
    assert rounds == [set(range(5))] * len(rounds)


def test_stale_lets_moves_grow_old_within_its_bound():
    algorithm = algorithm_file("return Move.UP")
    result = run(robots=4, algorithm=algorithm, adversary="stale:patience=6", timeout=2)
    ages, looked, moves = [], {}, 0
    for kind, robot, *_ in cycles_in(result.run_dir):
        if kind == "look":
            looked[robot] = moves
        else:
            ages.append(moves - looked[robot])
            moves += 1
    assert 6 <= max(ages) <= 6 + 4


def test_stale_splits_towers():
    result = gathered(adversary="stale")
    moves = events_in(result.run_dir, "move")
    out_of_one_tower = [m for m in moves if m["from"] == moves[-3]["from"] and m.get("stale")]
    assert len(out_of_one_tower) >= 2


def test_stale_outdates_every_move_but_the_first_while_two_robots_are_busy():
    result = walked(adversary="stale")
    assert result.stale_moves == result.moves - 1 > 0


def walked(**arguments):
    """Two robots walk towards each other until they are neighbours or have met."""
    algorithm = algorithm_file("""
row = view.occupied[0]
if row[1] or row[-1] or row.sum() != 2:
    return Move.STAY
return Move.RIGHT if row.nonzero()[0][1] < len(row) / 2 else Move.LEFT
""")
    start = [(0, 0), (0, 12)]
    return run(torus="5x30", start=start, algorithm=algorithm, seed=1, **arguments)


def test_pct_runs_one_robot_alone_until_a_change_point():
    def movers(adversary):
        return [move["robot"] for move in events_in(walked(adversary=adversary).run_dir, "move")]

    assert len(set(movers("pct:depth=1"))) == 1
    assert len(list(groupby(movers("pct:depth=2,steps=21")))) >= 2


def test_pct_gathers_and_is_fair():
    assert gathered(adversary="pct:steps=6").moves > 6


def test_starve_keeps_its_victims_waiting():
    result = gathered(robots=4, adversary="starve:robot=1+2,wait=80ms")
    assert min(holds_of(result.run_dir, 1) + holds_of(result.run_dir, 2)) >= 0.08
    assert min(holds_of(result.run_dir, 0)) < min(holds_of(result.run_dir, 1))


def test_eager_seldom_serves_idle_robots():
    result = gathered(torus="12x20", robots=60, adversary="eager")
    assert result.looks < 2 * result.moves


def test_pacing_works_for_algorithms_that_the_scheduler_cannot_foresee():
    algorithm = algorithm_file("return torus_swarm.decide(view)")
    result = gathered(torus="8x12", robots=30, adversary="eager", algorithm=algorithm)
    assert result.looks < 10 * result.moves


def test_an_adversary_of_ones_own():
    adversary = f"{EXAMPLES}/adversaries/slow_towers.py:SlowTowers"
    assert min(holds_of(gathered(robots=5, adversary=adversary).run_dir)) >= 0.002


def own_adversary(body):
    Path("mine.py").write_text(
        f"from torus_swarm import Adversary\n\n\nclass Mine(Adversary):\n{body}\n"
    )
    return "mine.py:Mine"


def test_an_adversary_that_releases_nothing_is_made_fair():
    adversary = own_adversary("    max_hold = 0.01\n    def on_hold(self, message, stage): pass")
    assert min(holds_of(gathered(robots=3, adversary=adversary).run_dir)) >= 0.02


def test_an_adversary_that_raises_is_not_the_algorithms_fault():
    adversary = own_adversary(
        "    def on_hold(self, message, stage): stage.release(message, frame=9)"
    )
    result = cli_json("run", "--adversary", adversary, status=3)
    assert result["verdict"] == "inconclusive"
    assert "ValueError: frame must be one of" in result["reason"]
