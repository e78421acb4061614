import json

import pytest
from click.testing import CliRunner

from torus_swarm.cli import main


@pytest.fixture
def invoke(tmp_path, monkeypatch, write_run):
    """Runs `torus-swarm report` in a folder that holds `run` and `start.txt`."""
    write_run()
    (tmp_path / "start.txt").write_text("##.#..\n......\n#.....\n......\n......\n")
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(main, ["report", *line.split()])


@pytest.mark.parametrize(
    ("line", "written", "beginning"),
    [
        ("run", "run/report.html", b"<!doctype html>"),
        ("run/trace.jsonl", "run/report.html", b"<!doctype html>"),
        ("run --out new/folder/a.SVG --at END", "new/folder/a.SVG", b"<svg"),
        ("start.txt --out a.tex", "a.tex", b"% Needs"),
    ],
)
def test_json_names_the_file_written(invoke, tmp_path, line, written, beginning):
    assert json.loads(invoke(f"{line} --json").stdout) == {"path": written}
    assert (tmp_path / written).read_bytes().startswith(beginning)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nowhere", "Cannot read nowhere: No such file"),
        (".", "Name the folder of a run, a campaign or a check"),
        ("run --out a.png", "ends in .html or .gif or .svg or .tex"),
        ("run --out run/result.json", "keeps its own result.json there"),
        ("run --out run/results.csv", "keeps its own results.csv there"),
        ("run --out run/trace.jsonl", "ends in .html"),
        ("start.txt", "ends in .svg or .tex"),
        ("start.txt --out a.svg --at 1", "--at picks what a figure shows"),
        ("run --at 1", "--at picks what a figure shows"),
        ("run --out a.svg --at 4", "Give 0 to 3, or `end`"),
        ("run --out a.svg --at -1", "from 0 up"),
        ("run --out a.svg --at soon", "Give a number of moves"),
        ("run --torus 5x6", "--torus is for start files"),
        ("run --algorithm min", "--algorithm is for start files"),
        ("run --out start.txt/a.html", "Cannot write start.txt/a.html"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(invoke, tmp_path, line, message):
    before = set(tmp_path.rglob("*"))
    result = invoke(line)
    assert result.exit_code == 2
    assert message in result.stderr
    assert set(tmp_path.rglob("*")) == before


def test_a_damaged_trace_is_refused_by_line(invoke, write_run, events):
    write_run([events[3]], folder="damaged")
    result = invoke("damaged")
    assert result.exit_code == 2
    assert "line 2: robot 1 answers without having looked" in result.stderr


def test_the_input_is_never_overwritten(invoke, tmp_path):
    trace = tmp_path / "run/trace.jsonl"
    before = trace.read_bytes()
    (tmp_path / "link.html").symlink_to(trace)
    assert "would overwrite the input" in invoke("run --out link.html").stderr
    assert trace.read_bytes() == before


def test_the_algorithm_that_a_trace_names_is_not_run(invoke, write_run, tmp_path):
    (tmp_path / "mine.py").write_text("open('ran', 'w').close()\n")
    write_run(folder="mine", algorithm=f"{tmp_path}/mine.py:decide")
    assert invoke("mine").exit_code == 0
    assert not (tmp_path / "ran").exists()
