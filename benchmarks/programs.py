"""What a check costs through a program in JavaScript, beside the same rules in Python."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from figure import Figure
from release import TODAY

PYTHON = """
from torus_swarm import Move, algorithm

@algorithm(line=8, orientation="compass", multiplicity="none")
def decide(view):
    row, wall = view.occupied[0], view.walls[0].argmax()
    return Move.RIGHT if row[1:wall].any() and not row[wall + 1 :].any() else Move.STAY
"""
JAVASCRIPT = """
console.log(JSON.stringify({ line: 8, orientation: "compass", multiplicity: "none" }));
require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const view = JSON.parse(line), row = view.occupied[0], wall = view.walls[0].indexOf(true);
  const isLeftmost = row.slice(1, wall).includes(true) && !row.slice(wall + 1).includes(true);
  console.log(JSON.stringify({ step: [0, Number(isLeftmost)] }));
});
"""


def programs(flags: str = "--line 20 --robots 5", turns: int = 3) -> Iterator[Figure]:
    """The rules are so cheap, and the views so many, that the pipe costs as much as it can."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "rules.py").write_text(PYTHON)
        Path(folder, "rules.js").write_text(JAVASCRIPT)
        pairs = [
            [_seconds(algorithm, flags, folder) for algorithm in ("exec:node rules.js", "rules.py")]
            for _ in range(turns)
        ]
    program, function = map(min, zip(*pairs, strict=True))
    detail = f"{program:.1f} s, against {function:.1f} s"
    yield Figure(f"`verify {flags}` through Node.js / in Python", detail, program / function)


def _seconds(algorithm: str, flags: str, folder: str) -> float:
    command = [*TODAY, "verify", "--algorithm", algorithm, *flags.split()]
    began = time.monotonic()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.monotonic() - began
