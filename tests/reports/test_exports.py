"""A run's events as CSV, and in the Trace Event Format."""

import csv
import json
from collections import defaultdict

from support import events_in

from torus_swarm import report


def rows_of(path):
    with report(path, out="events.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def trace_events_of(path):
    return json.loads(report(path, out="events.json").read_text())["traceEvents"]


def test_csv_has_a_row_for_each_event_with_the_host_of_that_moment(eventful_run):
    rows = rows_of(eventful_run)
    recorded = [(event["t"], event["event"]) for event in events_in(eventful_run)]
    assert [(float(row["t"]), row["event"]) for row in rows] == recorded
    assert [row["host"] for row in rows if row["robot"] == "1"] == [*"bbbbaaa"]
    move = next(row for row in rows if row["event"] == "move")
    assert (move["from"], move["held"], move["compute"]) == ("[1, 2]", "0.002", "0.004")
    given_up = next(row for row in rows if row["state"] == "given-up")
    assert (given_up["host"], given_up["reason"]) == ("b", "'=1+1 <b>")


def test_json_has_a_process_for_each_host_and_a_track_for_each_robot(eventful_run):
    events = trace_events_of(eventful_run)
    hosts = {e["pid"]: e["args"]["name"] for e in events if e["name"] == "process_name"}
    tracks = {
        e["tid"]: (hosts[e["pid"]], e["args"]["name"]) for e in events if e["name"] == "thread_name"
    }
    placed = "a0", "a1", "a2", "b1", "b3"
    assert sorted(tracks.values()) == [(host, f"robot {robot}") for host, robot in placed]
    slices = [e for e in events if e["ph"] == "X" and tracks[e["tid"]] == ("b", "robot 1")]
    assert [(each["name"], each["ts"], each["dur"]) for each in slices] == [
        ("move", 1_000_000, 10_000),
        ("snapshot held", 1_000_000, 1000),
        ("compute", 1_002_500, 4000),
        ("answer held", 1_008_000, 2000),
        ("unanswered look", 6_400_000, 1_700_000),
    ]
    outage = [(e["ph"], hosts[e["pid"]], e["ts"]) for e in events if e["name"] == "host b lost"]
    assert outage == [("b", "b", 6_500_000), ("e", "b", 8_000_000)]


def test_the_slices_of_a_real_run_nest(real_run):
    """Perfetto drops a slice that overlaps another on its track only in part."""
    tracks = defaultdict(list)
    for event in trace_events_of(real_run.run_dir):
        if event["ph"] == "X":
            tracks[event["tid"]].append((event["ts"], event["ts"] + event["dur"], event["name"]))
    assert sum(name == "move" for each in tracks.values() for *_, name in each) == real_run.moves
    for slices in tracks.values():
        for index, (start, end, _) in enumerate(slices):
            assert all(
                later_start >= end or start <= later_start <= later_end <= end
                for later_start, later_end, _ in slices[index + 1 :]
            )


def test_a_counterexample_is_exported_too(collision):
    assert rows_of(collision)[-1]["verdict"] == "collision"
    assert "end: collision" in {event["name"] for event in trace_events_of(collision)}
