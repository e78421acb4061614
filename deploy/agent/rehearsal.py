"""Doing once, before the forks, what each child would otherwise do in pages of its own.

Python and msgspec write down what they learn on first meeting a function or a type.
A stand-in plays the algorithm's part, since users' code must reach each run as it was imported.
"""

import gc
import random

from torus_swarm import Configuration, Order, from_orders
from torus_swarm.deploy.logs import first_line
from torus_swarm.robot.process import reply_to
from torus_swarm.runtime.messages import (
    ANSWERS,
    FORWARDS,
    REPLIES,
    REQUESTS,
    Ack,
    Answer,
    Forward,
    Join,
    Look,
    Snapshot,
)
from torus_swarm.usercode.algorithm import LoadedAlgorithm, load_algorithm
from torus_swarm.usercode.source import Source

_TIMES = 12
"""Python specialises a function after eight calls."""
_SIDES = 20, 24


@from_orders()
def _stand_in(configuration: Configuration) -> list[Order]:
    column = configuration.columns(0)[0]
    return [Order(configuration.node(0, column), (0, 1), "")]


def rehearse(source: Source) -> None:
    algorithm, rng = LoadedAlgorithm(source, code=_stand_in), random.Random(0)
    takes_views = not load_algorithm(source).declaration.has_orders
    for _ in range(_TIMES):
        first_line("robot", 0, 0)
        seen = Snapshot(1, *_SIDES, rng.randbytes(_SIDES[0] * _SIDES[1] // 8), False)
        snapshot = REPLIES.decode(REPLIES.encode(seen))
        assert isinstance(snapshot, Snapshot)
        if takes_views:
            algorithm.actions(snapshot.view())
        for request in Join(0, 0, "", 0), Look(0, 1), reply_to(snapshot, 0, algorithm.answer, 0.0):
            FORWARDS.decode(
                FORWARDS.encode([Forward(0, REQUESTS.decode(REQUESTS.encode(request)))])
            )
        ANSWERS.decode(ANSWERS.encode([Answer(0, 0, Ack(0))]))
    # A garbage collection writes to every object that it visits.
    gc.freeze()
