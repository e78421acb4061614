import json
import shutil
from contextlib import ExitStack
from copy import deepcopy
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from support import PATIENCE, require
from support.player import Player, serving

import torus_swarm
from torus_swarm.files.commentary import COMMENTARY_NAME, encode_remarks, opening_line
from torus_swarm.reports import report

# Row 1 is ℓ_max and (2, 0) is v_target. Align draws the robots on (1, 2) and (1, 4) to column 0.
START = [[1, 0], [1, 2], [1, 4], [2, 0]]
EVENTS = [
    {"event": "join", "robot": 0, "host": "a", "pid": 1},
    {"event": "look", "robot": 1, "t": 0.010},
    {"event": "look", "robot": 2, "t": 0.011},
    {"event": "move", "robot": 1, "from": [1, 2], "to": [1, 1], "t": 0.020},
    {"event": "move", "robot": 2, "from": [1, 4], "to": [1, 5], "t": 0.036},
    {"event": "look", "robot": 3, "t": 0.040},
    {"event": "move", "robot": 3, "from": [2, 0], "to": [1, 0], "t": 0.050},
]


@pytest.fixture
def events():
    """Three moves of the protocol, the second one stale, with only the format's required fields."""
    return deepcopy(EVENTS)  # Tests change them.


@pytest.fixture
def write_run(tmp_path):
    """Writes a run's folder. Keywords are fields of the header."""

    def write(events=EVENTS, folder="run", **header):
        lines = [{"format": 1, "torus": [5, 6], "start": START} | header, *events]
        (tmp_path / folder).mkdir(parents=True)
        text = "".join(f"{json.dumps(line)}\n" for line in lines)
        (tmp_path / folder / "trace.jsonl").write_text(text)
        return tmp_path / folder

    return write


@pytest.fixture
def walk():
    """The events of robots that take turns to step right, given their start and the width."""

    def events(start, cols, moves):
        for move in range(moves):
            lap, robot = divmod(move, len(start))
            row, col = start[robot]
            here, there = [row, (col + lap) % cols], [row, (col + lap + 1) % cols]
            yield {"event": "look", "robot": robot, "t": move / 1000}
            yield {"event": "move", "robot": robot, "from": here, "to": there, "t": move / 1000}

    return events


@pytest.fixture
def eventful_run(write_run):
    """Host a is slowed, the run is paused, and host b is lost, so that robot 1 moves to a."""

    def cycle(robot, t, latency, answer="stay", **fields):
        times = {"held": 0.002, "snapshot_held": 0.001, "compute": 0.004}
        waits = {"latency": latency, "network": latency - 0.001}
        return [
            {"event": "look", "robot": robot, "t": t, "held": 0},
            {"event": answer, "robot": robot, "t": t + 0.01} | times | waits | fields,
        ]

    slow = {"event": "table", "id": 1, "spec": "latency:host=a,delay=50ms"}
    events = [
        *({"event": "join", "robot": r, "host": "abab"[r], "pid": 1, "t": 0.5} for r in range(4)),
        *cycle(1, 1, 0.005, "move", **{"from": [1, 2], "to": [1, 1]}),
        slow | {"action": "add", "source": "control", "t": 2},
        slow | {"action": "begin", "t": 2},
        *cycle(0, 2.5, 0.1),
        slow | {"action": "remove", "t": 3},
        {"event": "look", "robot": 2, "t": 3.9, "held": 0},
        {"event": "control", "action": "pause", "t": 4},
        {"event": "control", "action": "resume", "t": 5},
        {"event": "move", "robot": 2, "from": [1, 4], "to": [1, 5], "held": 0.1, "t": 5.01},
        *cycle(0, 5.02, 1.1),
        {"event": "control", "action": "delay", "delay": "9ms", "t": 6},
        {"event": "look", "robot": 1, "t": 6.4, "held": 0},
        {"event": "host", "host": "b", "state": "lost", "silent": 0.5, "t": 7},
        {"event": "host", "host": "b", "state": "given-up", "reason": "=1+1 <b>", "t": 8},
        {"event": "join", "robot": 1, "host": "a", "pid": 2, "incarnation": 1, "t": 8.1},
        *cycle(1, 8.99, 0.005),
    ]
    return write_run(events, folder="eventful")


@pytest.fixture
def write_rounds(write_run):
    """Under FSYNC a pair walks round a ring. In the first round the leader also turns red."""

    def write(cut=None, **header):
        lines = []
        for col in range(2):
            lines += [{"event": "look", "robot": robot} for robot in range(2)]
            lines += (
                [{"event": "light", "robot": 1, "colour": "R", "to": [0, 2]}] if col == 0 else []
            )
            lines += [
                {"event": "move", "robot": robot, "from": [0, at], "to": [0, at + 1]}
                for robot, at in enumerate([col, col + 1])
            ]
        model = {"synchrony": "fsync", "senses": {"sight": 1, "colours": "WR"}, "goal": "explore"}
        space = {
            "format": 2,
            "torus": [1, 8],
            "start": [[0, 0], [0, 1]],
            "algorithm": "pair:decide",
        }
        return write_run([line | {"t": 0} for line in lines[:cut]], **space | model | header)

    return write


@pytest.fixture
def comment():
    """Records remarks beside a run, as the scheduler or the checker does."""

    def record(folder, *remarks):
        opening = opening_line(torus_swarm.read_trace(folder).header)
        (folder / COMMENTARY_NAME).write_bytes(opening + encode_remarks(remarks))
        return folder

    return record


@pytest.fixture(scope="session")
def collision(tmp_path_factory):
    out = tmp_path_factory.mktemp("min")
    return torus_swarm.verify(algorithm="min", ring=10, workers=1, out=out).counterexample


@pytest.fixture(scope="session")
def real_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("real") / "run"
    return torus_swarm.run(torus="7x5", robots=8, seed=1, adversary="stale", out=out)


@pytest.fixture(scope="session")
def need():
    """The path of a program that the test cannot do without."""

    def find(program):
        require(path := shutil.which(program), f"{program} is not on PATH")
        return path

    return find


# Playwright runs an event loop in this thread, which later tests must not inherit.
@pytest.fixture(scope="package")
def browser(need):
    chromium = need("chromium")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture
def open_report(browser):
    """Opens the report on a path. A script error or a network request fails the test."""
    page = browser.new_page(viewport={"width": 1280, "height": 860})
    problems = []
    page.on("pageerror", problems.append)
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda sent: sent.url.startswith("http") and problems.append(sent.url))

    def open_page(path: Path, **options):
        page.goto(report(path, **options).as_uri())
        return page

    yield open_page
    page.close()
    assert not problems


@pytest.fixture
def play(browser):
    """Starts a game and opens its page. A script error fails the test."""
    problems = []
    with ExitStack() as stack:

        def begin(*arguments, width=1280):
            server = stack.enter_context(serving(*arguments))
            page = stack.enter_context(browser.new_page(viewport={"width": width, "height": 860}))
            page.set_default_timeout(PATIENCE * 1000)
            page.on("pageerror", problems.append)
            page.goto(server.address)
            player = Player(page)
            player.wait()
            return player

        yield begin
    assert not problems
