"""Figures and tables stay legible, however large their subject is."""

import random
import re
import warnings
from pathlib import Path

import pytest
from support import EXAMPLES, cli
from support.canvas import painted
from support.figures import compiled, texts_in

import torus_swarm
from torus_swarm import InputError, Torus
from torus_swarm.reports.layouts import blocks
from torus_swarm.reports.shapes import Ink

STILL = 'grid = "3x3"\nsight = 1\n[starts]\nrobots = 2\nclasses = "any"\n'


@pytest.mark.lab
def test_long_figures_keep_their_type_and_go_on_over_pages(need, write_run, walk):
    start = [[row, 0] for row in range(4)]
    lit = {"format": 2, "senses": {"colours": "WR"}, "algorithm": "mine:decide"}
    run = write_run(walk(start, 6, 24), start=start, **lit)
    with pytest.warns(match="running text"):
        strip = torus_swarm.report(run, out="strip.tex", at="all").read_text()
    assert strip.count(r"\begin{tikzpicture}") > 1 and "{24}" in strip
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        torus_swarm.draw_rules(EXAMPLES / "algorithms/beacon.py", out="rules.tex")
    assert not [each for each in said if "overlap" in str(each.message)]
    sizes, log = compiled(need("pdflatex"), "strip", "rules")
    assert min(sizes) > 5.9 and int(re.search(r"\((\d+) pages", log)[1]) > 1


def test_blocks_cover_exactly_the_obstacles():
    rng = random.Random(1)
    cells = {(rng.randrange(12), rng.randrange(12)) for _ in range(150)}
    covered = [
        (row, col)
        for (left, top), _, (right, bottom), _ in (b.corners for b in blocks(cells, Ink.WALL))
        for row in range(round(top + 0.5), round(bottom + 0.5))
        for col in range(round(left + 0.5), round(right + 0.5))
    ]
    assert sorted(covered) == sorted(cells)


@pytest.mark.lab
def test_a_large_map_compiles_or_is_refused(need, write_run):
    def run_on(name, is_obstacle):
        cells = frozenset(cell for cell in Torus(190, 190).nodes() if is_obstacle(*cell))
        space = str(Torus(190, 190, obstacles=cells, wraps=False))
        header = {"format": 3, "torus": [190, 190], "space": space, "algorithm": "mine:decide"}
        return write_run([], name, start=[[0, 0], [0, 2]], **header)

    torus_swarm.report(run_on("solid", lambda row, col: row > 30), out="solid.tex")
    assert min(compiled(need("pdflatex"), "solid")[0]) > 5.9
    with pytest.raises(InputError, match=r"paths.*\.svg.*--crop"):
        torus_swarm.report(run_on("chequered", lambda row, col: (row + col) % 2), out="no.tex")


def test_a_table_names_a_map_briefly_and_links_to_its_failure(open_report):
    picture = ["." * 12, *[".@" * 6, "." * 12] * 3]
    Path("hall.txt").write_text("\n".join(picture))
    Path("still.toml").write_text(STILL)
    grids = "--grid", "hall.txt", "--grid", "3x3"
    done = cli("verify", "--algorithm", "still.toml", *grids, "--workers", 1, "--out", "check")
    latex = torus_swarm.report("check", out="table.tex").read_text()
    page = open_report(Path("check").resolve())
    for text in done.stdout, latex, page.inner_text("body"):
        assert re.search(r"7x12 \\?#[0-9a-f]{8}", text) and "/.@.@" not in text, text
        assert re.search(r"worst( |\\\\)moves", text)
    assert "/".join(picture) in torus_swarm.report("check", out="table.csv").read_text()
    page.locator("#verdicts tr", has_text="7x12").get_by_text("example").click()
    page.wait_for_selector("#title:has-text('7×12 grid with 18 obstacles')")


def test_a_figure_of_rules_shows_their_order_and_only_real_changes_of_colour():
    rules = 'keep = "W R . -> right, R"\nturn = "W W . -> right, R"\nany = "* [WR] W -> left, R"'
    for is_ordered in True, False:
        heading = f'ring = 6\nsight = 1\ncolours = "WR"\nordered = {str(is_ordered).lower()}\n'
        Path("table.toml").write_text(f"{heading}[rules]\n{rules}\n")
        text = " ".join(" ".join(texts_in(torus_swarm.draw_rules("table.toml"))).split())
        assert "keep:" not in text and "turn: turns R" in text and "any: ends as R" in text
        for words in "1. keep", "3. any", "Only the first rule that matches counts.":
            assert (words in text) == is_ordered


def test_what_a_robot_saw_on_a_long_line_is_large_enough(write_run, open_report):
    events = [
        {"event": "look", "robot": 0, "t": 0},
        {"event": "move", "robot": 0, "from": [0, 20], "to": [0, 21], "t": 0},
    ]
    line = {"format": 3, "torus": [1, 60], "space": "line 60", "start": [[0, 20], [0, 23]]}
    page = open_report(write_run(events, algorithm="mine:decide", senses={"sight": 5}, **line))
    assert painted(page, "saw", Ink.ROBOT)[1] >= 10
