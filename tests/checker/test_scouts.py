from itertools import count

import pytest
from support import HASTY, algorithm_file

from torus_swarm import ALGORITHMS, Move, Torus, decide, replay
from torus_swarm.checker.scouts.scope import ScoutScope
from torus_swarm.checker.scouts.tasks import ScoutTask, scout
from torus_swarm.checker.starts.selection import select
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import random_start
from torus_swarm.model.view import nodes_of, view_at
from torus_swarm.runtime.workers import local_pool
from torus_swarm.usercode.source import find_algorithm

GOES_ROUND = """
if view.occupied.sum() == 7 and not view.multiplicity and view.occupied[0].sum() == 1:
    return Move.RIGHT
return torus_swarm.decide(view) if view.occupied.sum() != 7 else Move.STAY
"""


def scouted(algorithm, torus, counts, synchrony=Synchrony.ASYNC, work=10**6, seed="1"):
    sizes = select(ALGORITHMS["paper"], torus, counts, "rigid")
    scope = ScoutScope(find_algorithm(algorithm), synchrony, tuple(sizes))
    with local_pool(1) as pool:
        return pool.call(scout, ScoutTask(scope, seed, work=work))


def test_a_scout_finds_a_stale_move_that_real_robots_repeat(tmp_path):
    find = scouted(HASTY, Torus(7, 10), [3]).find
    replayed = replay(find.save(tmp_path, find_algorithm(HASTY)), algorithm=HASTY)
    assert replayed.verdict == find.end.verdict
    assert any(event.kind == "move" and event.stale for event in find.events)


def test_scouts_of_ssync_use_no_stale_view():
    assert scouted(HASTY, Torus(5, 6), [3], work=3000).find
    result = scouted(HASTY, Torus(5, 6), [3], Synchrony.SSYNC, work=6000)
    assert (result.find, result.schedules >= 29) == (None, True)


def test_a_scout_with_a_limit_on_its_work_does_the_same_every_time():
    first, again, other = (
        scouted("paper", Torus(6, 9), [8, 12], work=4000, seed=seed) for seed in "112"
    )
    assert (first.states, first.rules) == (again.states, again.rules) != (other.states, other.rules)


@pytest.mark.parametrize("torus", [Torus(5, 9), Torus(9, 5)], ids=str)
def test_a_find_is_in_the_users_coordinates(torus):
    find = scouted(algorithm_file(GOES_ROUND), torus, [7]).find
    assert find.finding.cause in ("livelock", "stuck")
    assert (find.header.as_start().torus, len(find.header.start)) == (torus, 7)


# The protocol, but a robot with this very view stays. Its other three mirror images still move.
FAILS_IN_ONE_IMAGE = """
if list(zip(*view.occupied.nonzero())) == {nodes}:
    return Move.STAY
return torus_swarm.decide(view)
"""


def test_a_scout_finds_a_failure_in_one_image_of_one_start_among_a_thousand():
    torus = Torus(5, 6)
    nodes = next(each for seed in count() if (each := only_movers_view(torus, seed)))
    algorithm = algorithm_file(FAILS_IN_ONE_IMAGE.format(nodes=nodes))
    assert scouted(algorithm, torus, [5], work=40_000).find.finding.cause == "stuck"


def only_movers_view(torus, seed):
    """Return the nodes in the view of the only robot that moves in a random start, if any."""
    start = random_start(torus, 5, seed)
    views = [view_at(start.grid, node, 0, False) for node in start.robots]
    moving = [view for view in views if decide(view) is not Move.STAY]
    return nodes_of(moving[0].occupied) if len(moving) == 1 else None


def test_a_scout_reports_only_sizes_searched_in_every_image_as_exhausted():
    plain = algorithm_file("return torus_swarm.decide(view)")
    result = scouted(plain, Torus(5, 6), [3, 4, 5, 6], work=20_000)
    assert [size.robots for size in result.exhausted] == [3, 4]
    assert (result.find, result.schedules > 29 + 186 + 1110) == (None, True)
