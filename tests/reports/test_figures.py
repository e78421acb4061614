import math
import re
import subprocess
from xml.etree import ElementTree

import pytest
from PIL import Image, ImageColor, ImageSequence

from torus_swarm.coordinator.trace import find_trace
from torus_swarm.files.commentary import Remark
from torus_swarm.model.orders import Explanation
from torus_swarm.reports import report
from torus_swarm.reports.animation import MAX_FRAMES, animate
from torus_swarm.reports.shapes import Ink
from torus_swarm.reports.story import read_story

AWKWARD = "Γ_1 \\input{x} <b>&é%$#^~\x07漢"


@pytest.fixture
def svg(tmp_path):
    def draw(path, **options):
        return ElementTree.parse(report(path, out=tmp_path / "figure.svg", **options))

    return draw


def robots_in(figure):
    discs = figure.findall(f"{{*}}circle[@fill='{Ink.ROBOT}']")
    return {(float(disc.get("cy")) / 100, float(disc.get("cx")) / 100) for disc in discs}


def patches_in(figure, ink):
    """On a ring. A box in the key has four corners."""
    polygons = figure.findall(f"{{*}}polygon[@fill='{ink}']")
    return [polygon for polygon in polygons if len(polygon.get("points").split()) > 8]


def words_in(figure):
    return {"".join(text.itertext()) for text in figure.findall("{*}text")}


@pytest.mark.parametrize(
    ("at", "nodes", "kind"),
    [
        (None, {(1, 0), (1, 2), (1, 4), (2, 0)}, "Cls"),
        (2, {(1, 0), (1, 1), (1, 5), (2, 0)}, "Csp-3"),
        ("end", {(1, 0), (1, 1), (1, 5)}, "Csp-4"),
    ],
)
def test_svg_shows_the_configuration_after_so_many_moves(write_run, svg, at, nodes, kind):
    figure = svg(write_run(), at=at)
    assert robots_in(figure) == nodes
    assert {kind, "ℓmax"} <= words_in(figure)


def test_a_tall_start_file_keeps_its_coordinates_and_its_rings_are_columns(tmp_path, svg):
    start = tmp_path / "tall.txt"
    start.write_text(".##..\n.....\n.#...\n.....\n.....\n.#...\n")
    figure = svg(start)
    assert robots_in(figure) == {(0, 1), (0, 2), (2, 1), (5, 1)}
    band = figure.find(f"{{*}}polygon[@fill='{Ink.AMBERBAND}']")
    assert set(band.get("points").split()[::2]) == {"58", "142"}


def test_a_start_file_takes_its_colours_from_the_algorithm(tmp_path, svg):
    start = tmp_path / "pair.txt"
    start.write_text("GW....\n")
    assert {"G", "W", "5"} <= words_in(svg(start, algorithm="ring-patrol"))


def test_a_list_of_coordinates_takes_its_size_from_torus(tmp_path, svg):
    start = tmp_path / "list.csv"
    start.write_text("row,col\n0,0\n0,1\n4,6\n")
    assert robots_in(svg(start, torus="5x7")) == {(0, 0), (0, 1), (4, 6)}


@pytest.mark.parametrize("suffix", [".svg", ".tex"])
def test_figures_of_a_users_algorithm_have_no_marks_and_none_of_its_text(write_run, suffix):
    run = write_run(algorithm=r"<script>\input{mine}")
    text = report(run, out=run / f"figure{suffix}").read_text()
    assert not re.search("mine|max|target", text)


def test_an_algorithms_names_stay_text(write_run, comment, svg):
    found = Explanation(kind=AWKWARD, nodes={"meeting_point": (1, 0)})
    run = comment(write_run(algorithm="mine:decide"), Remark(0, explanation=found))
    assert {"Γ1 \\input{x} <b>&é%$#^~ 漢", "meeting_point"} <= words_in(svg(run))
    text = report(run, out=run / "figure.tex").read_text()
    assert r"$\Gamma$\textsubscript{1} \textbackslash{}input\{x\} $<$b$>$\&e\%\$\#" in text
    assert r"{meeting\_point}" in text


def test_a_ring_is_round_and_shows_its_collision(collision, svg):
    figure = svg(collision, at="end")
    assert {round(math.hypot(*robot), 2) for robot in robots_in(figure)} == {1.91}
    assert {"2", "collision", "visited"} <= words_in(figure)
    assert len(patches_in(figure, Ink.RED)) == 1
    assert not patches_in(svg(collision), Ink.RED)


def test_a_figure_shows_whole_rounds_with_colours_sight_and_visits(write_rounds, svg):
    run = write_rounds()
    first, second = (report(run, out=run / f"{at}.svg", at=at).read_text() for at in (1, 2))
    assert first == second
    figure = svg(run, at=1)
    assert {"W", "R"} <= words_in(figure)
    assert len(figure.findall(f"{{*}}circle[@fill='{Ink.RED}']")) == 1
    assert [len(patches_in(figure, ink)) for ink in (Ink.SIGHT, Ink.VISITED)] == [4, 3]


def test_the_robots_of_a_round_glide_together(write_rounds):
    pictures = [frame.picture for frame in animate(read_story(find_trace(write_rounds())))]
    assert {len(picture.moving) for picture in pictures} == {0, 2}
    assert [(picture.caption, picture.stacks) for picture in pictures if not picture.moving] == [
        ("round 0 of 2", {(0, 0): "W", (0, 1): "W"}),
        ("round 1 of 2", {(0, 1): "W", (0, 2): "R"}),
        ("round 2 of 2", {(0, 2): "W", (0, 3): "R"}),
    ]
    assert not any(arrow.stale for picture in pictures for arrow in picture.arrows)


def test_tikz_puts_each_robot_on_its_node(write_run):
    run = write_run()
    text = report(run, out=run / "figure.tex", at="end").read_text()
    assert re.findall(r"\\fill\[swarmRobot\] \((.*?)\)", text) == ["0,1", "1,1", "5,1"]
    assert text.isascii()


@pytest.mark.lab
def test_tikz_compiles(write_run, comment, need):
    found = Explanation(kind=AWKWARD, rings={"ℓ_max": 0}, nodes={"lone_node": (1, 0)})
    run = comment(write_run(algorithm="mine:decide"), Remark(0, explanation=found))
    report(run, out=run / "figure.tex", at=2)
    paper = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{figure}\end{document}"
    (run / "paper.tex").write_text(paper)
    command = [need("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    result = subprocess.run(command, cwd=run, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stdout


def test_the_animation_keeps_every_robot_and_turns_a_held_move_stale(write_run):
    pictures = [frame.picture for frame in animate(read_story(find_trace(write_run())))]
    assert {
        len("".join(picture.stacks.values())) + len(picture.moving) for picture in pictures
    } == {4}
    stills = [picture.arrows for picture in pictures if not picture.moving]
    assert stills[:2] == [
        [((1, 2), (0, -1), False), ((1, 4), (0, 1), False)],
        [((1, 4), (0, 1), True)],
    ]


@pytest.mark.parametrize("moves", [0, 59, 60, 299, 300, 2001])
def test_frames_are_bounded_and_span_the_whole_run(write_run, walk, moves):
    start = [[0, 0], [3, 1]]
    run = write_run(walk(start, 6, moves), start=start, algorithm="walk.py:decide")
    frames = list(animate(read_story(find_trace(run))))
    assert len(frames) <= MAX_FRAMES
    assert frames[0].picture.caption == f"move 0 of {moves:,}"
    assert frames[-1].picture.caption == f"move {moves:,} of {moves:,}"


def test_the_gif_loops_and_rests_at_both_ends(write_run):
    run = write_run()
    with Image.open(report(run, out=run / "run.gif")) as gif:
        assert gif.info["loop"] == 0
        colours = {colour for _, colour in gif.convert("RGB").getcolors()}
        first, *between, last = [frame.info["duration"] for frame in ImageSequence.Iterator(gif)]
    assert {ImageColor.getrgb(ink) for ink in (Ink.PAPER, Ink.ROBOT, Ink.AMBERBAND)} <= colours
    assert len(between) > 10
    assert min(first, last) > 5 * max(between)
