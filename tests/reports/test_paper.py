"""Strips, pictures of rules and tables, and a paper that takes them all."""

import re
import subprocess
from pathlib import Path

import pytest
from support import ROOT
from support.figures import texts_in

import torus_swarm
from torus_swarm import ALGORITHMS, Action, InputError, Move, Start, Starts, Torus
from torus_swarm.checker.reached import rules_of
from torus_swarm.model.tables.table import Table
from torus_swarm.reports.picture import picture_of_start
from torus_swarm.reports.strip import centred
from torus_swarm.usercode.source import find_algorithm


def test_a_group_across_the_edges_is_drawn_whole():
    torus = Torus(7, 9)
    picture = picture_of_start(Start(torus, ((6, 8), (0, 8), (0, 0))))
    assert sorted(centred([picture], torus, crop=False)[0].stacks) == [(2, 3), (3, 3), (3, 4)]
    (cropped,) = centred([picture], torus, crop=True)
    assert (sorted(cropped.stacks), cropped.layout.size) == ([(1, 1), (2, 1), (2, 2)], (4, 4))


def test_a_change_of_colour_is_a_step_of_a_strip():
    result = torus_swarm.verify(algorithm="myopic-ring", robots=3, worst_case=True)
    trace = torus_swarm.read_trace(result.worst_schedules["moves"])
    steps = sum(event.kind in ("move", "light") for event in trace.events)
    texts = texts_in(torus_swarm.report(trace, out="all.svg", at="all"))
    assert steps > result.worst_case_moves
    assert sum(bool(re.match(r"\d+:", text)) for text in texts) == steps
    texts = texts_in(torus_swarm.report(trace, out="some.svg", at="1-2", crop=True))
    assert "1: mark-border" in texts and "start" not in texts
    for at in f"0-{steps + 1}", "3-1":
        with pytest.raises(InputError, match=f"steps 0 to {steps}"):
            torus_swarm.report(trace, out="bad.svg", at=at)


@pytest.mark.lab
def test_the_views_of_a_function_make_a_table_that_does_the_same():
    starts = Starts(robots=[3, 5], connected=1)
    declare = torus_swarm.algorithm(
        ring=9, sight=1, colours="WRB", multiplicity="none", goal="gather-eventually", starts=starts
    )
    function = declare(lambda view: ALGORITHMS["myopic-ring"](view))
    rules, _ = rules_of(find_algorithm(function), None, None)
    one, other = (torus_swarm.verify(algorithm=a) for a in (function, declare(Table(tuple(rules)))))
    assert (one.verdict, one.states, one.rules) == ("holds", other.states, other.rules)
    with pytest.raises(InputError, match="sees everything"):
        torus_swarm.draw_rules("paper")


def test_a_table_a_figure_of_rules_and_a_strip_compile(need):
    @torus_swarm.algorithm(sight=1, colours="WR", starts=Starts(robots=2, connected=1))
    def awkward(view):
        if view.occupied[0, 1] and view.colour == "W":
            return Action(Move.RIGHT, "R", r"\bad{ 100% $_^ ~#&")
        return Move.STAY

    result = torus_swarm.verify(algorithm=awkward, torus="4x4,4x5", out="result")
    torus_swarm.report("result", out="table.tex")
    torus_swarm.report(result, out="strip.tex", at="all", crop=True)
    with pytest.warns(match="fails for 2 robots"):
        torus_swarm.draw_rules(awkward, out="function.tex")
    torus_swarm.draw_rules("myopic-torus", out="rules.tex")
    paper = (ROOT / "examples/paper.tex").read_text()
    Path("paper.tex").write_text(
        paper.replace(r"\end{document}", r"\input{function}\end{document}")
    )
    command = [need("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
