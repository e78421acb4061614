"""Reasons, pages and figures say which faults struck, and in which order."""

import pytest
from playwright.sync_api import expect
from support import algorithm_file
from support.figures import texts_in

import torus_swarm
from torus_swarm.model.verdict import Finding, Verdict
from torus_swarm.reports.animation import animate
from torus_swarm.reports.names import claim_in_words, without_folders
from torus_swarm.reports.playback import picture_after
from torus_swarm.reports.shapes import Ink
from torus_swarm.reports.story import read_story


@pytest.fixture(scope="module")
def crash(tmp_path_factory):
    out = tmp_path_factory.mktemp("crash")
    return torus_swarm.verify(robots=3, tolerate="crash", workers=1, out=out)


def test_a_reason_names_the_crash_and_who_is_counted(crash, open_report):
    told = "crash of robot 0 on (", "counts only the survivors", "Only the crashed robot 0 would"
    on_the_page = open_report(crash.counterexample).inner_text("#reason")
    for reason in crash.reason, torus_swarm.replay(crash).reason, on_the_page:
        assert [reason.count(words) for words in told] == [1, 1, 1], reason


@pytest.mark.parametrize("fault", ["displace", "misread", "byzantine", "crash:meet=all"])
def test_every_claimed_fault_is_named(fault):
    reason = torus_swarm.verify(robots=3, tolerate=fault, workers=1).reason
    assert reason.startswith(f"Claimed faults: {fault.partition(':')[0]} of robot")
    assert ("only the survivors" in reason) == (fault == "byzantine")
    assert ("A crashed robot still counts" in reason) == fault.startswith("crash")


def test_a_fault_does_not_change_the_cause_of_an_error():
    plain = Finding(Verdict.ERROR, 'Robot 1: f raised this:\n  File "f.py", line 2, in f\nKeyError')
    noted = plain._replace(reason=f"Claimed faults: misread of robot 1.\n{plain.reason}")
    assert noted.bug == plain.bug == "error: KeyError line 2, in f"


def test_a_robot_that_turns_and_crashes_in_one_round_does_so_in_that_order(write_run, open_report):
    events = [
        *({"event": "look", "robot": robot} for robot in range(2)),
        {"event": "light", "robot": 0, "colour": "Y"},
        {"event": "fault", "fault": "crash", "robot": 0},
        {"event": "stay", "robot": 1},
    ]
    header = {"format": 3, "start": [[0, 0], [0, 2]], "algorithm": "mine:decide"}
    model = {"synchrony": "fsync", "senses": {"colours": "XY"}, "tolerates": ["crash"]}
    run = write_run([event | {"t": 0} for event in events], **header | model)
    story = read_story(run / "trace.jsonl")
    assert story.faults[0].event >= story.changes[0].event
    page = open_report(run)
    page.keyboard.press("f")
    expect(page.locator("#beat-title")).to_contain_text("robot 0, turns Y")
    expect(page.locator("#beat-text")).to_contain_text("After that: crash of robot 0.")


def test_figures_mark_caption_and_explain_a_crash_and_a_misreading(write_run, events):
    events[1] |= {"misread": [3, 3]}
    events.insert(2, {"event": "fault", "fault": "misread", "robot": 1, "t": 0.01})
    events.append({"event": "fault", "fault": "crash", "robot": 0, "t": 0.06})
    run = write_run(events, format=3, tolerates=["crash", "misread"])
    key = {"fault: misread", "seen wrongly", "fault: crash"}
    for crop in False, True:
        strip = torus_swarm.report(run, out="strip.svg", at="all", crop=crop)
        assert {"1: misread", "5: crash", *key} <= set(texts_in(strip))
        assert strip.read_text().count(Ink.FAULTBAND) == 6  # Five steps and the key.
    story = read_story(run / "trace.jsonl")
    for picture in picture_after(story, "end"), list(animate(story))[-1].picture:
        assert picture.struck == [((1, 0), "cross"), ((1, 1), "circle")]
        assert key <= {entry.text for entry in picture.key}
    assert picture_after(story, "end").caption == "after misread, crash"


def test_a_page_says_that_its_trace_is_truncated(write_run, open_report):
    trace = write_run() / "trace.jsonl"
    trace.write_bytes(trace.read_bytes()[:-9])
    with pytest.warns(match="cut short"):
        assert "line 8 was cut short" in open_report(trace).inner_text("#trace-warning")


@pytest.mark.lab
def test_a_campaign_s_pages_show_no_folder_when_the_algorithm_raises(tmp_path, open_report):
    raising = algorithm_file("import json\nreturn json.loads('')")
    result = torus_swarm.stress(algorithm=raising, torus="5x6", robots=3, runs=1, workers=1)
    assert "JSONDecodeError" in open_report(result.folder).inner_text("#failures .reason")
    pages = list(result.folder.rglob("*.html"))
    assert len(pages) > 1
    for page in pages:
        assert str(tmp_path) not in page.read_text() and "/json/" not in page.read_text(), page


def test_only_folders_are_cut_from_a_message():
    text = '/my work/a.py:f raised\n  File "/my work/a.py", line 1\n  x = a / b/c  # in /etc/app/rc'
    assert without_folders(text) == 'a.py:f raised\n  File "a.py", line 1\n  x = a / b/c  # in rc'
    assert without_folders("the start ..#/.../#..") == "the start ..#/.../#.."


def test_a_claim_is_put_in_words():
    assert claim_in_words(["crash:most=2,where=one-node", "misread"]) == (
        "up to 2 crashes (all on one node) and one misread look"
    )
