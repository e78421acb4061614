"""The package as users get it: from a wheel, a git URL, a zip, or a clone without links."""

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


def git(*command, cwd="."):
    identity = "user.name=test", "user.email=test@example.org", "commit.gpgsign=false"
    return sh("git", *(word for each in identity for word in ("-c", each)), *command, cwd=cwd)


@pytest.fixture
def clone():
    """A repository of the working tree, with its symbolic links even if this checkout has none."""
    require(shutil.which("git"), "git is not installed")
    litter = shutil.ignore_patterns(".*", "runs", "build", "dist", "*.egg-info", "__pycache__")
    copy = shutil.copytree(ROOT, Path("clone").absolute(), symlinks=True, ignore=litter)
    for package in "coordinator", "deploy", "robot", "scheduler":
        (copy / "torus_swarm" / package).unlink()
        (copy / "torus_swarm" / package).symlink_to(f"../{package}")
    for command in ("init",), ("add", "."), ("commit", "-m", "test"):
        git(*command, cwd=copy)
    return copy


def without_links(clone):
    git("clone", "--config", "core.symlinks=false", clone, "flat")
    assert Path("flat/torus_swarm/robot").is_file()
    return Path("flat").absolute()


def install(*package):
    """Install into a new environment `env`, and return its site-packages."""
    sh(sys.executable, "-m", "venv", "--without-pip", "env")
    (site,) = Path("env").glob("lib/*/site-packages")
    # The dependencies are borrowed, so that no registry is needed. The checkout is not.
    (site / "borrowed.pth").write_text(str(Path(pytest.__file__).parent.parent))
    flags = "--no-deps", "--no-build-isolation", "--ignore-installed"
    sh("env/bin/python", "-m", "pip", "install", *flags, *package)
    return site


def test_an_editable_clone_without_links_is_the_same_version(clone):
    flat = without_links(clone)
    install("--editable", flat)
    assert json.loads(sh("env/bin/torus-swarm", "run", "--json"))["verdict"] == "gathered"
    # A cluster's workers compare this digest of all the source with the client's.
    ask = "from torus_swarm.runtime.dask_worker import *; print(installed_version())"
    assert sh("env/bin/python", "-c", ask) == sh(sys.executable, "-c", ask, cwd=clone)


@pytest.mark.parametrize("source", ["wheel", "git", "zip", "clone without links"])
def test_it_installs_one_name_and_gathers(clone, source):
    if source == "wheel":
        sh(sys.executable, "-m", "build", "--no-isolation", clone)
        (package,) = clone.glob("dist/*.whl")
    elif source == "zip":
        package = Path("project.zip").absolute()
        git("archive", "--prefix=project/", "--output", package, "HEAD", cwd=clone)
    else:
        package = f"git+{clone.as_uri()}" if source == "git" else without_links(clone)
    site = install(package)
    for folder in clone, "flat":
        shutil.rmtree(folder, ignore_errors=True)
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
    assert list(site.glob("torus_swarm/robot/algorithms/universal/escapes.txt"))
