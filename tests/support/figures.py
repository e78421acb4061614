"""Reading the figures that reports write."""

import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree


def texts_in(path):
    return ["".join(e.itertext()) for e in ElementTree.parse(path).iter() if e.tag.endswith("text")]


def compiled(pdflatex, *figures):
    """Compile figures in running text. Return the sizes of all type in the PDF, and the log."""
    body = "".join(rf"\noindent\input{{{figure}}}\par" for figure in figures)
    preamble = r"\pdfcompresslevel=0\documentclass{article}\usepackage{tikz}"
    Path("paper.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
    command = [pdflatex, "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
    sizes = re.findall(rb"/F\d+ ([\d.]+) Tf", Path("paper.pdf").read_bytes())
    return set(map(float, sizes)), done.stdout
