"""The first release, taken from this clone's history, to measure beside today's code."""

import compileall
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "0d722f6"
TODAY = sys.executable, "-P", "-m", "torus_swarm"
"""The command of this clone, to which a subcommand and its flags are added."""


def compile_source(root: Path) -> None:
    """As pip would have done. Where Python may write no bytecode, each process compiles anew."""
    for package in "torus_swarm", "robot", "coordinator", "scheduler", "deploy":
        compileall.compile_dir(root / package, quiet=2)


@contextmanager
def released_command(commit: str = COMMIT) -> Iterator[tuple[str, ...]]:
    """The same for the release. It runs on the libraries that are installed here."""
    archive = subprocess.run(
        ["git", "archive", commit], cwd=Path(__file__).parent.parent, capture_output=True
    )
    if archive.returncode:
        raise SystemExit(
            f"This needs a git clone that has commit {commit}. Run `git fetch --unshallow`."
        )
    with tempfile.TemporaryDirectory(prefix="torus-swarm-release-") as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        compile_source(Path(folder))
        yield "env", f"PYTHONPATH={folder}", *TODAY
