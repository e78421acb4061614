"""The package as users get it: from a wheel and from a git URL, away from the checkout."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, require

pytestmark = pytest.mark.lab


def sh(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_installs_one_name_and_gathers(source):
    require(shutil.which("git"), "git is not installed")
    litter = shutil.ignore_patterns(".*", "runs", "build", "dist", "*.egg-info", "__pycache__")
    clone = shutil.copytree(ROOT, Path("clone").absolute(), symlinks=True, ignore=litter)
    if source == "wheel":
        sh(sys.executable, "-m", "build", "--no-isolation", clone)
        (package,) = clone.glob("dist/*.whl")
    else:
        identity = (
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "-c",
            "commit.gpgsign=false",
        )
        for command in ("init",), ("add", "."), (*identity, "commit", "-m", "test"):
            sh("git", *command, cwd=clone)
        package = f"git+{clone.as_uri()}"
    sh(sys.executable, "-m", "venv", "--without-pip", "env")
    (site,) = Path("env").glob("lib/*/site-packages")
    # The dependencies are borrowed, so that no registry is needed. The checkout is not.
    (site / "borrowed.pth").write_text(str(Path(pytest.__file__).parent.parent))
    sh(
        "env/bin/python",
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        package,
    )
    shutil.rmtree(clone)
    assert {path.name for path in site.iterdir()} == {
        "borrowed.pth",
        "torus_swarm",
        "torus_swarm-0.1.0.dist-info",
    }
    assert str(site) in sh(
        "env/bin/python", "-c", "import torus_swarm.robot as r; print(r.__file__)"
    )
    assert (
        json.loads(sh("env/bin/torus-swarm", "run", "--json", "--out", "o"))["verdict"]
        == "gathered"
    )
    sh("env/bin/torus-swarm", "report", "o")
    sh("env/bin/torus-swarm", "verify", "--algorithm", "grid-patrol", "--grid", "2x2")
