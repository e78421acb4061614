"""What an algorithm may declare and answer, and what each model shows a robot."""

import functools
import random
from pathlib import Path

import pytest
from support import cli, cli_json
from support.unreduced import frames_for, view_of

from torus_swarm import (
    Action,
    InputError,
    Move,
    Order,
    Start,
    Starts,
    Torus,
    algorithm,
    decide,
    from_orders,
    in_every_direction,
    inspect,
    verify,
)
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.senses import Multiplicity, Senses, occupancy_of


@pytest.mark.parametrize("seed", range(40))
def test_views_are_as_the_manual_describes_them(seed):
    rng = random.Random(seed)
    torus = rng.choice([Torus.ring(3), Torus.ring(8), Torus(3, 3), Torus(5, 7), Torus(6, 4)])
    colours = rng.choice(["", "WBA"])
    senses = Senses(
        rng.choice([None, 1, 3]), rng.choice(list(Multiplicity)), colours, seed % 2 == 0
    )
    everyone = [(rng.choice(torus.nodes()[:8]), rng.choice(colours or [""])) for _ in range(7)]
    start = Start(torus, tuple(node for node, _ in everyone), "".join(c for _, c in everyone))
    model, (node, colour) = torus.model(senses), everyone[0]
    assert list(model.frames) == frames_for(torus, senses)
    for frame in model.frames:
        view = model.view(occupancy_of(start), node, frame, colour)
        assert view == view_of(torus, senses, everyone, everyone[0], frame)


def test_short_sight_shows_neither_what_is_beyond_nor_the_size():
    senses = Senses(sight=1, multiplicity=Multiplicity.GLOBAL_STRONG)
    starts = (
        Start(Torus(5, 9), ((0, 0), (0, 1))),
        Start(Torus(8, 4), ((0, 0), (0, 1), (1, 1), (1, 1))),
    )
    one, other = (each.torus.model(senses).view(occupancy_of(each), (0, 0), 0) for each in starts)
    assert one == other
    assert str(one) == "...\n.##\n...\n(the robot is in the middle, alone)"


@pytest.mark.parametrize(
    ("claims", "message"),
    [
        ({"goal": "patroll"}, "Did you mean 'patrol'"),
        ({"colors": "AB"}, "Did you mean 'colours'"),
        ({"colours": ["white", "red"]}, "Give a string"),
        ({"colours": "white"}, 'colours="WRB"'),
        ({"sight": 0}, "1 to 100 hops"),
        ({"multiplicity": "weak"}, "local-weak"),
        ({"ring": 5, "torus": "5x6"}, "Keep one"),
        ({"ring": 2}, "3 to 1000 nodes"),
        ({"starts": Starts(pictures=["GW"]), "colours": "G"}, "the colour W"),
        ({"starts": 3}, "Give a Starts"),
        ({"rules": 5}, "Give a list"),
        ({"invariant": "no towers"}, "Give a function"),
        ({"marks": print}, "Unknown argument of algorithm 'marks'. Did you mean '(?!marks)"),
    ],
)
def test_a_declaration_that_cannot_be_meant(claims, message):
    with pytest.raises(InputError, match=message):
        algorithm(**claims)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (Move.UP, "a line has only LEFT and RIGHT"),
        (Action(colour="Z"), "the colour 'Z', but declares colours='AB'"),
        (Action("B"), "an Action with 'B' instead of a Move"),
        (set(), "instead of a Move"),
    ],
)
def test_an_answer_outside_the_model_is_an_error(answer, words):
    declared = algorithm(ring=7, colours="AB")(lambda view: answer)
    result = verify(algorithm=declared, robots=3, workers=1)
    assert (result.failure, words in result.reason) == ("error", True)


def test_an_order_for_an_empty_node_is_an_error():
    declared = from_orders()(lambda configuration: [Order((4, 5), (0, 1), "lost")])
    result = verify(algorithm=declared, start=[(0, 0), (0, 1), (1, 3)], workers=1)
    assert (result.failure, "the empty node (4, 5)" in result.reason) == ("error", True)


def test_a_condition_on_starts_that_raises_is_bad_input():
    declared = algorithm(starts=Starts(unless=lambda start: 1 / 0))(lambda view: Move.STAY)
    with pytest.raises(InputError, match="ZeroDivisionError"):
        verify(algorithm=declared, robots=3, workers=1)


def test_a_long_report_in_any_script_stays_an_error():
    Path("mine.py").write_text(
        "def decide(view):\n    raise ValueError('\\U0001f600\\x1b' * 99_000)\n"
    )
    result = cli_json(
        "run", "--algorithm", "mine.py", "--torus", "200x200", "--robots", 2, status=1
    )
    assert (result["verdict"], "ValueError: \U0001f600" in result["reason"]) == ("error", True)


def test_a_users_orders_are_inspected_counted_and_told():
    Path("mine.py").write_text(
        "from torus_swarm import Marks, Order, from_orders\n"
        "marks = Marks('adrift', nodes={'top': (0, 0)})\n"
        "@from_orders(rules=['drift', 'idle'], marks=lambda configuration: marks)\n"
        "def decide(configuration):\n"
        "    return [Order((0, 0), (0, 1), 'drift')] if len(configuration.nodes) == 3 else []\n"
    )
    seen = inspect([(1, 1), (1, 2), (2, 4)], algorithm="mine.py").as_json()
    assert (seen["class"], seen["marks"]) == ("adrift", {"top": (1, 1)})
    assert [(order["from"], order["to"]) for order in seen["orders"]] == [((1, 1), (1, 2))]
    done = cli("verify", "--algorithm", "mine.py", "--robots", 3)
    assert (done.returncode, " by drift" in done.stdout) == (1, True)


@pytest.mark.parametrize(
    ("nodes", "answer", "why"),
    [
        ([(0, 0), (0, 1), (1, 3)], "yes", "every ASYNC schedule"),
        ([(0, 0), (0, 2), (0, 4)], "no", "the translation by"),
        ([(0, 0), (0, 1), (2, 2), (2, 5)], "no", "fixes no node"),
        ([(0, 0), (0, 2)], "unknown", "no bundled algorithm"),
    ],
)
def test_whether_a_start_can_be_gathered(nodes, answer, why):
    found = inspect(nodes)
    assert (found.gatherable, why in found.why_gatherable) == (answer, True)


@pytest.mark.parametrize("decorator", [functools.cache, in_every_direction])
def test_a_decorator_above_the_declaration_does_not_hide_it(decorator):
    declared = algorithm(ring=4, goal="patrol", starts=Starts(robots=1))(lambda view: Move.STAY)
    wrapped = Algorithm.of(decorator(declared))
    assert (wrapped.declaration, wrapped.starts) == (declared.declaration, declared.starts)


def test_a_wrapper_is_asked_and_not_the_orders_beneath_it():
    @functools.wraps(decide)
    def lazy(view):
        return Move.STAY

    assert verify(robots=3, algorithm=lazy, workers=1).failure == "stuck"
