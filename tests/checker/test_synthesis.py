"""`synthesize` against published answers, against trying every table, and as a command."""

import os
import random
import signal
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest
import tomli_w
from support import EXAMPLES, PATIENCE, PROGRAM, background, cli, cli_json
from support.unreduced import TooLarge, Unreduced

import torus_swarm
from torus_swarm import Action, InputError, Move, Start, run, synthesize, verify
from torus_swarm.files.tables import read_table
from torus_swarm.model.goals import GOALS
from torus_swarm.model.kinds import parse_space

CASES = int(os.environ.get("TORUS_SWARM_CASES", 14))
PATROL_EACH = {"goal": "patrol-each", "collisions": False, "multiplicity": "none"}
SHORT_SIGHTED = {"goal": "patrol", "sight": 1, "colours": "AB", "count_colours": True}
PAIR = {"pictures": ["AB"]}


def problem(starts, rules="", **keys):
    starts = starts if isinstance(starts, dict) else {"robots": starts, "classes": "all"}
    Path("problem.toml").write_text(tomli_w.dumps(keys | {"starts": starts}) + rules)
    return "problem.toml"


KNOWN = [
    ("impossible", 2, {"synchrony": "ssync"}, "ring", [5, 6, 7]),
    ("found", 3, {}, "ring", ["5-10"]),
    ("impossible", 4, {"synchrony": "ssync"}, "ring", [5]),
    ("impossible", 4, {"multiplicity": "global-weak"}, "ring", [7, 9]),
    ("found", 4, {"multiplicity": "global-weak", "synchrony": "ssync"}, "ring", [9]),
    ("impossible", 3, PATROL_EACH, "ring", [5, 6, 7, 8, 9]),
    ("found", 3, PATROL_EACH, "ring", [10, 11]),
    ("found", PAIR, SHORT_SIGHTED | {"synchrony": "fsync"}, "ring", [8]),
    ("impossible", PAIR, SHORT_SIGHTED | {"synchrony": "ssync"}, "ring", [8]),
    ("impossible", {"robots": 3}, {"goal": "explore", "synchrony": "ssync"}, "grid", ["2x2"]),
    ("impossible", {"robots": 4}, {"goal": "explore", "synchrony": "ssync"}, "grid", ["3x3"]),
    ("impossible", 3, {"multiplicity": "none"}, "grid", ["2x2"]),
    ("found", 3, {"multiplicity": "none"}, "grid", ["3x3,3x4,4x4"]),
]


@pytest.mark.parametrize(("verdict", "starts", "keys", "kind", "sizes"), KNOWN)
def test_known_answers(verdict, starts, keys, kind, sizes):
    for size in sizes:
        assert synthesize(problem(starts, **keys), **{kind: size}).verdict == verdict


@pytest.mark.lab
@pytest.mark.parametrize(
    ("starts", "keys"),
    [
        pytest.param(
            {"pictures": ["FL", "FR"]},
            {"grid": "3x4", "orientation": "chirality", "synchrony": "fsync", "sight": 1}
            | {"colours": "FLR", "goal": "patrol", "collisions": False},
            id="grid-patrol",
        ),
        pytest.param(
            {"pictures": ["#.#", "#...#"]},
            {"ring": 10, "synchrony": "fsync", "multiplicity": "none"}
            | {"tolerates": "crash:meet=all"},
            id="ring-rendezvous",
        ),
        pytest.param({"robots": [3, 4], "classes": "rigid"}, {"torus": "5x6"}, id="paper"),
    ],
)
def test_what_a_bundled_algorithm_solves_is_found(starts, keys):
    assert synthesize(problem(starts, **keys)).verdict == "found"


class Unknown(Exception):
    pass


def is_dispersed(placement):
    return len(set(placement.robots)) == len(placement.robots)


def is_solvable(starts, keys, budget):
    """Try every table on the unreduced search. It gains a view when the search meets one."""

    target = {"target": is_dispersed} if "target" in keys else {}

    def with_more(table):
        def rule(view):
            if next(budget, None) is None:
                raise TooLarge
            if view not in table and not table.keys() & set(view.images(view.frames)):
                raise Unknown(view)
            return table.get(view)

        algorithm = torus_swarm.algorithm(**keys | target)(torus_swarm.in_every_direction(rule))
        try:
            return not any(Unreduced(starts, algorithm, keys["synchrony"], 10 * CASES).failing())
        except Unknown as unknown:
            (view,) = unknown.args
        moves = [Move(step) for step in [(0, 0), *starts[0].torus.steps] if not view.walls[step]]
        actions = [Action(move, c) for move in moves for c in keys.get("colours", [None])]
        return any(with_more(table | {view: action}) for action in actions)

    return with_more({})


def tiny_problem(seed, goals, models):
    rng = random.Random(seed)
    shape = rng.choice(["1x3", "1x4", "1x5", "line 3", "line 4", "grid 2x2", "3x3"])
    orientation = rng.choice(["none", "none", "chirality", "compass"])
    space, goal = parse_space(f"{shape} with {orientation}"), rng.choice(goals)
    keys = {
        space.kind: space.argument,
        "orientation": orientation,
        "synchrony": rng.choice(models),
        "multiplicity": rng.choice(["none", "local-weak", "global-strong"]),
        "goal": goal,
        "collisions": goal.startswith("gather") or rng.random() < 0.6,
    }
    claims = ["crash", "crash:meet=all", "displace", "misread", "byzantine", "recolour"]
    keys |= {"tolerates": rng.choice(claims)} if rng.random() < 0.4 else {}
    keys |= {"target": "dispersed"} if goal == "reach" else {}
    keys |= {"sight": 1} if rng.random() < 0.5 else {}
    is_lit = keys.get("tolerates") == "recolour" or rng.random() < 0.15
    keys |= {"colours": "AB"} if is_lit else {}
    robots = rng.choice([1, 2, 2, 2, 3])
    placements = [tuple(sorted(rng.choices(space.nodes(), k=robots))) for _ in range(2)]
    return [Start(space, nodes, "A" * robots * is_lit) for nodes in placements], keys


@pytest.mark.lab
@pytest.mark.parametrize(
    ("goals", "models", "seeds"),
    [
        pytest.param(list(GOALS), ["async", "ssync", "fsync", "sequential"], 2 * CASES, id="any"),
        pytest.param(["patrol", "patrol-each", "explore"], ["fsync"], 5 * CASES, id="lassos"),
    ],
)
def test_tiny_problems_get_the_answer_of_trying_every_table(goals, models, seeds):
    verdicts = Counter()
    for seed in range(seeds):
        starts, keys = tiny_problem(seed, goals, models)
        with suppress(TooLarge):
            is_found = is_solvable(starts, keys, iter(range(150 * CASES)))
            pictures = {"pictures": [start.in_one_line() for start in starts], "towers": True}
            result = synthesize(problem(pictures, **keys))
            assert result.verdict == ("found" if is_found else "impossible"), (seed, keys)
            verdicts[result.verdict] += 1
            is_found = is_found or any(
                is_solvable([start], keys, iter(range(150 * CASES))) for start in starts
            )
            result = synthesize("problem.toml", some_start=True)
            assert result.verdict == ("found" if is_found else "impossible"), (seed, keys)
    assert min(verdicts["found"], verdicts["impossible"]) >= CASES // 4


def test_the_table_is_short_keeps_the_given_rules_and_runs_on_real_processes():
    rules = '[rules]\nr1 = ". # # <1> . . . -> left"\n'
    result = cli_json("synthesize", problem(3, rules, ring=7))
    table = read_table(Path(result["algorithm"])).table
    assert table.rules[:1] == read_table(Path("problem.toml")).table.rules
    assert all(rule.move is not Move.STAY for rule in table.rules[1:])
    check = verify(algorithm=result["algorithm"], workers=1)
    assert (check.verdict, check.warning) == ("holds", None)
    assert (list(check.rules_never_fired), len(check.rules)) == ([], result["rules"])
    assert run(algorithm=result["algorithm"], seed=1).verdict == "gathered"


def test_a_kept_rule_can_make_it_impossible():
    result = synthesize(problem(3, '[rules]\nflee = "* * <#> * * -> left"\n', ring=5))
    assert (result.verdict, "keeps the given rules" in result.reason) == ("impossible", True)


def test_the_starts_that_cannot_be_served_are_the_fewest():
    result = synthesize(problem(3, ring=9, **PATROL_EACH))
    assert (len(result.unservable), result.is_smallest) == (1, True)
    # Robots that cannot count treat `##` and `2#` alike, though only one of them is to gather.
    keys = {"ring": 5, "orientation": "compass", "synchrony": "fsync", "multiplicity": "none"}
    keys |= {"goal": "reach", "target": ["##", "3"]}
    result = synthesize(problem({"pictures": ["3", "##", "2#"]}, **keys))
    assert (len(result.unservable), result.is_smallest) == (2, True)
    for start in result.unservable:
        assert synthesize(problem({"pictures": [start["picture"]]}, **keys)).verdict == "found"


@pytest.mark.lab
def test_the_fewest_colours():
    done = cli("synthesize", EXAMPLES / "problems/sight-2.toml", "--fewest-colours", "--out", "o")
    assert (done.returncode, "every algorithm with the colours A\n" in done.stdout) == (0, True)
    assert read_table(Path("o/algorithm.toml")).declaration.senses.colours == "AB"
    assert "already" in cli("synthesize", EXAMPLES / "problems/sight-2.toml", "--out", "o").stderr


HARD = {"robots": 5, "connected": 1}, {"torus": "7x7", "sight": 1, "colours": "ABC"}


def test_the_time_runs_out():
    result = synthesize(problem(HARD[0], **HARD[1]), timeout=1)
    assert (result.verdict, result.exit_status, result.algorithm) == ("undecided", 3, None)


@pytest.mark.lab
def test_ctrl_c():
    with background(PROGRAM, "synthesize", problem(HARD[0], **HARD[1])) as process:
        assert "candidates tried" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=PATIENCE)[1]
        assert process.returncode in (130, -signal.SIGINT)


@pytest.mark.parametrize(
    ("starts", "keys", "flags", "message"),
    [
        (12, {"torus": "9x9"}, {}, r"far too large: 12 robots .* 10\^"),
        ({"pictures": ["####.####.#"]}, {"torus": "20x20"}, {}, "far too large.* views"),
        ({"robots": 2, "classes": "rigid"}, {}, {}, "no lawful start"),
        (3, {}, {"fewest_colours": True}, "declares no colours"),
        (3, {}, {"ring": 5, "line": 5}, "one kind"),
        ({"pictures": ["+##"]}, {"ring": 5}, {}, "beside a wall.* pictures.$"),
        (3, {"sihgt": 1}, {}, "line 1.*sight"),
    ],
)
def test_bad_problems(starts, keys, flags, message):
    with pytest.raises(InputError, match=message):
        synthesize(problem(starts, **keys), **flags)
