import os
import pty
import re
import subprocess
from contextlib import suppress

from rich.console import Console
from support import PROGRAM

from torus_swarm.cli.live import draw
from torus_swarm.coordinator.world import World
from torus_swarm.files.events import Header, Joined, Looked
from torus_swarm.model.orders import Explanation, Order
from torus_swarm.model.start import Start, random_start
from torus_swarm.model.torus import Torus


def screen(start, width, height, looking=(), seen=None):
    world = World(start)
    for robot in range(len(start.robots)):
        world.apply(Joined(robot=robot, host="here", pid=robot))
    for robot in looking:
        world.apply(Looked(robot, t=0))
    header = Header(1, (start.torus.rows, start.torus.cols), start.robots)
    console = Console(width=width)
    with console.capture() as capture:
        console.print(*draw(header, world, seen, width, height), sep="\n")
    return capture.get().splitlines()


def test_towers_pending_moves_class_and_rule_are_drawn():
    start = Start(Torus(5, 6), ((0, 0), (0, 2), (1, 1), (1, 1)))
    seen = Explanation((Order((1, 1), (-1, 0), "join\x1b[2J"),), "C_sp-3")
    lines = screen(start, 80, 24, looking=[0, 2], seen=seen)
    assert [line.rstrip() for line in lines[1:3]] == ["#?. # . . .", ". 2↑. . . ."]
    assert "class C_sp-3   rule join?[2J" in lines


def test_a_ring_is_one_row_and_lights_are_letters():
    lines = screen(Start(Torus.ring(5), ((0, 0), (0, 0), (0, 2)), "WGR"), 80, 24, looking=[2])
    assert lines[0].startswith("ring of 5 nodes, 3 robots")
    assert lines[1].split() == ["GW", ".", "R?", ".", "."]


def test_a_torus_larger_than_the_window_is_shrunk_to_fit():
    lines = screen(random_start(Torus(100, 150), 60, seed=1), 60, 20)
    cells = "".join(line for line in lines if re.fullmatch(r"[.#\d ]+", line))
    assert len(lines) < 20
    assert cells.count("#") + sum(map(int, re.findall(r"\d", cells))) == 60


def in_a_terminal(**variables):
    ours, theirs = pty.openpty()
    environment = {"PATH": os.environ["PATH"], "TERM": "xterm", "LANG": "C.UTF-8"} | variables
    output = b""
    with subprocess.Popen([PROGRAM, "run", "--delay", "10ms"], stdout=theirs, env=environment):
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                output += chunk
    os.close(ours)
    return output.decode()


def test_a_terminal_gets_live_colour_unless_no_color_is_set():
    colour = re.compile(r"\x1b\[(\d+;)*3\dm")
    coloured, plain = in_a_terminal(), in_a_terminal(NO_COLOR="1")
    assert all("robots, seed" in output and "gathered" in output for output in (coloured, plain))
    assert colour.search(coloured)
    assert not colour.search(plain)
