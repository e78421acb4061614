"""A search from the middle of a run, with the moves that are held there."""

import pytest
from msgspec.structs import replace
from support import GAP, HASTY
from support.schedules import assert_is_a_real_schedule

from torus_swarm import ALGORITHMS, read_trace, verify
from torus_swarm.checker.continuation import failing_continuation
from torus_swarm.files.events import Looked, Moved
from torus_swarm.usercode.source import find_algorithm


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("min", {}),
        ("ring-explore", {"model": "async", "ring": 5}),
        ("ring-explore", {"model": "ssync", "ring": 5}),
        ("myopic-ring", {"ring": 7, "start": [(0, 0), (0, 1), (0, 2), (0, 3)], "force": True}),
    ],
)
def test_every_beginning_of_a_counterexample_can_still_fail(name, arguments):
    trace = read_trace(verify(algorithm=name, workers=1, **arguments).counterexample)
    for length in range(len(trace.events) - 1):
        events = trace.events[:length]
        found = failing_continuation(find_algorithm(name), trace.header, events, 600).counterexample
        assert_is_a_real_schedule(found, ALGORITHMS[name])
        if trace.header.synchrony == "async":
            assert found.events[:length] == events


def test_once_the_chance_has_passed_no_schedule_fails():
    trace = read_trace(verify(start=GAP, algorithm=HASTY, workers=1).counterexample)
    source = find_algorithm(HASTY)
    gathered = replace(trace.header, start=((0, 0), (0, 0), (0, 1)))
    events = [Looked(2, 0, t=0), Moved(2, (0, 1), (0, 0), t=0)]
    outcome = failing_continuation(source, gathered, events, 600)
    assert (outcome.counterexample, outcome.limit) == (None, None)
    assert failing_continuation(source, trace.header, [], 600).counterexample
