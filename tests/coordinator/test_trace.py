from pathlib import Path

import pytest

from torus_swarm import InputError, read_trace
from torus_swarm.coordinator.trace import CutTraceWarning, append
from torus_swarm.files.events import Stayed

LINES = """\
{"format": 1, "torus": [5, 6], "start": [[0, 0], [0, 1], [1, 3]]}
{"event": "join", "robot": 0, "host": "a", "pid": 4242}
{"event": "look", "robot": 2, "t": 0.0131}
{"event": "comet", "tail": "a kind of event from a later release"}
{"event": "move", "robot": 2, "from": [1, 3], "to": [1, 2], "t": 0.0177, "colour": "red"}
"""


def trace_of(text):
    Path("trace.jsonl").write_text(text)
    return read_trace(".")


def test_the_least_that_a_trace_may_hold():
    trace = trace_of(LINES)
    assert (len(trace.events), trace.positions, trace.verdict) == (
        3,
        [(0, 0), (0, 1), (1, 2)],
        None,
    )
    assert trace_of(LINES.rstrip()).events == trace.events


def test_a_cut_last_line_opens_with_a_warning():
    with pytest.warns(CutTraceWarning, match="line 5 was cut"):
        assert len(trace_of(LINES[:-30]).events) == 2


def test_a_writer_drops_a_cut_line_before_it_appends():
    Path("trace.jsonl").write_text(LINES[:-30])
    append(Path("trace.jsonl"), [Stayed(2, t=1)])
    assert read_trace(".").events[-1] == Stayed(2, t=1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 99', "format 99.*Upgrade"),
        ('"to": [1, 2]', '"to": [1, 1]', "line 5: .* not one hop"),
        (
            '"look", "robot": 2',
            '"look", "robot": 1',
            "line 5: robot 2 answers without having looked",
        ),
        ('"look", "robot": 2', '"look", "robot": 7', "line 3: there is no robot 7"),
        ('{"event": "join"', "nonsense", "line 2"),
        (LINES, "", "line 1"),
    ],
    ids=range(6),
)
def test_a_damaged_trace_names_the_line(old, new, message):
    with pytest.raises(InputError, match=message):
        trace_of(LINES.replace(old, new))
