import json
import re

import pytest
from playwright.sync_api import expect
from support.canvas import BAD, FAULT, painted

import torus_swarm
from torus_swarm.files.commentary import Remark
from torus_swarm.model.orders import Explanation
from torus_swarm.model.torus import Torus
from torus_swarm.reports.shapes import Ink

MARKUP = "</script><img src=x><!-- $data"

RECORD_TEXT = """() => {
  window.written = {};
  const { fillText } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.fillText = function (text, ...where) {
    (written[this.canvas.id] ??= []).push(String(text));
    fillText.call(this, text, ...where);
  };
}"""

CONTRAST_OF_A_BADGE = """async (tone) => {
  const badge = document.body.appendChild((await import("dom")).badge("text", tone));
  const [text, ground] = ["color", "backgroundColor"].map((part) => {
    const channels = getComputedStyle(badge)[part].match(/[\\d.]+/g);
    const [red, green, blue] = channels.map((value) => ((+value + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  });
  return ground / text;
}"""


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_stepping_shows_each_move_with_its_rule_and_both_views(open_report, write_run):
    page = open_report(write_run())
    assert page.inner_text("#verdict") == "unfinished"
    assert page.inner_text("#kind") == "Cls"
    press(page, "ArrowRight")
    assert page.inner_text("#beat-badge") == "fresh"
    assert page.inner_text("#census") == "4 nodes, 1 held move"
    assert painted(page, "saw", Ink.AMBER) == [0, 0]
    press(page, "ArrowRight")
    assert page.inner_text("#beat-title") == "Move 2: robot 2, (1, 4) → (1, 5)"
    assert page.inner_text("#beat-badge") == "stale"
    assert page.inner_text("#rule") == "Rule Align/close-in"
    assert page.inner_text("#beat-text").startswith("25 ms after its look. 1 change since its")
    assert page.inner_text("#kind") == "Csp-3"
    assert painted(page, "saw", Ink.AMBER) != [0, 0]


def test_keys_buttons_slider_and_address_move_the_cursor(open_report, write_run):
    page = open_report(write_run())
    position = page.locator("#position")
    for key, move in ("End", 3), ("ArrowLeft", 2), ("Home", 0), ("s", 2), ("Shift+ArrowLeft", 1):
        press(page, key)
        expect(position).to_have_text(f"move {move} of 3")
    page.click("#last")
    expect(position).to_have_text("move 3 of 3")
    page.fill("#scrub", "4")
    expect(position).to_have_text("move 1 of 3")
    expect(page).to_have_url(re.compile("#1$"))
    page.goto(page.url.replace("#1", "#2"))
    expect(position).to_have_text("move 2 of 3")
    press(page, "Shift+ArrowRight")
    expect(page).to_have_url(re.compile("#e6$"))
    page.reload()
    assert page.inner_text("#census") == "4 nodes, 1 held move"


def test_a_real_run_plays_pauses_and_ends_gathered(open_report, real_run):
    page = open_report(real_run.run_dir)
    page.click("#play")
    expect(page.locator("#beat-title")).to_contain_text("Move")
    press(page, "Space")
    assert page.inner_text("#play") == "Play"
    page.select_option("#speed", "300")
    page.click("#play")
    expect(page.locator("#kind")).to_have_text("gathered")
    expect(page.locator("#play")).to_have_text("Play")
    assert page.inner_text("#position") == f"move {real_run.moves} of {real_run.moves}"


@pytest.mark.parametrize("tall", [False, True])
def test_rings_are_marked_along_the_longer_side(open_report, write_run, tall):
    turned = {"torus": [6, 5], "start": [[0, 1], [2, 1], [4, 1], [0, 2]]} if tall else {}
    page = open_report(write_run([], **turned))
    for band in Ink.AMBERBAND, Ink.TEALBAND:
        across, down = painted(page, "board", band)
        assert down > 4 * across > 0 if tall else across > 4 * down > 0


def test_the_first_screen_shows_a_view_a_gloss_and_no_folder(open_report, write_run):
    page = open_report(write_run())
    assert page.inner_text("#beat-title") == "Next. Move 1: robot 1, (1, 2) → (1, 1)"
    assert painted(page, "saw", Ink.ROBOT) != [0, 0]
    assert page.inner_text("#gloss") == "two rings are left, and the fullest thins out"
    assert page.is_hidden("#hidden-lanes")
    page = open_report(write_run(folder="mine", algorithm="/home/some one/mine.py:decide"))
    assert page.inner_text("#facts") == "run mine · algorithm mine.py:decide"
    assert "/home" not in page.content()


def test_on_a_phone_play_is_under_the_board_on_the_first_screen(open_report, write_run):
    page = open_report(write_run())
    page.set_viewport_size({"width": 390, "height": 700})
    board, play = (page.locator(part).bounding_box() for part in ("#board", "#play"))
    assert 0 < play["y"] - (board["y"] + board["height"]) < 30
    assert play["y"] + play["height"] < 700
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_any_algorithms_recorded_names_are_shown_as_text(open_report, write_run, comment):
    found = Explanation((), MARKUP, MARKUP, {"home_column": 2}, False, {MARKUP: (3, 3)})
    run = write_run(algorithm="mine.py:decide")
    page = open_report(comment(run, Remark(0, explanation=found), Remark(4, rule="go_west")))
    assert page.inner_text("#kind") == page.inner_text("#gloss") == MARKUP
    assert page.inner_text("#rule") == "Rule go_west"
    assert {"home_column", MARKUP} <= set(page.locator("#legend li").all_inner_texts())
    across, down = painted(page, "board", Ink.AMBERBAND)
    assert down > 4 * across > 0


def test_a_synchronous_run_steps_by_rounds(open_report, write_rounds):
    page = open_report(write_rounds())
    assert page.inner_text("#title") == "2 robots on a ring of 8 nodes"
    assert painted(page, "board", Ink.RED) == [0, 0]
    press(page, "ArrowRight")
    assert page.inner_text("#position") == "round 1 of 2"
    assert page.inner_text("#census") == "2 nodes, 0 held moves"
    page.click("#actor-1")
    assert page.inner_text("#beat-title") == "Round 1: robot 1, turns R, node 1 → node 2"
    assert "in sight of robot 1" in page.inner_text("#legend")
    for canvas, ink in ("board", Ink.RED), ("lanes", Ink.RED), ("board", Ink.VISITED):
        assert painted(page, canvas, ink) != [0, 0]
    assert "stale" not in page.inner_text("main") + page.inner_text("#history")
    press(page, "Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight")
    assert page.inner_text("#census") == "2 nodes, 2 held moves"


def test_a_collision_is_marked_where_it_happens(open_report, collision):
    page = open_report(collision)
    assert page.inner_text("#verdict") == "collision"
    story = r"Robots \d and \d collide on node \d, after move \d+\."
    assert re.fullmatch(story, page.inner_text("#reason"))
    for canvas, ink in ("board", Ink.RED), ("board", BAD), ("lanes", Ink.RED):
        assert painted(page, canvas, ink) != [0, 0]
    assert page.inner_text("#rule").startswith("Rule R")
    press(page, "Home")
    assert painted(page, "board", Ink.RED) == [0, 0]


def test_the_timeline_tells_what_is_pointed_at_and_goes_there(open_report, write_run, events):
    pause = {"event": "fault", "fault": "pause", "robot": 0, "duration": 0.02, "t": 0.05}
    page = open_report(write_run([*events, pause]))
    lanes = page.locator("#lanes")
    width = lanes.bounding_box()["width"]
    assert painted(page, "lanes", Ink.STALE) != [0, 0]
    lanes.click(position={"x": 0.4 * width, "y": 100})
    pointed = page.locator("#pointed")
    expect(pointed).to_have_text("Robot 2: stale move 2, (1, 4) → (1, 5), by Align/close-in")
    assert page.inner_text("#position") == "move 2 of 3"
    page.check("#by-clock")
    lanes.hover(position={"x": width - 11, "y": 52})
    expect(pointed).to_have_text("Robot 0 on a: pause for 20 ms")
    assert painted(page, "board", FAULT) == [0, 0]
    page.click("#next-fault")
    assert page.inner_text("#beat-title") == "Fault: pause, robot 0, for 20 ms"
    assert page.inner_text("#beat-text").startswith("SIGSTOP")
    assert painted(page, "board", FAULT) != [0, 0] == painted(page, "board", Ink.HELD)


def test_users_text_stays_text(open_report, write_run, events):
    failure = [
        {"event": "look", "robot": 0, "t": 1},
        {"event": "fault", "fault": MARKUP, "t": 1},
        {"event": "error", "robot": 0, "report": MARKUP, "t": 1},
        {"event": "end", "verdict": "error", "reason": MARKUP, "t": 1},
    ]
    run = write_run([*events, *failure], folder="<img src=x>", algorithm=MARKUP, adversary=MARKUP)
    page = open_report(run)
    press(page, "End")
    assert page.inner_text("#traceback") == MARKUP
    assert page.inner_text("#reason").endswith(f"robot 0 on (1, 0), after move 3. {MARKUP}")
    assert page.inner_text("#facts").count(MARKUP) == 3
    assert page.inner_text("#beat-title") == "Robot 0 gave no move"
    assert page.locator("img").count() == 0
    assert page.is_hidden("#kind")


def test_a_counterexample_shows_the_part_that_repeats(open_report, tmp_path):
    algorithm = tmp_path / "restless.py"
    algorithm.write_text("from torus_swarm import Move\ndef decide(view): return Move.RIGHT\n")
    result = torus_swarm.verify(
        torus="3x4", robots=3, algorithm=f"{algorithm}:decide", workers=1, out=tmp_path / "check"
    )
    page = open_report(result.counterexample)
    assert page.url == (tmp_path / "check/report.html").as_uri()
    assert page.inner_text("#verdict") == "livelock"
    assert page.is_hidden("#clock-choice")
    assert painted(page, "lanes", Ink.AMBER) != [0, 0]


def test_a_robot_that_cannot_count_is_shown_no_count(open_report, write_run):
    senses = {"sight": 1, "multiplicity": "none", "colours": "WR"}
    header = {"format": 2, "torus": [12, 12], "senses": senses, "algorithm": "mine:decide"}
    events = [
        *({"event": "look", "robot": robot} for robot in (0, 3)),
        {"event": "move", "robot": 3, "from": [6, 6], "to": [6, 7]},
        {"event": "move", "robot": 0, "from": [0, 0], "to": [0, 1]},
    ]
    start = {"start": [[0, 0], [0, 1], [0, 1], [6, 6]], "colours": "WWRW"}
    page = open_report(write_run([event | {"t": 0} for event in events], **header, **start))
    page.set_viewport_size({"width": 1900, "height": 1000})
    page.evaluate(RECORD_TEXT)
    press(page, "End")
    written = page.evaluate("written")
    assert "WR" in written["saw"] and "×2" not in written["saw"] and "×2" in written["landed"]
    assert "robot 3 went (6, 6) → (6, 7). Its senses show none" in page.inner_text("#beat-text")


def test_a_neglected_node_is_marked_and_an_idle_round_has_its_panel(open_report, write_rounds):
    run = write_rounds()
    idle = [{"event": kind, "robot": robot} for kind in ("look", "stay") for robot in (0, 1)]
    end = {"event": "end", "verdict": "stuck", "reason": "None has visited (0, 4). Try `verify`."}
    with (run / "trace.jsonl").open("a") as trace:
        trace.writelines(json.dumps(event | {"t": 0}) + "\n" for event in [*idle, end])
    page = open_report(run)
    assert page.inner_text("#position") == "round 3 of 3"
    assert page.inner_text("#beat-title") == "Round 3: robot 0, stays"
    assert "is marked: node 4" in page.inner_text("#reason")
    assert page.inner_text("#reason code") == "verify"
    assert "neglected" in page.inner_text("#legend")
    with_patch = painted(page, "board", Ink.RED)
    press(page, "Home", "ArrowRight")
    assert sum(painted(page, "board", Ink.RED)) < sum(with_patch)


def test_a_finger_scrolls_the_timeline_without_seeking(browser, write_run, walk):
    start = Torus(6, 7).nodes()
    run = write_run(walk(start, 7, 90), torus=[6, 7], start=start, algorithm="walk:decide")
    with browser.new_page(viewport={"width": 390, "height": 1500}, has_touch=True) as page:
        page.goto(torus_swarm.report(run).as_uri())
        page.locator("#lanes").scroll_into_view_if_needed()
        top = page.locator("#lanes").bounding_box()["y"]
        fingers = page.context.new_cdp_session(page)
        for kind, *heights in ("Start", 200), ("Move", 170), ("Move", 120), ("Move", 60), ("End",):
            points = [{"x": 200 + height / 20, "y": top + height} for height in heights]
            fingers.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points}
            )
        page.wait_for_function("() => document.getElementById('timeline').scrollTop > 0")
        assert page.inner_text("#position") == "move 0 of 90"
        page.reload()
        page.tap("#lanes", position={"x": 200, "y": 100})
        expect(page.locator("#position")).not_to_have_text("move 0 of 90")


def test_badges_have_enough_contrast(open_report, write_run):
    page = open_report(write_run())
    for tone in "stale", "held", "good", "bad", "unsure":
        assert page.evaluate(CONTRAST_OF_A_BADGE, tone) >= 4.5, tone


@pytest.mark.lab
def test_a_thousand_robots_and_100_000_events(open_report, write_run, walk):
    start = Torus(40, 50).nodes()[::2]
    run = write_run(walk(start, 50, 50_000), torus=[40, 50], start=start, algorithm="walk:decide")
    page = open_report(run)
    press(page, "End", "ArrowLeft")
    assert page.inner_text("#beat-title") == "Move 49,999: robot 998, (39, 45) → (39, 46)"
    assert page.locator("*").count() < 300
    assert page.evaluate("document.getElementById('timeline').scrollTop") > 10_000
    assert page.inner_text("#hidden-lanes").startswith("↑ 984 more lanes")
    assert (run / "report.html").stat().st_size < 5_000_000


def test_a_long_run_is_stepped_through_in_an_excerpt(open_report, write_run, walk, monkeypatch):
    monkeypatch.setattr("torus_swarm.reports.run_page.MOST_EVENTS", 100)
    start = [[0, 0], [1, 0]]
    idle = [{"event": kind, "robot": 0, "t": 1} for _ in range(500) for kind in ("look", "stay")]
    run = write_run([*walk(start, 6, 500), *idle], start=start, algorithm="walk:decide")
    page = open_report(run)
    assert "events 902 to 1,001 of 2,000" in page.inner_text("#excerpt")
    assert len(json.loads(page.text_content("#data"))["times"]) == 100
    assert page.inner_text("#position") == "move 451 of 500"
    assert "Its look lies before" in page.inner_text("#beat-text")
    press(page, "ArrowRight")
    assert page.inner_text("#beat-title") == "Move 452: robot 1, (1, 3) → (1, 4)"
    expect(page).to_have_url(re.compile("#452$"))
    page.goto(page.url.replace("#452", "#500"))
    expect(page.locator("#beat-title")).to_have_text("Move 500: robot 1, (1, 3) → (1, 4)")


def test_an_excerpt_begins_with_a_whole_round(open_report, write_rounds, monkeypatch):
    monkeypatch.setattr("torus_swarm.reports.run_page.MOST_EVENTS", 6)
    page = open_report(write_rounds())
    assert page.inner_text("#position") == "round 1 of 2"
    assert painted(page, "board", Ink.RED) != [0, 0]
    press(page, "ArrowRight")
    assert page.inner_text("#beat-title") == "Round 2: robot 0, node 1 → node 2"
