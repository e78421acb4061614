"""Runs, campaigns and checks as web pages, figures, animations and tables.

A trace is first read into a *story*, in which each look is joined to its answer. From there:

    story → data → a page, whose script in assets/ draws and plays it
    story → picture of one moment → drawing made of shapes → SVG, TikZ or GIF

Terms
    layout  Where the nodes of a space lie. A *cell* is a node's place in it.
    hop     The unit of length: the distance between two neighbours of a lattice.
    ink     A colour to draw with. "Colour" itself means the letter that a robot's light shows,
            and *lamps* map those letters to inks.
    stack   The robots on one node, with a letter for each.
    mark    A row, a column or a node that the algorithm has a name for.
    key     The legend below a figure.
    gloss   A short explanation of a name.

Begin with formats.py, which has `report`, and then story.py. The manual is
docs/guides/report.md.

    Reading a trace  story.py builds the records of records.py, and rounds.py aligns them.
                     failure.py words what went wrong. activity.py and periods.py feed the plots.
    Pictures         picture.py, playback.py and strikes.py say what is shown, and palette.py in
                     which ink. animation.py and strip.py make series of pictures.
    Layouts          layout.py defines them. layouts.py builds them, with graph_layout.py and
                     graph_places.py for graphs.
    Drawings         drawing.py and rule_figure.py make the shapes of shapes.py. sheet.py arranges
                     several drawings. svg.py, tikz.py and gif.py render them.
    Pages            run_page.py (with excerpt.py), campaign/ and verdicts.py, all by way of
                     page.py. names.py words things for them.
    Served pages     play/ and watch/, on the web server of server.py.
    Others           exports.py (CSV and Perfetto), notebook.py, and output.py, which saves.
"""

from torus_swarm.reports.formats import draw_rules, report

__all__ = ["draw_rules", "report"]
