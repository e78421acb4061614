"""Which code a command runs: what is captured with an algorithm, saved, and counted as a change."""

import os
import py_compile
import shutil
from pathlib import Path

import pytest
from support import ROOT, algorithm_file

import torus_swarm
from torus_swarm import InputError
from torus_swarm.runtime.workers import Workers
from torus_swarm.usercode.loading import version_of
from torus_swarm.usercode.source import find_algorithm, save_algorithm

GOOD = "from torus_swarm import decide as rule\n"
IDLE = "from torus_swarm import Move\nrule = lambda view: Move.STAY\n"
START = [(0, 0), (0, 1), (1, 3)]


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def captured(algorithm):
    return [module.path for module in find_algorithm(algorithm).modules]


def check(algorithm, **flags):
    return torus_swarm.verify(algorithm=algorithm, start=START, workers=1, **flags)


@pytest.mark.parametrize(
    ("body", "paths"),
    [
        ("import rules", ["deeper.py", "rules.py"]),
        ("from pack import part", ["pack/__init__.py", "pack/part.py", "pack/sibling.py"]),
        ("import bare.one", ["bare/one.py"]),
        ("import importlib\nimportlib.import_module('deeper')", ["deeper.py"]),
        ("__import__(f'size_{len(view.occupied)}')", ["size_5.py", "size_6.py"]),
        ("print('rules')\nimport json", []),
    ],
)
def test_what_is_imported_is_captured_and_nothing_else(body, paths):
    for name in (
        "deeper",
        "size_5",
        "size_6",
        "private",
        "bare/one",
        "pack/__init__",
        "pack/sibling",
    ):
        write(f"{name}.py", "")
    write("rules.py", "def later():\n    import deeper\n")
    write("pack/part.py", "from . import sibling\n")
    assert captured(algorithm_file(body)) == paths


def test_the_captured_modules_are_used_where_their_folder_is_gone():
    write("far/bare/rules.py", GOOD)
    source = find_algorithm(
        algorithm_file("import bare.rules\nreturn bare.rules.rule(view)", "far/a.py")
    )
    shutil.rmtree("far")
    result = torus_swarm.run(algorithm=source, start=START, adversary="none")
    assert result.verdict == "gathered"
    with pytest.warns(UserWarning, match="the copy saved"):
        assert torus_swarm.replay(result.run_dir).verdict == "gathered"


@pytest.mark.parametrize("name", ["mine", "mine/", "mine:decide", "mine/__init__.py"])
def test_a_copy_of_the_paper_is_an_algorithm_like_any_other(name):
    shutil.copytree(ROOT / "robot/algorithms/paper", "mine")
    source = find_algorithm(name)
    assert (source.module_name, len(source.modules)) == ("mine", len(list(Path().rglob("*.py"))))


@pytest.mark.parametrize("name", ["pack.main:decide", "pack/main.py"])
def test_a_module_of_a_package_is_saved_whole(name):
    write("pack/__init__.py", "")
    write("pack/rules.py", GOOD)
    write("pack/main.py", "from .rules import rule as decide\n")
    source = find_algorithm(name)
    save_algorithm(Path("kept"), source)
    shutil.rmtree("pack")
    copy = find_algorithm(f"kept/{source.saved_reference}")
    assert copy.saved_files == source.saved_files
    assert check(copy).verdict == "holds"


@pytest.mark.lab
@pytest.mark.parametrize(
    ("body", "file"),
    [
        ("import rules\nreturn rules.rule(view)", "rules.py"),
        (
            "import sys\nsys.path[:1] = ['lib']\nimport rules\nreturn rules.rule(view)",
            "lib/rules.py",
        ),
        (
            "found = {}\nexec(open('rules.txt').read(), found)\nreturn found['rule'](view)",
            "rules.txt",
        ),
    ],
    ids=["a module beside it", "a module elsewhere", "a data file"],
)
def test_a_check_resumes_until_what_decide_uses_is_edited(body, file):
    algorithm = algorithm_file(body)
    write(file, GOOD.ljust(len(IDLE)))
    py_compile.compile(file)
    first = check(algorithm, out="o")
    assert (first.verdict, check(algorithm, out="o").parts) == ("holds", first.parts)
    # The same size and time, so Python itself would go on using the .pyc file.
    before = Path(file).stat()
    write(file, IDLE)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.warns(UserWarning, match="starts afresh"):
        assert check(algorithm, out="o").verdict == "fails"


def test_the_version_counts_what_is_read_at_import_and_from_the_environment(monkeypatch):
    write("mine.py", "import os\nopen('table').read()\nos.getenv('MODE')\ndecide = print\n")

    def version(table, mode):
        write("table", table)
        monkeypatch.setenv("MODE", mode)
        workers = Workers()
        try:
            return workers.call(version_of, find_algorithm("mine.py"))
        finally:
            workers.close()

    assert len({version(*each) for each in ["1a", "1a", "2a", "1b"]}) == 3


def test_a_function_brings_the_modules_that_it_uses(monkeypatch):
    write("src/notebook_rules.py", "import notebook_deeper\ndef rule(view): ...\n")
    write("src/notebook_deeper.py", "")
    write("src/notebook_later.py", "")
    monkeypatch.syspath_prepend("src")
    from notebook_rules import rule

    def decide(view):
        import notebook_later

        return rule(view), notebook_later

    assert captured(decide) == ["notebook_deeper.py", "notebook_later.py", "notebook_rules.py"]


def test_an_error_in_a_module_is_placed():
    write("rules.py", "\n1 / 0\n")
    write("mine.py", "import rules\n")
    with pytest.raises(InputError, match=r"at line 2 of rules\.py: ZeroDivisionError"):
        check("mine.py")


def test_an_adversary_cannot_take_the_algorithms_module():
    write("rules.py", GOOD)
    write("other/rules.py", IDLE)
    write("other/foe.py", "import rules\nfrom torus_swarm import Adversary\n")
    with pytest.raises(InputError, match="different modules named rules"):
        torus_swarm.run(algorithm=algorithm_file("import rules"), adversary="other/foe.py")


def test_threads_that_an_import_starts_work_in_every_robot():
    """The pool is kept where importing the file again would not renew it, as a native one is."""
    write(
        "mine.py",
        "import torus_swarm\nfrom concurrent.futures import ThreadPoolExecutor\n"
        "pool = vars(torus_swarm).setdefault('pool', ThreadPoolExecutor(1))\n"
        "pool.submit(int).result()\n"
        "decide = lambda view: pool.submit(torus_swarm.decide, view).result()\n",
    )
    assert torus_swarm.run(algorithm="mine.py", start=START, adversary="none").verdict == "gathered"


TABLED = """
import pathlib, torus_swarm
BESIDE = pathlib.Path(__file__).with_name("beside.txt").read_text()

def decide(view):
    goes = (BESIDE, pathlib.Path("data/lazy.txt").read_text()) != ("stay", "stay")
    return torus_swarm.decide(view) if goes else torus_swarm.Move.STAY
"""


@pytest.fixture
def tabled():
    for path, text in {
        "own/a.py": TABLED,
        "own/beside.txt": "stay",
        "data/lazy.txt": "stay",
    }.items():
        write(path, text)
    return "own/a.py"


@pytest.mark.filterwarnings("ignore:.*the copy saved")
@pytest.mark.parametrize("command", ["run", "verify"])
def test_a_saved_run_brings_its_data(tabled, command):
    result = getattr(torus_swarm, command)(algorithm=tabled, start=START)
    for folder in "own", "data":
        shutil.rmtree(folder)
    again = torus_swarm.replay(result)
    assert (again.verdict, torus_swarm.replay(again).verdict) == ("stuck", "stuck")


@pytest.mark.lab
def test_a_campaign_resumes_only_with_the_same_data(tabled):
    flags = {"robots": 3, "scouts": False, "shrink": 0, "workers": 1, "out": "c"}
    torus_swarm.stress(algorithm=tabled, runs=1, **flags)
    for path in "own/beside.txt", "data/lazy.txt":
        write(path, "go")
        with pytest.raises(InputError, match=f"{path}, which has changed"):
            torus_swarm.stress(algorithm=tabled, runs=2, **flags)
        write(path, "stay")
    for folder in "own", "data":
        shutil.rmtree(folder)
    assert torus_swarm.stress(runs=2, **flags).verdicts == {"stuck": 2}


def test_a_hidden_file_is_not_saved():
    write(".token", "secret")
    result = torus_swarm.run(algorithm=algorithm_file("open('.token')\nreturn Move.STAY"), robots=3)
    assert (result.verdict, list(result.run_dir.rglob(".token"))) == ("stuck", [])
