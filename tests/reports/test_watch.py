"""The live page as its user meets it: the real commands, real robots, and headless Chromium."""

import json
import os
import pty
import shlex
import signal
import socket
import tomllib
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.request import urlopen

import psutil
import pytest
from playwright.sync_api import expect
from support import (
    PATIENCE,
    PROGRAM,
    background,
    cli,
    cli_json,
    events_in,
    family_of,
    is_alive,
    wait_until,
)
from support.canvas import BAD, FAULT, painted
from support.served import Served, attached

import torus_swarm
from torus_swarm.reports.shapes import Ink
from torus_swarm.reports.watch import feed as feed_module
from torus_swarm.reports.watch.feed import Feed

expect.set_options(timeout=PATIENCE * 1000)

PATROL = "--algorithm", "min-repaired", "--ring", 10, "--seed", 1, "--duration", "5m"

A_PIXEL_OF = """(ink) => {
  const canvas = document.getElementById("board"), {width, height} = canvas;
  const {data} = canvas.getContext("2d").getImageData(0, 0, width, height);
  const wanted = parseInt(ink.slice(1), 16);
  for (let i = 0; i < width * height; i++) {
    const found = data[4 * i] << 16 | data[4 * i + 1] << 8 | data[4 * i + 2];
    if (found === wanted && data[4 * i + 3] === 255) return {x: i % width, y: i / width + 8};
  }
}"""


@pytest.fixture
def open_page(browser):
    """Opens an address in a new tab. A script error fails the test."""
    problems = []
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE * 1000)
        context.on("weberror", lambda error: problems.append(error.error))

        def open_tab(address):
            page = context.new_page()
            page.goto(address)
            return page

        yield open_tab
    assert not problems


@contextmanager
def agents(run, names):
    with ExitStack() as stack:
        command = PROGRAM, "agent", f"{run}/join.json", "--wait", PATIENCE, "--name"
        yield [stack.enter_context(background(*command, name)) for name in names]


def latency_of(page, row):
    """The milliseconds in a row of the hosts' table, or None while that host is silent."""
    value, _, unit = (
        page.locator("#hosts tr").nth(row).locator("td").nth(2).inner_text().partition(" ")
    )
    return float(value) * {"ms": 1, "s": 1000}[unit] if unit else None


def test_an_experiment_by_clicks_is_repeated_from_its_scenario(open_page):
    hosts = "--agents", 2, "--listen", "127.0.0.1"
    command = PROGRAM, "run", *PATROL, *hosts, "--watch", "--json", "--out", "live"
    with background(*command) as run:
        page = open_page(address := Served(run).address)
        expect(page.locator("#state")).to_have_text("waiting for the run")
        with agents("live", "ab"):
            wait_until(lambda: page.inner_text("#state") == "running" and latency_of(page, 2))
            page.click("#hosts button:text-is('b')")
            page.click("#slow")
            slow = "latency:host=b,delay=150ms"
            expect(page.locator("#message code")).to_have_text(
                f"torus-swarm control live inject {slow}"
            )
            wait_until(lambda: (latency_of(page, 2) or 0) >= 300)
            assert painted(page, "latency", Ink.AMBER) != [0, 0]

            second = open_page(address)
            expect(second.locator("#faults code")).to_have_text(slow)
            second.click("#faults button")
            second.close()
            expect(page.locator("#faults")).to_have_text("None.")
            wait_until(lambda: (latency_of(page, 2) or 300) < 150)

            page.click("#pause-run")
            expect(page.locator("#state")).to_have_text("paused")
            page.set_viewport_size({"width": 1200, "height": 900})
            page.wait_for_function("() => document.getElementById('board').width < 630")
            page.click("#board", position=page.evaluate(A_PIXEL_OF, Ink.ORANGE))
            assert page.input_value("#victim") == "1"  # The only robot on host b.
            page.click("#pause-run")
            expect(page.locator("#state")).to_have_text("running")
            page.click("#crash")
            wait_until(lambda: painted(page, "board", BAD) != [0, 0])
            page.wait_for_timeout(500)  # So that the repeated run does not end before its crash.
            page.click("#stop-run")

            result = json.loads(run.stdout.readline())
            page.reload()
            expect(page.locator("#ending")).to_contain_text(f"has ended: {result['verdict']}")
            assert page.is_disabled("#slow")
            with page.expect_popup() as opened:
                page.click("#ending a")
            expect(opened.value.locator("#periods")).to_contain_text(slow)
            page.close()
            _, complaints = run.communicate(timeout=PATIENCE)
    assert (run.returncode, result["assumptions_broken"]) == (3, ["crash"])
    assert "Traceback" not in complaints

    assert "watch" not in tomllib.loads(Path("live/scenario.toml").read_text())
    with agents("again", "ab"):
        again = cli_json("run", "live/scenario.toml", "--out", "again", status=3)
    assert again["faults"] == {"latency": 1, "crash": 1}
    assert [strike["robot"] for strike in events_in("again", "fault")] == [1]


def test_each_button_gives_the_order_that_it_shows(open_page):
    with (
        torus_swarm.launch(robots=4, seed=1, duration="5m", out="it's <b>") as swarm,
        attached(swarm.run_dir) as server,
    ):
        page = open_page(server.address)

        def shown_after(act, *words):
            act()
            command = page.locator("#message code")
            expect(command).to_contain_text(words[-1])
            assert shlex.split(command.inner_text())[2:] == ["it's <b>", *words]

        page.select_option("#victim", label="robot 2")
        page.select_option("#direction", "down")
        cut = "partition:robot=2,direction=down,duration=24h"
        shown_after(lambda: page.click("#cut"), "inject", cut)
        wait_until(lambda: painted(page, "board", FAULT) != [0, 0])
        assert [fault.spec for fault in swarm.status().faults] == [cut]
        page.click("#faults button")
        wait_until(lambda: painted(page, "board", FAULT) == [0, 0])
        page.select_option("#seconds", "1")
        shown_after(lambda: page.click("#pause"), "inject", "pause:robot=2,until=1s")
        shown_after(lambda: page.click("#restart"), "inject", "restart:robot=2")
        shown_after(lambda: page.select_option("#delay", "5"), "delay", "5ms")
        wait_until(lambda: len(events_in(swarm.run_dir, "fault")) == 3)
        assert swarm.status().delay == "5ms"
        shown_after(lambda: page.click("#stop-run"), "stop")
        expect(page.locator("#state")).to_have_text(swarm.wait().verdict)
        assert page.locator("#facts b").count() == 0
        server.process.terminate()
        expect(page.locator("#ending")).to_contain_text("server has closed. For the report: torus")


def test_the_server_has_the_games_guards_and_takes_no_fault_as_text():
    with torus_swarm.launch(robots=3, duration="5m") as swarm, attached(swarm.run_dir) as server:
        stop = {"type": "switch", "action": "stop"}
        for headers in {"Authorization": None}, {"Host": "other.test"}, {"Origin": "null"}:
            assert server.ask("/order", stop, **headers)[0] == 403
            assert server.ask("/news", b"null", **headers)[0] == 403
        assert server.ask("/")[0] == server.ask("/report?token=wrong")[0] == 403
        assert server.ask("/news", b"null")[0] == 200
        assert server.ask(f"/report?token={server.token}")[0] == 400
        slow = {"type": "inject", "fault": "latency"}
        for order, reason in (
            (slow | {"victim": "local,delay=file:times.txt"}, "has no host"),
            (slow | {"victim": 3}, "There is no robot 3"),
            (slow | {"victim": 0, "spec": "drop"}, "not understood"),
            ({"type": "heal", "id": 7}, "No fault has the id 7"),
        ):
            status, text = server.ask("/order", order)
            assert status == 400 and reason in text
        assert not events_in(swarm.run_dir, "table", "control")
        sockets = psutil.Process(server.process.pid).net_connections()
        assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}


def test_a_page_is_sent_only_what_is_new(eventful_run):
    trace = eventful_run / "trace.jsonl"
    lines = trace.read_text().splitlines(keepends=True)
    trace.write_text("".join(lines[:-3]))
    with Feed(eventful_run) as feed:
        feed.read()
        first = feed.news(None)
        assert (len(first["robots"]), len(first["activity"]["periods"])) == (4, 5)
        assert [host["state"] for host in first["hosts"]] == ["present", "given-up"]
        assert first["network"]["b"] == 0.004
        with trace.open("a") as file:
            file.writelines(lines[-3:])
        feed.read()
        later = feed.news(first["events"])
    assert (later["setup"], later["robots"]) == (None, [(1, (1, 1), "", "a")])
    assert (len(later["activity"]["intervals"]), later["activity"]["periods"]) == (1, [])


def test_a_long_trace_is_shown_before_it_is_all_read(write_run, walk, monkeypatch):
    monkeypatch.setattr(feed_module, "_SECONDS_FOR_A_READ", 0)
    with Feed(write_run(walk([[0, 0]], 6, 600), start=[[0, 0]])) as feed:
        feed.read()
        early = feed.news(None)
        assert early["state"] == "reading" and 0 < early["shareRead"] < 1
        while feed.is_behind:
            feed.read()
        assert feed.news(early["events"])["moves"] == 600


def test_a_run_whose_launcher_is_killed_is_shown_as_dead(open_page):
    with background(PROGRAM, "run", *PATROL, "--out", "live") as run:
        wait_until(lambda: events_in("live", "move"))
        with attached("live") as server:
            page = open_page(server.address)
            expect(page.locator("#state")).to_have_text("running")
            run.kill()
            expect(page.locator("#ending")).to_contain_text("The run has died")
    done = cli("watch", "live")
    assert done.returncode == 2 and "has died" in done.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_pages_server_ends_with_its_run(number):
    with background(PROGRAM, "run", *PATROL, "--watch", "--json", "--out", "live") as run:
        Served(run)
        wait_until(lambda: events_in("live", "move"))
        family = family_of(run.pid)
        run.send_signal(number)
        assert "Traceback" not in run.communicate(timeout=PATIENCE)[1]
        wait_until(lambda: not any(map(is_alive, family)))


def test_a_page_that_stays_open_does_not_hang_a_script(open_page, monkeypatch):
    monkeypatch.setattr("torus_swarm.deploy.run.live_page.SECONDS_AFTER_THE_END", 2)
    with torus_swarm.launch(robots=3, seed=1, duration="5m", watch=True) as swarm:
        page = open_page(swarm.address)
        expect(page.locator("#state")).to_have_text("running")
    expect(page.locator("#ending")).to_contain_text("server has closed")
    with pytest.raises(OSError, match="refused"):
        urlopen(swarm.address)


def test_with_no_page_a_watched_run_ends_with_its_verdict():
    Path("watched.toml").write_text("robots = 3\nseed = 1\nwatch = true\nno_browser = true\n")
    done = cli("run", "watched.toml", "--json")
    address, result = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, list(address), result["verdict"]) == (0, ["address"], "gathered")
    ended = cli("watch", result["run_dir"])
    assert ended.returncode == 2 and "has ended" in ended.stderr


def test_at_a_terminal_ctrl_c_after_the_end_keeps_the_verdicts_status():
    ours, theirs = pty.openpty()
    command = PROGRAM, "run", "--robots", 3, "--seed", 1, "--watch", "--no-browser"
    with background(*command, stdout=theirs) as run:
        assert any("close the page" in line for line in run.stderr)
        run.send_signal(signal.SIGINT)
        assert run.wait(PATIENCE) == 0
    os.close(ours), os.close(theirs)


def test_bad_flags_are_refused_before_the_run_begins():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("run", "--watch", "--port", taken.getsockname()[1], "--out", "live")
    assert done.returncode == 2 and "Cannot listen on port" in done.stderr
    assert "Add --watch" in cli("run", "--port", 0, "--out", "live").stderr
    assert "No run is under way" in cli("watch", "live").stderr
    assert not Path("live").exists()
