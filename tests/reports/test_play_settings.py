"""A game keeps its settings and its past, or says what changed. Faults can be aimed."""

import base64
from pathlib import Path

import pytest
from playwright.sync_api import expect
from support import EXAMPLES, GAP, HASTY, ROOT, events_in
from support.player import serving

import torus_swarm

pytestmark = pytest.mark.lab
PATROL = (ROOT / "robot/algorithms/published/grid-patrol.toml").read_text()


def test_a_reload_that_differs_within_a_round_stops_before_it(play):
    table, rule = Path("patrol.toml"), "F R .  -> right"
    table.write_text(PATROL)
    Path("start.txt").write_text("......\n......\nFR....\n......\n......\n")
    player = play("start.txt", "--algorithm", table)
    player.press(*"amam")
    player.sees("position", "round 2 of 2")
    for move in "up", "stay":
        table.write_text(PATROL.replace(rule, rule.replace("right", move)))
        player.press("r")
        player.sees("message", "The replay stops here")
        player.sees("position", "round 0 of 0")
        table.write_text(PATROL)
        player.press("r")
        player.sees("position", "round 2 of 2")

    table.write_text(PATROL.replace('"chirality"', '"none"').replace('"fsync"', '"ssync"'))
    player.press("r")
    player.sees("message", "The orientation is now none, and was chirality. The model is now SSYNC")
    player.press("w")
    player.sees("answer", "Yes.")


def test_a_loaded_trace_says_which_settings_it_brings_and_that_it_is_cut(play):
    trace = torus_swarm.verify(start=GAP, algorithm=HASTY, workers=1).counterexample
    Path("cut.jsonl").write_bytes(trace.read_bytes()[:-9])
    player = play(GAP, "--algorithm", HASTY, "--model", "ssync", "--tolerate", "crash")
    player.load("cut.jsonl")
    player.sees("message", "The model is now ASYNC, and was SSYNC.")
    player.sees("message", "The claim is now no fault, and was one crash.")
    player.sees("trace-warning", "was cut short")


def test_a_grid_stays_a_grid_and_a_map_keeps_its_obstacles():
    def load(picture):
        content = base64.b64encode(picture.encode()).decode()
        return server.ask("/game", {"type": "load", "content": content})

    corner = "--algorithm", EXAMPLES / "algorithms/corner.py", "--robots", 2
    with serving(*corner, "--grid", EXAMPLES / "maps/room.txt") as server:
        assert "obstacle" in load("#.....\n.#....\n......\n......\n")[1]
        assert "resize the map" in load("#..\n.#.\n...\n")[1]
        assert "4×6 grid with 3 obstacles" in server.state()["run"]["space"]
        start = {"torus": [5, 7], "robots": [[0, 0], [4, 6]]}
        said = server.ask("/game", {"type": "begin", "start": start})[1]
        assert "now a 5×7 grid with 3 obstacles" in said
    with serving(*corner, "--grid", "4x5") as server:
        said = load("#..\n.#.\n...\n")[1]
        assert "now a 3×3 grid, and was a 4×5 grid" in said and "orientation" not in said


def test_the_player_chooses_the_node_and_the_colour_of_a_fault(play):
    Path("start.txt").write_text("..WWW....\n")
    claims = [f"--tolerate={fault}" for fault in ("displace", "misread", "recolour")]
    player = play("start.txt", "--algorithm", "myopic-ring", *claims)
    page = player.page
    page.select_option("#fault", "recolour")
    page.select_option("#fault-colour", "B")
    player.press("x")
    page.select_option("#fault", "displace")
    for typed, refusal in ("2", "is on node 2"), ("99", "Its nodes run from 0 to 8"):
        page.fill("#fault-node", typed)
        page.click("#inject")
        player.sees("message", refusal)
    player.click_node("board", 0, 7, size=(1, 9))
    page.click("#inject")
    player.sees("robot-title", "Robot 0 on node 7")
    page.select_option("#fault", "misread")
    page.fill("#fault-node", "node 6")
    page.select_option("#fault-colour", "R")
    page.click("#inject")
    player.press("l")
    saved = player.save()
    assert events_in(saved, "fault")[0]["colour"] == "B"
    (look,) = events_in(saved, "look")
    assert (look["misread"], look["misread_colour"]) == ([0, 6], "R")


def test_the_claimed_fault_comes_first_and_the_search_sees_a_crash_within_a_round(play):
    player = play(GAP, "--algorithm", HASTY, "--model", "ssync", "--tolerate", "crash")
    page = player.page
    player.sees("aim", "The claim allows for one crash.")
    assert page.locator("#fault option").first.inner_text() == "crash (claimed)"
    expect(page.locator("#fault-warning")).to_be_hidden()
    player.press("a", "2", "x")
    player.sees("fault-warning", "is used up")
    player.sees("inject", "beyond the claim")
    page.select_option("#fault", "displace")
    player.sees("fault-warning", "does not claim to tolerate displace")
    player.press("w")
    player.sees("answer", "Yes.")
    player.sees("reason", "crash of robot 2")
    assert [fault["robot"] for fault in events_in(player.save(), "fault")] == [2]


def test_the_manual_s_game_of_min_can_be_won_and_a_no_is_about_one_position(play):
    assert (
        "play examples/starts/ring.txt --algorithm min"
        in (ROOT / "docs/guides/play.md").read_text()
    )
    player = play(EXAMPLES / "starts/ring.txt", "--algorithm", "min")
    player.press("w")
    player.sees("verdict", "collision")
    player = play(GAP)
    player.press("w")
    player.sees("answer", "about this position only")
