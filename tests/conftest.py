import compileall
import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Failed assertions in the shared code then show their values, as those in tests do.
pytest.register_assert_rewrite("support")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Otherwise each of the many commands that the tests run spins up threads for algebra it never does.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# `nohup` and `&` have these ignored, which the commands under test would inherit. A handler that
# does nothing protects the tests as well, and is not inherited.
for number in signal.SIGHUP, signal.SIGINT:
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, lambda *_: None)


def pytest_configure(config):
    """Compile the source once. Where Python may write no bytecode, each process does it anew."""
    if not hasattr(config, "workerinput"):
        for package in "torus_swarm", "robot", "coordinator", "scheduler", "deploy":
            compileall.compile_dir(config.rootpath / package, quiet=2)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def known_to_be_pure(monkeypatch):
    """Spares searches in this process the watch for randomness, which has tests of its own."""
    monkeypatch.setattr("torus_swarm.usercode.purity._REPEATS", 2)
    monkeypatch.setattr("torus_swarm.usercode.purity.find_generators", list)


@pytest.fixture
def temp_folder(monkeypatch):
    """The TMPDIR of what the test starts: short, so that socket files really go there."""
    folder = Path(tempfile.mkdtemp(dir="/tmp"))
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    shutil.rmtree(folder)
