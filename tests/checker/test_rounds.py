"""The worst case in rounds, against an unreduced search, and the schedules that attain it."""

import os
import random
from contextlib import suppress

import pytest
from support.searching import dynamics_of
from support.unreduced import TooLarge, Unreduced

import torus_swarm
from torus_swarm import Action, Move, Start, Torus
from torus_swarm.checker.core.rounds import counting_rounds
from torus_swarm.checker.counterexamples.refutation import origins_of
from torus_swarm.checker.counterexamples.worst import worst_schedule
from torus_swarm.checker.search.search import Search
from torus_swarm.coordinator.fairness import Epochs
from torus_swarm.coordinator.world import World

pytestmark = pytest.mark.usefixtures("known_to_be_pure")

CASES = int(os.environ.get("TORUS_SWARM_CASES", 10))


def rounds_in(header, events):
    """Those in which a robot acts, as a campaign cuts a run."""
    world = World.of(header)
    epochs, active = Epochs(world), set()
    for event in world.taking(events):
        if event.kind in ("move", "light"):
            active.add(epochs.last_began)
        epochs.observe(event)
    return len(active)


def ending(seed):
    """Each action takes a later colour, so every schedule ends."""

    def decide(view):
        dice = random.Random(f"{seed} {view}")
        later = "ABC"["ABC".index(view.colour) + 1 :][:1]
        if not later or dice.random() < 0.45:
            return Move.STAY
        actions = [Action(move, later) for move in (Move.LEFT, Move.RIGHT, Move.STAY)]
        return dice.sample([*actions, Move.STAY], dice.choice([1, 1, 2]))

    return torus_swarm.algorithm(sight=1, colours="ABC", goal="safe")(decide)


@pytest.mark.lab
@pytest.mark.parametrize(
    "model",
    ["async", "fsync", *(pytest.param(m, marks=pytest.mark.lab) for m in ("ssync", "sequential"))],
)
def test_rounds_are_those_of_an_unreduced_search_and_a_trace_attains_them(model):
    seen = set()
    for seed in range(CASES):
        rng, algorithm, ring = random.Random(seed), ending(seed), Torus.ring(4)
        robots = 3 if seed % 4 == 0 and model != "async" else 2
        start = Start(ring, tuple(rng.choices(ring.nodes(), k=robots)), "A" * robots)
        plain = dynamics_of(algorithm, ring, model, thorough=False)
        dynamics = counting_rounds(plain.problem, plain.runner)
        search = Search(dynamics, origins_of(dynamics, [start]))
        rounds = search.run(10**6).worst_case_moves
        worst = worst_schedule(dynamics, search)
        assert rounds_in(worst.header, worst.events) == rounds
        with suppress(TooLarge):
            assert rounds == Unreduced([start], algorithm, model, 3000).worst_case_rounds()
            seen.add(rounds)
    assert len(seen) >= 3


@pytest.mark.parametrize(
    ("question", "verdict"),
    [
        ({"robots": "3-4"}, "gathered"),
        ({"algorithm": "myopic-ring", "robots": 4}, "gathered"),
        ({"algorithm": "ring-explore"}, "explored"),
        ({"algorithm": "ring-rendezvous"}, "gathered"),
    ],
    ids=str,
)
def test_real_robots_repeat_the_worst_schedules(question, verdict):
    result = torus_swarm.verify(worst_case=True, **question)
    moves, rounds = (torus_swarm.replay(result.worst_schedules[of]) for of in ("moves", "rounds"))
    assert (moves.verdict, rounds.verdict) == (verdict, verdict)
    assert moves.moves == result.worst_case_moves
    trace = torus_swarm.read_trace(result.worst_schedules["rounds"])
    assert rounds_in(trace.header, trace.events) == result.worst_case_rounds


def test_rounds_are_not_counted_under_faults_unless_each_step_is_one():
    question = {"algorithm": ending(1), "robots": 3, "tolerate": "crash", "worst_case": True}
    result = torus_swarm.verify(ring=5, classes="any", model="ssync,fsync", **question)
    assert [row.worst_case_rounds is None for row in result.by_size] == [True, False]
