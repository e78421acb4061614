"""What our commands store and print serves as a start."""

import json
import shutil
from pathlib import Path

import pytest
from support import EXAMPLES, ROOT, cli, cli_json

from torus_swarm import InputError, run
from torus_swarm.checker.verifying.checkpoint import FAILING_NAME
from torus_swarm.cli.output import beside, picture_of
from torus_swarm.files.startfile import read_start
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus

STORED = ROOT / "tests/stored/1"
STORED_START = Start(Torus(5, 6), ((0, 1), (0, 2), (1, 5), (4, 3)))


def read(text, colours=""):
    Path("start").write_text(text)
    return read_start(Path("start"), None, colours)


@pytest.mark.parametrize("name", ["", "result.json", "trace.jsonl", "scenario.toml"])
def test_a_released_run_in_its_folder_or_out_of_it(name):
    assert read_start(STORED / "run" / name) == STORED_START
    assert read((STORED / "run" / (name or "trace.jsonl")).read_text()) == STORED_START


def test_a_counterexample_or_its_folder():
    for path in STORED / "counterexample", STORED / "counterexample/counterexample.jsonl":
        assert read_start(path).robots == ((0, 0), (0, 2), (4, 0))


def test_a_long_trace_and_a_result_that_was_laid_out_anew():
    header, event, *_ = (STORED / "run/trace.jsonl").read_text().splitlines(True)
    assert read(header + event * 20_000) == STORED_START
    result = json.loads((STORED / "run/result.json").read_text())
    assert read(json.dumps(result, indent=2)) == STORED_START
    assert read(json.dumps(result | {"reason": "“#REF!” " + "[" * 30}, ensure_ascii=False)) == (
        STORED_START
    )


def test_a_scenario_may_name_a_start_file():
    start = read_start(EXAMPLES / "scenarios/stale-view.toml")
    assert start == read_start(EXAMPLES / "starts/gap.txt")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('torus = "5x6"\nrobots = 4\n', "leaves the start to chance"),
        ('torus = "5x6"\nrobots = 4\nseed = 1\nalgorithm = "a.py"', "leaves the start to chance"),
        ('{"format": 99, "torus": [5, 6], "start": [[0, 0]]}', "a later torus-swarm"),
        ('start = "start"', "round in a circle"),
        ((STORED / "run/result.json").read_text().strip() * 2, "a second value"),
    ],
    ids=range(5),
)
def test_records_with_no_single_start(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_folder_with_no_start():
    with pytest.raises(InputError, match="holds no start"):
        read_start(STORED / "check")


@pytest.mark.parametrize("torus", ["5x6", "5x26"])
def test_what_run_prints_and_stores(torus):
    printed = cli("run", "--torus", torus, "--robots", 4, "--adversary", "eager", "--out", "o")
    nodes = json.loads(Path("o/result.json").read_text())["start"]
    start = Start(Torus.parse(torus), tuple(map(tuple, nodes)))
    assert read(printed.stdout) == read_start(Path("o")) == start
    assert read_start(Path("o/scenario.toml")) == start


def test_what_inspect_prints():
    tower = EXAMPLES / "starts/tower.txt"
    for flags in (), ("--json",):
        assert read(cli("inspect", tower, *flags).stdout) == read_start(tower)


def test_what_verify_prints():
    gap = EXAMPLES / "starts/gap.txt"
    for flags in (), ("--json",):
        assert read(cli("verify", "--start", gap, *flags).stdout) == read_start(gap)


@pytest.mark.parametrize("torus", [Torus(3, 4), Torus.ring(5)])
@pytest.mark.parametrize("colours", ["", "GGWW"])
def test_a_start_as_we_draw_it(torus, colours):
    start = Start(torus, ((0, 0), (0, 0), (0, 2), (0, 3)), colours)
    assert read(start.in_one_line(), "WG") == start
    assert read(beside(picture_of(start), ["start"]), "WG") == start


def test_failing_starts_on_a_ring_are_no_torus():
    Path(FAILING_NAME).write_text("###...\n##.#..\n#.#.#.\n")
    with pytest.raises(InputError, match="each line is a start of its own"):
        read_start(Path(FAILING_NAME))


def test_colours_last_from_a_start_file_through_all_that_a_run_stores():
    Path("start.txt").write_text("..WG..")
    start = Start(Torus.ring(6), ((0, 2), (0, 3)), "WG")
    result = run(start="start.txt", algorithm="ring-patrol", timeout=0.2)
    for name in "trace.jsonl", "scenario.toml", "result.json":
        assert read((result.run_dir / name).read_text(), "GW") == start
    with pytest.raises(InputError, match="the algorithm has no lights"):
        run(start=result.run_dir, algorithm="min", force=True)


def test_the_commands_take_a_runs_folder():
    shutil.copytree(STORED / "run", "earlier")
    nodes = [list(node) for node in STORED_START.robots]
    assert cli_json("run", "--start", "earlier", "--adversary", "eager")["start"] == nodes
    assert cli_json("verify", "--start", "earlier/result.json")["starts"] == 1
