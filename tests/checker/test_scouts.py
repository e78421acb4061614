import pytest
from support import HASTY, algorithm_file

from torus_swarm import ALGORITHMS, Torus, replay
from torus_swarm.checker.scouts.scope import ScoutScope
from torus_swarm.checker.scouts.tasks import ScoutTask, scout
from torus_swarm.checker.starts.selection import select
from torus_swarm.model.senses import Synchrony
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
