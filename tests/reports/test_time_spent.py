"""Where the time went: in the words on a move, in the plot, in the tables and in the lanes."""

import json
import re

import pytest
from support import algorithm_file
from support.canvas import painted

import torus_swarm
from torus_swarm.reports.activity import MOST_INTERVALS, MOST_PERIODS
from torus_swarm.reports.shapes import Ink
from torus_swarm.reports.story import read_story


def cells(page, table):
    rows = page.locator(f"#{table} tr").all()[1:]
    return [row.locator("td").all_inner_texts() for row in rows]


def test_a_move_says_where_its_time_went_unless_a_pause_lies_in_it(open_report, eventful_run):
    page = open_report(eventful_run)
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#beat-text").startswith(
        "10 ms after its look: 3 ms held by the scheduler, 4 ms computing, 3 ms on the network."
    )
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#beat-text").startswith("The run was paused after its look.")


@pytest.mark.parametrize("adversary", ["none", "random", "fsync"])
def test_a_slow_algorithm_is_not_taken_for_a_hold(open_report, adversary):
    slow = algorithm_file("import time\ntime.sleep(0.3)\nreturn torus_swarm.decide(view)")
    with torus_swarm.launch(robots=3, seed=1, algorithm=slow, adversary=adversary) as swarm:
        while not swarm.status().moves:
            pass
    page = open_report(swarm.run_dir)
    pattern = r"([\d.]+) ms held by the scheduler, ([\d.]+) ms computing"
    held, computing = map(float, re.search(pattern, page.inner_text("#beat-text")).groups())
    assert held < 300 <= computing


def test_a_change_of_colour_gets_the_times_of_its_answer(write_run):
    times = {"held": 0.02, "snapshot_held": 0.001, "compute": 0.004}
    events = [
        {"event": "look", "robot": 0, "t": 1},
        {"event": "light", "robot": 0, "colour": "R", "to": [1, 1], "held": 0.003, "t": 1.01},
        {"event": "move", "robot": 0, "from": [1, 0], "to": [1, 1], "t": 1.04} | times,
    ]
    run = write_run(events, format=2, senses={"colours": "WR"}, algorithm="mine:decide")
    light, move = read_story(run / "trace.jsonl").changes
    assert (light.spent, move.spent) == ((10_000, 4000, 4000), (40_000, 24_000, 4000))


def test_the_page_lists_and_plots_all_that_was_done_to_the_run(open_report, eventful_run):
    page = open_report(eventful_run)
    assert cells(page, "periods") == [
        ["latency:host=a,delay=50ms", "1.00 s", "2.00 s", "removed"],
        ["run paused", "3.00 s", "4.00 s", ""],
        ["delay 9ms", "5.00 s", "the end", ""],
        ["host b lost", "5.50 s", "7.00 s", ""],
        ["host b given up", "7.00 s", "the end", "=1+1 <b>"],
    ]
    a, b = cells(page, "hosts")
    # The wait of 1.1 s spans the pause, so the slowest that counts took 100 ms.
    assert (a[:4], a[5], b[-1]) == (["a", "3", "4", "1"], "100 ms", "given up")
    assert page.locator("#totals dd").last.inner_text() == "7 s"
    assert painted(page, "latency", Ink.HELD) != [0, 0] != painted(page, "latency", Ink.AMBER)
    plot = page.locator("#latency")
    x = 62 + (plot.bounding_box()["width"] - 72) * 1.512 / 8
    plot.click(position={"x": x + 0.5, "y": 150})
    assert "latency:host=a,delay=50ms" in page.inner_text("#plot-pointed")
    assert page.inner_text("#position") == "move 1 of 2"


def test_a_respawned_robot_has_a_lane_under_each_host(open_report, eventful_run):
    page = open_report(eventful_run)
    names = []
    for lane in range(7):
        page.hover("#lanes", position={"x": 600, "y": 40 + 24 * lane + 12})
        names.append(re.match(r"Host \w|Robot \d on \w", page.inner_text("#pointed"))[0])
    robots = [f"Robot {robot} on {host}" for robot, host in ("0a", "1a", "2a", "1b", "3b")]
    assert names == ["Host a", *robots[:3], "Host b", *robots[3:]]


def test_the_page_warns_of_queueing(open_report, write_run):
    events = [{"event": "join", "robot": 0, "host": "local", "pid": 1}]
    for turn in range(120):
        wait = {"latency": 0.045, "network": 0.044, "held": 0.001}
        events += [{"event": "look", "robot": 0, "t": turn}]
        events += [{"event": "stay", "robot": 0, "t": turn} | wait]
    assert "Queueing swamps" in open_report(write_run(events, delay="1ms")).inner_text("#warning")
    without_its_file = write_run(events, folder="copied", delay="file:saved-delays/gone.txt")
    assert open_report(without_its_file).is_hidden("#warning")


def test_a_trace_without_times_or_a_table_shows_what_it_has(open_report, write_run, events):
    pause = {"event": "fault", "fault": "pause", "robot": 0, "duration": 0.02, "t": 0.05}
    page = open_report(write_run([*events, pause]))
    assert cells(page, "periods") == [["pause", "0.04 s", "0.06 s", "1 strike"]]
    assert page.is_hidden("#warning")
    assert open_report(write_run(events[1:], folder="no-process")).is_hidden("#time-spent")


def test_the_plots_figures_do_not_grow_with_the_run(write_run):
    events = [{"event": "join", "robot": 0, "host": "local", "pid": 1}]
    for turn in range(5000):
        events += [
            {"event": "look", "robot": 0, "t": turn},
            {"event": "stay", "robot": 0, "latency": 9 if turn == 77 else 0.01, "t": turn},
            {"event": "control", "action": "delay", "delay": f"{turn}ms", "t": turn},
        ]
    data = read_story(write_run(events) / "trace.jsonl").activity.data()
    assert MOST_INTERVALS / 2 <= len(data["intervals"]) <= MOST_INTERVALS
    assert (len(data["periods"]), data["periodsLeftOut"]) == (MOST_PERIODS, 5000 - MOST_PERIODS)
    slowest = max(waits[0][2] for _, _, waits in data["intervals"])
    assert slowest == pytest.approx(9000, rel=0.05)
    assert len(json.dumps(data)) < 100_000


@pytest.mark.parametrize("out", ["a.gif", "a.svg", "a.tex"])
def test_figures_take_a_trace_with_orders_and_outages(eventful_run, out):
    at = None if out == "a.gif" else "all"
    assert torus_swarm.report(eventful_run, out=out, at=at).stat().st_size > 1000
