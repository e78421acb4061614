"""`play` as its user meets it: the real command, real robots, and headless Chromium."""

import base64
import json
import os
import pty
import signal
import sys
from pathlib import Path

import msgspec
import psutil
import pytest
from playwright.sync_api import expect
from support import (
    EXAMPLES,
    GAP,
    HASTY,
    PATIENCE,
    PROGRAM,
    algorithm_file,
    background,
    cli,
    cycles_in,
    events_in,
    family_of,
    is_alive,
    wait_until,
)
from support.canvas import FAULT, GOOD, painted
from support.player import serving

import torus_swarm
from torus_swarm.coordinator.trace import TraceReader
from torus_swarm.deploy.play import Game
from torus_swarm.deploy.play.session import GamePosition
from torus_swarm.model.senses import Synchrony
from torus_swarm.reports.play import page as game_page
from torus_swarm.reports.play.faults import PLAYABLE_FAULTS
from torus_swarm.reports.shapes import Ink
from torus_swarm.scheduler.console import Command


@pytest.mark.lab
def test_a_game_breaks_hasty_and_is_saved_as_a_run(play):
    player = play(GAP, "--algorithm", HASTY)
    player.sees("start-class", "rigid")
    player.sees("aim", "every fair schedule gathers")
    player.sees("adversary-gloss", "moves as late as it can")
    player.sees("fault-gloss", "a new process")
    player.sees("robot-2", "•")
    assert painted(player.page, "board", GOOD) != [0, 0]
    player.page.select_option("#speed", "30")
    player.click_node("board", 1, 1)
    player.sees("deeds", "Let it move to (1, 0)")
    player.click_node("board", 2, 1)
    player.click_node("board", 2, 1)
    player.sees("robot-title", "Robot 2 on (2, 2)")
    player.press("l", "m", "1", "i", "l", "0")
    player.sees("robot-badge", "stale")
    player.press("m", "1", "m", "a")
    player.sees("verdict", "stuck")
    player.sees("aim", "You won")
    assert player.page.input_value("#speed") == "30"

    saved = player.save()
    assert [look["frame"] for look in events_in(saved, "look")][:4] == [0, 0, 0, 1]
    assert len({join["pid"] for join in events_in(saved, "join")}) == 3
    replayed = torus_swarm.replay(saved)
    assert (replayed.verdict, cycles_in(replayed.run_dir)) == ("stuck", cycles_in(saved))
    assert "adversary" in torus_swarm.report(saved).read_text()


@pytest.mark.lab
def test_orders_and_questions_apply_to_the_position_shown(play):
    player = play(GAP, "--algorithm", HASTY, width=683)
    board, panel = (player.page.locator(part).bounding_box() for part in ("#board", "#deeds"))
    assert panel["x"] > board["x"] + board["width"] and panel["y"] < 500
    player.press("2", "l", "m", "l", "m", "w")
    player.sees("answer", "No. Every fair")
    player.press("1", "l", "Home")
    looks = player.page.inner_text("#totals")
    for key in "mlaxh":
        player.press(key)
        player.sees("message", "This is the past")
    assert player.page.inner_text("#totals") == looks
    player.sees("hand-over", "Hand over")
    player.press("w", "0")
    player.sees("answer", "Yes. From the position before the first move")
    player.sees("verdict", "stuck")

    with Path("large.txt").open("wb") as large:
        large.truncate(25_000_000)
    player.page.set_input_files("#file", "large.txt")
    player.sees("message", "The file has 25 MB")


@pytest.mark.lab
def test_a_search_leaves_the_server_free_and_can_be_cancelled(play):
    slow = algorithm_file("import time\ntime.sleep(0.2)\nreturn torus_swarm.decide(view)")
    player = play("--torus", "9x12", "--robots", "6", "--seed", "1", "--algorithm", slow)
    player.page.click("#win")
    player.sees("progress", "states in")
    expect(player.page.locator("#reload")).to_be_disabled()
    player.page.keyboard.press("e")
    player.sees("draft-class", "rigid")
    player.page.click("#begin")
    player.sees("draft-text", "The checker is searching")
    assert player.page.is_visible("#editor")
    player.page.click("#cancel")
    player.page.click("#stop")
    player.sees("answer", "cancelled")
    player.press("l")
    player.sees("totals", "1")


@pytest.mark.lab
def test_mirror_gives_the_verdict_of_a_run(play):
    Path("pair.txt").write_text("##....\n" + "......\n" * 4)
    player = play("pair.txt", "--algorithm", HASTY)
    player.page.select_option("#adversary", "mirror")
    player.press("l", "m", "h")
    player.sees("message", "must play from the start")
    player.press("Home", "b", "h")
    player.sees("verdict", "livelock")
    player.sees("reason", "The adversary kept the")


@pytest.mark.lab
def test_a_waiting_fault_shows_and_outlasts_an_undo(play):
    player = play(GAP, "--algorithm", HASTY)
    player.page.select_option("#fault", "misread")
    player.press("x", "2", "l", "u", "0")
    player.sees("robot-text", "Waiting for its next message or look: misread")
    assert painted(player.page, "board", FAULT) != [0, 0]
    player.press("u")
    player.sees("message", "Undo took back misread for robot 0")
    assert painted(player.page, "board", FAULT) == [0, 0]


@pytest.mark.lab
def test_a_browser_in_the_foreground_gets_the_page(tmp_path):
    browser = tmp_path / "browser"
    browser.write_text(
        f"#!{sys.executable}\nimport pathlib, sys, urllib.request as web\n"
        "page = web.build_opener(web.ProxyHandler({})).open(sys.argv[1])\n"
        "pathlib.Path(str(page.status)).touch()\n"
    )
    browser.chmod(0o755)
    terminal = pty.openpty()
    environment = os.environ | {"PATH": str(tmp_path), "BROWSER": str(browser)}
    with background(PROGRAM, "play", GAP, stdout=terminal[1], env=environment) as process:
        wait_until(Path("200").exists)
        process.terminate()
        process.wait(PATIENCE)
    for end in terminal:
        os.close(end)


@pytest.mark.lab
def test_the_checker_wins_only_while_a_held_move_allows_it(play):
    player = play(GAP, "--algorithm", HASTY, width=390)
    player.press("a", "w")
    player.sees("verdict", "stuck")
    player.press("u")
    player.sees("census", "2 held moves")
    player.press("2", "m", "x", "0", "x")  # Restarts: robot 0 loses the move that it holds.
    player.sees("census", "0 held moves")
    player.press("2", "l", "m", "w")
    player.sees("answer", "No. Every fair ASYNC schedule")
    assert player.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_only_its_own_page_is_served_and_closing_leaves_nothing(temp_folder):
    with serving(GAP) as server:
        before, own = server.state(), f"127.0.0.1:{server.port}"
        family = family_of(server.process.pid)
        listening = [
            each.laddr.ip
            for process in family
            for each in process.net_connections()
            if each.status == psutil.CONN_LISTEN
        ]
        assert listening == ["127.0.0.1"]

        look = {"type": "serve"}
        for headers in (
            {"Authorization": None},
            {"Authorization": f"Bearer {server.token[:-1]}"},
            {"Authorization": "Bearer é"},
            {"Origin": "http://elsewhere.example"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
            {"Host": f"elsewhere.example:{server.port}"},
            {"Host": "localhost.example:80"},
            {"Host": "localhost:8123", "Origin": "http://localhost:8124"},
            {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
        ):
            assert server.ask("/game", **headers)[0] == 403, headers
            assert server.ask("/game", look, **headers)[0] == 403, headers
            assert server.ask("/start", {}, **headers)[0] == 403, headers
            assert server.ask("/layout", [5, 6], **headers)[0] == 403, headers
        assert server.ask("/")[0] == server.ask("/?token=guess")[0] == 403
        assert server.ask(f"/?token={server.token}", Host="elsewhere.example")[0] == 403

        scenario = base64.b64encode(f'start = "{GAP}"\nalgorithm = "{HASTY}"\n'.encode()).decode()
        for request in (
            b"\xff",
            {"type": "reload", "algorithm": HASTY},
            {"type": "save", "out": "elsewhere"},
            {"type": "load", "content": scenario},
            {"type": "handover", "driver": f"{EXAMPLES}/adversaries/slow_towers.py:SlowTowers"},
            {"type": "inject", "fault": "crash", "robot": 3},
            {"type": "serve", "robot": 0, "frame": 99},
            {"type": "land", "robot": 0},
            {"type": "begin", "start": {"torus": [5, 6], "robots": [[5, 0]]}},
            {"type": "undo"},
        ):
            assert server.ask("/game", request)[0] == 400, request
        assert server.state() == before
        forwarded = {"Host": "localhost:8123", "Origin": "http://localhost:8123"}
        assert server.ask("/game", **forwarded)[0] == 200

        assert server.ask("/game", look, Origin=f"http://{own}") == (200, "")
        assert server.state()["run"]["summary"]["looks"] == 3
    assert len(family) > 5
    assert not [process for process in family if is_alive(process)]
    assert not list(temp_folder.iterdir())


@pytest.mark.lab
def test_a_killed_command_leaves_no_process():
    with serving(GAP, "--algorithm", HASTY) as server:
        server.state()
        family = family_of(server.process.pid)
        server.process.send_signal(signal.SIGKILL)
        wait_until(lambda: not any(map(is_alive, family)))


@pytest.mark.lab
def test_a_drawn_start_is_judged_at_once(play):
    player = play(GAP)
    player.press("e")
    player.page.click("#clear")
    player.sees("draft-text", "0 robots")
    player.click_node("draft", 0, 0)
    player.press("ArrowRight", "Enter")
    player.sees("draft-class", "impossible")
    player.press("ArrowRight", "Enter")
    player.sees("draft-class", "symmetric")
    player.sees("draft-text", "makes no claim")
    player.click_node("draft", 1, 0)
    player.sees("draft-class", "rigid")
    with player.page.expect_response("**/start"):
        player.page.fill("#cols", "7")
        player.page.keyboard.press("Tab")
    player.page.click("#begin")
    player.sees("title", "4 robots on a 5×7 torus")
    player.wait()
    assert torus_swarm.read_trace(player.save()).start.robots == ((0, 0), (0, 1), (0, 2), (1, 0))


@pytest.mark.lab
def test_a_counterexample_is_loaded_branched_handed_over_and_shrunk(play):
    check = torus_swarm.verify(start=GAP, algorithm=HASTY, workers=1)
    player = play(check.counterexample)
    player.sees("verdict", "stuck")
    shrunk = torus_swarm.shrink(player.save(), workers=1, timeout=5)
    assert (shrunk.failure, shrunk.confirmed) == ("stuck", True)

    player.press("Home", "b")
    player.sees("position", "move 0 of 0")
    player.page.select_option("#adversary", "sequential")
    player.press("h")
    player.sees("verdict", "gathered")
    player.load(check.counterexample)
    player.sees("verdict", "stuck")
    player.load(EXAMPLES / "starts/mirrored.txt")
    player.sees("start-class", "impossible")

    Path("notes.txt").write_text("<b>no start</b>")
    player.load("notes.txt")
    player.sees("message", "The file")
    assert player.page.locator("#message b").count() == 0


@pytest.mark.lab
def test_an_adversary_gives_the_game_back(play):
    player = play("--torus", "9x12", "--robots", "6", "--seed", "1")
    player.page.keyboard.press("h")
    player.sees("hand-over", "Take back")
    expect(player.page.locator("#position")).not_to_contain_text("of 0")
    player.press("h", "a")
    player.sees("message", "You are the scheduler")
    player.page.locator("#robots button:has(.held, .stale)").first.click()
    player.sees("robot-text", "Rule")


@pytest.mark.lab
def test_the_adversaries_on_offer_suit_the_start_and_include_your_own(play):
    Path("own.py").write_text(
        "from torus_swarm import Adversary\n"
        "class Mirrored(Adversary):\n"
        "    def on_hold(self, message, stage):\n"
        "        stage.release(message, after=0, frame=3)\n"
    )
    player = play(GAP, "--adversary", "own.py:Mirrored")
    offered = player.page.locator("#adversary option")
    assert "mirror" not in offered.all_inner_texts()
    player.press("h")
    player.sees("verdict", "gathered")
    assert {look["frame"] for look in events_in(player.save(), "look")} == {3}
    player.load(EXAMPLES / "starts/mirrored.txt")
    player.sees("start-class", "impossible")
    assert "mirror" in offered.all_inner_texts()


@pytest.mark.lab
def test_an_edited_algorithm_is_reloaded(play):
    player = play(GAP, "--algorithm", algorithm_file("return 1 / 0"))
    player.press("l", "m")
    player.sees("traceback", "ZeroDivisionError")
    algorithm_file("return (")
    player.press("r")
    player.sees("message", "SyntaxError")
    algorithm_file("return Move.DOWN")
    player.press("r")
    player.sees("message", "robot 0 fails, and now it moves from (1, 1) to (2, 1)")
    player.press("m")
    player.sees("robot-title", "Robot 0 on (2, 1)")

    player.press("l", "m")
    algorithm_file("return view.ocupied")
    player.press("r")
    player.sees("position", "move 0 of 0")
    player.sees("message", "Nothing is lost")
    player.page.set_viewport_size({"width": 1280, "height": 400})
    player.press("m")
    player.sees("traceback", "ocupied")
    assert player.page.locator("#traceback").evaluate(
        "(box) => box.scrollHeight - box.scrollTop - box.clientHeight < 2"
    )
    algorithm_file("return Move.DOWN  # mended")
    player.press("r")
    player.sees("position", "move 2 of 2")
    algorithm_file("while True: pass")
    player.press("r")
    player.sees("traceback", "did not return")
    player.sees("message", "now it fails")
    player.press("u")
    player.sees("position", "move 2 of 2")


@pytest.mark.lab
def test_every_fault_strikes(play):
    player = play("--robots", len(PLAYABLE_FAULTS), "--seed", "1")
    player.page.select_option("#fault", "recolour")
    player.press("x")
    player.sees("message", "needs two colours")
    for fault in (name for name in PLAYABLE_FAULTS if name != "recolour"):
        player.page.select_option("#fault", fault)
        player.press("x", "l")
        player.sees("facts", f"{fault} ×1")
        player.press("n")
    player.press("w")
    player.sees("answer", "does not claim to tolerate")


@pytest.mark.lab
def test_a_claimed_fault_counts_and_the_checker_goes_on_from_it(play):
    player = play("--algorithm", "myopic-ring", "--robots", "3", "--tolerate", "recolour")
    player.sees("aim", "The claim allows for one recoloured robot")
    player.page.select_option("#fault", "recolour")
    player.press("x")
    player.sees("facts", "recolour ×1")
    player.press("u", "w")
    player.sees("aim", "You won")
    assert torus_swarm.replay(player.save()).exit_status == 1
    Path("start.txt").write_text(".WWW...\n")
    player.load("start.txt")
    player.sees("aim", "The claim allows for one recoloured robot")


@pytest.mark.lab
def test_a_colour_lands_before_its_move(play):
    Path("start.txt").write_text("..RWW...\n")
    player = play("start.txt", "--ring", "8", "--algorithm", "myopic-ring")
    player.press("l")
    player.sees("deeds", "Let it turn B (then it holds a move to node 3)")
    assert painted(player.page, "board", Ink.BLUE) != [0, 0]
    player.press("m")
    player.sees("robot-title", "node 2")
    player.press("m")
    player.sees("robot-title", "node 3")


@pytest.mark.lab
def test_a_synchronous_game_keeps_to_rounds(play):
    player = play("--algorithm", "ring-explore", "--seed", "1")
    player.press("l", "m", "a", "m")
    player.sees("message", "Robot 1 has a choice too")
    player.press("1", "Shift+M")
    player.sees("position", "round 2 of 2")
    player.press("h")
    player.sees("verdict", "explored")
    assert torus_swarm.replay(player.save()).verdict == "explored"


@pytest.mark.lab
def test_the_checker_finds_the_collision_of_min(play, collision):
    player = play("--start", collision, "--algorithm", "min")
    player.press("w")
    player.sees("verdict", "collision")


@pytest.mark.lab
def test_bad_input_is_refused_before_anything_listens(collision):
    for arguments, words in (
        (["missing.txt"], "missing.txt"),
        ([GAP, "--start", GAP], "Two starts"),
        ([collision, "--ring", "9"], "recorded run"),
        ([collision, "--algorithm", "myopic-ring"], "same model"),
    ):
        done = cli("play", *arguments)
        assert (done.returncode, done.stdout) == (2, "") and words in done.stderr, done.stderr
    with serving(GAP) as server:
        done = cli("play", GAP, "--port", server.port)
        assert done.returncode == 2 and "another --port" in done.stderr


@pytest.mark.lab
def test_a_game_on_a_grid_keeps_its_obstacles_and_its_orientation(play):
    room = "--grid", EXAMPLES / "maps/room.txt", "--orientation", "none", "--robots", "2"
    player = play("--algorithm", EXAMPLES / "algorithms/corner.py", *room)
    player.press("e")
    player.page.click("#clear")
    player.page.focus("#draft")
    player.press("ArrowDown", "Enter", "ArrowRight", "Enter", "ArrowDown", "Enter")
    player.page.click("#begin")
    player.sees("title", "2 robots on a 4×6 grid with 3 obstacles")
    player.wait()
    start = torus_swarm.read_trace(player.save()).start
    assert (start.robots, start.torus.orientation) == (((1, 0), (2, 1)), "none")


def test_a_poll_reads_the_trace_only_if_it_has_grown(monkeypatch):
    with Game("paper") as game:
        start = game.proxy.choose_start(None, 4, None, 1)
        game.go_to(GamePosition(start, 1, Synchrony.ASYNC))

        def poll():
            return json.loads(game_page.state(game))

        wait_until(lambda: poll()["status"]["is_quiet"])
        readers, original = [], TraceReader.__init__
        monkeypatch.setattr(
            TraceReader, "__init__", lambda self, path: original(self, path) or readers.append(path)
        )
        # The commentary is written a little later, and is a reason to read again.
        wait_until(lambda: readers.clear() or (poll() and poll() and not readers))
        assert poll()["run"]["summary"]["looks"] == 0
        game.give(msgspec.convert({"type": "serve", "robot": 0}, Command))
        wait_until(lambda: poll()["run"]["summary"]["looks"])
        assert readers
