import base64
import re
import shutil
from html import unescape
from xml.etree import ElementTree

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from support import EXAMPLES, GAP, HASTY, PATIENCE, cycles_in

import torus_swarm
from torus_swarm import InputError, Start, Torus
from torus_swarm.model.senses import Senses, occupancy_of
from torus_swarm.reports.shapes import Ink


def pictures_of(shown):
    images = re.findall(r"base64,([^\"]+)", shown._repr_html_())
    return [ElementTree.fromstring(base64.b64decode(image)) for image in images]


def table_of(shown):
    rows = re.findall(r"<th[^>]*>(.*?)</th><td[^>]*>(.*?)</td>", shown._repr_html_(), re.S)
    return {name: unescape(text) for name, text in rows}


def discs(picture, ink=Ink.ROBOT):
    found = picture.findall(f"{{*}}circle[@fill='{ink}']")
    return {(float(disc.get("cy")) / 100, float(disc.get("cx")) / 100) for disc in found}


def test_a_run_and_its_trace_show_both_ends(real_run):
    for shown in real_run, torus_swarm.read_trace(real_run):
        assert list(map(discs, pictures_of(shown))) == [set(real_run.start), set(real_run.end)]
        assert table_of(shown)["verdict"] == "gathered"
    assert table_of(real_run)["moves"] == str(real_run.moves)


def test_a_result_is_reported_and_replayed(real_run):
    assert torus_swarm.report(real_run) == real_run.run_dir / "report.html"
    assert torus_swarm.replay(real_run).end == real_run.end


def test_a_check_shows_its_counterexample_while_that_exists():
    check = torus_swarm.verify(algorithm="min", ring=10, workers=1, out="check")
    assert table_of(check)["failure"] == "collision"
    assert len(pictures_of(check)) == 2
    assert torus_swarm.report(check) == check.counterexample.with_name("report.html")
    shutil.rmtree("check")
    assert (pictures_of(check), table_of(check)["verdict"]) == ([], "fails")


def test_a_check_that_holds_has_nothing_to_replay():
    check = torus_swarm.verify(algorithm="ring-patrol", ring=4, workers=1)
    assert "ring-patrol" in table_of(check)["scope"]
    with pytest.raises(InputError, match="no counterexample: its verdict is `holds`"):
        torus_swarm.replay(check)


def test_a_traces_text_stays_text(write_run):
    trace = torus_swarm.read_trace(write_run(adversary="<script>"))
    assert "<script>" not in trace._repr_html_()
    assert table_of(trace)["adversary"] == "<script>"


def test_an_inspection_shows_class_and_orders():
    grid = np.zeros((5, 6), dtype=bool)
    grid[1, [0, 2, 4]] = grid[2, 0] = True
    found = torus_swarm.inspect(grid)
    assert discs(*pictures_of(found)) == {(1, 0), (1, 2), (1, 4), (2, 0)}
    assert table_of(found)["class"].startswith("C_ls: two rings are left")
    assert "(1, 2) → (1, 1) by Align/close-in" in table_of(found)["orders"]


def test_a_short_sighted_view_has_the_robot_in_the_middle():
    start = Start(Torus(7, 7), ((0, 0), (6, 0), (3, 3)), "GRR")
    view = start.torus.model(Senses(2, colours="GR")).view(occupancy_of(start), (0, 0), 0, "G")
    (picture,) = pictures_of(view)
    assert (discs(picture, Ink.GREEN), discs(picture, Ink.RED)) == ({(2, 2)}, {(1, 2)})


def test_a_class_is_an_adversary_and_is_saved_with_the_run():
    class HighestFirst(torus_swarm.Adversary):
        def on_hold(self, message, stage):
            pass

        def on_change(self, stage):
            if stage.everyone_waits:
                turns = [robot for robot in stage.held if robot not in stage.world.settled]
                stage.release(stage.held[max(turns, default=0)], after=0)

    result = torus_swarm.run(start=GAP, seed=1, adversary=HighestFirst)
    cycles = cycles_in(result)
    assert [robot for kind, robot, *_ in cycles if kind == "look"][:3] == [2, 1, 0]
    assert table_of(torus_swarm.read_trace(result))["adversary"] == "<HighestFirst>"
    assert cycles_in(torus_swarm.run(result.run_dir / "scenario.toml")) == cycles
    with pytest.raises(InputError, match="not an instance"):
        torus_swarm.run(algorithm=HASTY, adversary=HighestFirst())


@pytest.mark.lab
def test_the_example_notebook_runs_and_shows_pictures():
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=PATIENCE).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.data["text/html"] for output in outputs if "data" in output]
    words = "rigid", "gathered", "view", "livelock", "confirmed", "fails", "holds"
    assert all(word in markup for word, markup in zip(words, shown, strict=True))
    assert [markup.count("<img") for markup in shown] == [1, 2, 1, 2, 2, 2, 0]


@pytest.mark.lab
def test_a_campaign_takes_a_class_and_resumes_without_it():
    class Prompt(torus_swarm.Adversary):
        def on_hold(self, message, stage):
            stage.release(message, after=0)

    settings = {"start": GAP, "faults": "none", "scouts": False, "workers": 1, "out": "campaign"}
    first = torus_swarm.stress(runs=2, adversaries=[Prompt, "stale"], **settings)
    assert table_of(first)["adversaries"] == "<Prompt>, stale"
    assert torus_swarm.stress(runs=3, out="campaign").verdicts == {"gathered": 3}
    with pytest.raises(InputError, match="not an instance"):
        torus_swarm.stress(adversaries=Prompt())
