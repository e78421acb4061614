"""Times the report on 1,000 robots and 100,000 events. It needs `chromium` on PATH."""

import random
import shutil
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from playwright.sync_api import sync_playwright

from torus_swarm.coordinator.trace import TRACE_NAME, append
from torus_swarm.files.events import TRACE_FORMAT, Event, Header, Looked, Moved, Stayed
from torus_swarm.model.forms import rings_of
from torus_swarm.model.start import Start, random_start
from torus_swarm.model.torus import Torus
from torus_swarm.reports import report
from torus_swarm.robot.algorithms import decide

ROBOTS, EVENTS, TORUS = 1000, 100_000, Torus(40, 50)

JUMP_MS = """async () => {
  const slider = document.getElementById("scrub"), begun = performance.now();
  for (let jump = 1; jump <= 100; jump++) {
    slider.value = (jump * 61803) % slider.max;
    slider.oninput();
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - begun) / 100;
}"""


def protocol_events(start: Start) -> Iterator[Event]:
    """In each round all robots with an order look, and then move. Once gathered, they idle."""
    rng, positions = random.Random(1), list(start.robots)
    while len(set(positions)) > 1:
        standing = defaultdict(list)
        for robot, node in enumerate(positions):
            standing[node].append(robot)
        steps = {
            robot: order.step
            for order in decide.rulebook.orders(rings_of(standing, TORUS.rows), TORUS.cols)
            for robot in standing[order.node]
            if not order.lone_only or len(standing[order.node]) == 1
        }
        yield from (Looked(robot, t=0) for robot in steps)
        for robot, step in steps.items():
            origin, positions[robot] = positions[robot], TORUS.step(positions[robot], step)
            yield Moved(robot, origin, positions[robot], t=0)
    while True:
        robot = rng.randrange(ROBOTS)
        yield from (Looked(robot, t=0), Stayed(robot, t=0))


def time_writing(folder: Path) -> None:
    for name, at in ("report.html", None), ("end.svg", "end"), ("run.gif", None):
        begun = time.process_time()
        size = report(folder, out=folder / name, at=at).stat().st_size
        print(f"{name}: {time.process_time() - begun:.1f} s of CPU, {size / 1e6:.2f} MB")


def time_viewing(page_file: Path) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        begun = time.perf_counter()
        page.goto(page_file.as_uri())
        print(f"opening: {time.perf_counter() - begun:.2f} s for {page.inner_text('#position')}")
        print(f"a jump: {page.evaluate(JUMP_MS):.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start, folder = random_start(TORUS, ROBOTS, seed=1), Path(scratch)
        header = Header(TRACE_FORMAT, (TORUS.rows, TORUS.cols), start.robots)
        append(folder / TRACE_NAME, [header, *islice(protocol_events(start), EVENTS)])
        time_writing(folder)
        time_viewing(folder / "report.html")
