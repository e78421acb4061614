"""A figure as TikZ, for `\\input` in a document that loads it.

A figure fits the text of LaTeX's `article`, and no type in it is smaller than 6 pt. A sheet of
panels that needs more than a page for that becomes one `tikzpicture` for each row, so that LaTeX
can break pages between them.
"""

import unicodedata
import warnings
from collections.abc import Iterable
from math import ceil

from torus_swarm.errors import InputError
from torus_swarm.reports.drawing import KEY_TEXT
from torus_swarm.reports.shapes import (
    Circle,
    Drawing,
    Ink,
    Label,
    Point,
    Polygon,
    Segment,
    Shape,
)
from torus_swarm.reports.sheet import Sheet, stacked

_HOP_POINTS, _WIDTH_POINTS, _HEIGHT_POINTS = 30, 340, 500
_LEAST_TYPE_POINTS = 6
_MOST_ENLARGEMENT = 1.8
"""Labels that must be enlarged by more than this to reach the least size may run together."""
_MOST_PATHS_A_PAGE = 15_000
"""pdflatex runs out of memory at about 22,000."""
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_COMMANDS = {
    "ℓ": r"$\ell$",
    "×": r"$\times$",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    **{sign: f"${sign}$" for sign in "<>|"},
    '"': r"\texttt{\char34}",
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
}


def to_tikz(figure: Drawing | Sheet) -> str:
    if isinstance(figure, Drawing):
        drawings, scale = [figure], figure.scale(_HOP_POINTS, _WIDTH_POINTS)
    else:
        drawings, scale = _arranged(figure)
    _check_limits(drawings, scale)
    opening = r"% Needs \usepackage{tikz}. On a torus, row r and column c meet at (c,r)."
    if len(drawings) == 1:
        return f"{opening}\n{_tikzpicture(drawings[0], scale)}\n"
    pages = ceil(sum(drawing.height for drawing in drawings) * scale / _HEIGHT_POINTS)
    warnings.warn(
        f"In legible type the figure takes about {pages} pages, so it is {len(drawings)} pictures."
        " \\input it in running text, since a `figure` cannot be broken.",
        stacklevel=1,
    )
    rows = (f"\\noindent{_tikzpicture(drawing, scale)}\\par\n" for drawing in drawings)
    return f"{opening}\n% Pages may break between these rows, but not in a float.\n{''.join(rows)}"


def _arranged(sheet: Sheet) -> tuple[list[Drawing], float]:
    """Return the pictures and the points for a hop, with as many columns as can be read."""
    width, count = sheet.cell_width, len(sheet.panels)
    in_panels = _smallest_type(panel.drawing for panel in sheet.panels)
    legible = _LEAST_TYPE_POINTS / min(in_panels, KEY_TEXT * sheet.em)
    columns = min(max(int(_WIDTH_POINTS / (legible * width)), 1), count)
    largest = min(_WIDTH_POINTS / (columns * width), 0.8 * _HEIGHT_POINTS / sheet.cell_height)
    # The figure may be larger than it must, as long as that keeps it on one page.
    for scale in min(largest, max(legible, _HOP_POINTS)), min(largest, legible):
        rows = sheet.rows(columns, max(sheet.em, _LEAST_TYPE_POINTS / KEY_TEXT / scale))
        if sum(row.height for row in rows) * scale <= _HEIGHT_POINTS:
            return [stacked(rows)], scale
    return rows, scale


def _smallest_type(drawings: Iterable[Drawing]) -> float:
    shapes = (shape for drawing in drawings for shape in drawing.shapes)
    return min((shape.size for shape in shapes if isinstance(shape, Label)), default=1)


def _check_limits(drawings: list[Drawing], scale: float) -> None:
    """Refuse a figure that TeX could not hold, and warn of one whose labels may overlap."""
    on_a_page = max(1, min(len(drawings), int(_HEIGHT_POINTS / (drawings[0].height * scale))))
    paths = on_a_page * max(len(drawing.shapes) for drawing in drawings)
    if paths > _MOST_PATHS_A_PAGE:
        raise InputError(
            f"The figure has {paths:,} paths on a page, and TeX can hold about"
            f" {_MOST_PATHS_A_PAGE:,}. Write it as .svg, or draw less with --crop."
        )
    if _smallest_type(drawings) * scale * _MOST_ENLARGEMENT < _LEAST_TYPE_POINTS:
        warnings.warn(
            f"The page is too small for this figure, so its labels of {_LEAST_TYPE_POINTS} pt may"
            " overlap. An .svg file can have any size.",
            stacklevel=1,
        )


def _tikzpicture(drawing: Drawing, scale: float) -> str:
    used = {shape.ink for shape in drawing.shapes}
    lines = [
        rf"\definecolor{{{_colour(ink)}}}{{HTML}}{{{ink[1:].upper()}}}"
        for ink in Ink
        if ink in used
    ]
    (left, top), width, height = drawing.corner, drawing.width, drawing.height
    lines.append(rf"\path {_point((left, top))} {_point((left + width, top + height))};")
    lines += (_command(shape, scale) for shape in drawing.shapes)
    return "\n".join(
        [
            rf"\begin{{tikzpicture}}[x={scale:.2f}pt, y=-{scale:.2f}pt, inner sep=0]",
            *(f"  {line}" for line in lines),
            r"\end{tikzpicture}",
        ]
    )


def _colour(ink: Ink) -> str:
    return f"swarm{ink.name.title()}"


def escaped(text: str) -> str:
    """Escape text for LaTeX, in plain ASCII. A letter that has no such form becomes `?`."""
    return "".join(map(_letter, text))


def _letter(letter: str) -> str:
    if letter in _COMMANDS:
        return _COMMANDS[letter]
    if letter in _GREEK:
        name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.title() if letter.isupper() else name.lower()}$"
    unaccented = unicodedata.normalize("NFD", letter)[0]
    return (
        unaccented if (unaccented.isascii() and unaccented.isalnum()) or letter.isascii() else "?"
    )


def _point(point: Point) -> str:
    return f"({round(point[0], 2):g},{round(point[1], 2):g})"


def _command(shape: Shape, scale: float) -> str:
    """Return the TikZ command for one shape. `scale` is the length of a hop in points."""
    colour = _colour(shape.ink)

    def pt(length: float) -> str:
        return f"{length * scale:.2f}pt"

    match shape:
        case Segment(start, end, width, _, dashed):
            style = f"{colour}, line width={pt(width)}{', densely dashed' if dashed else ''}"
            return rf"\draw[{style}] {_point(start)} -- {_point(end)};"
        case Polygon(corners):
            return rf"\fill[{colour}] {' -- '.join(map(_point, corners))} -- cycle;"
        case Circle(centre, radius, _, outline):
            paint = (
                rf"\draw[{colour}, line width={pt(outline)}]" if outline else rf"\fill[{colour}]"
            )
            return f"{paint} {_point(centre)} circle[radius={pt(radius)}];"
        case Label((x, y), _, size, _, centred):
            text = "".join(
                rf"\textsubscript{{{escaped(run)}}}" if subscript else escaped(run)
                for run, subscript in shape.runs()
            )
            size = max(size, _LEAST_TYPE_POINTS / scale)
            font = rf"\fontsize{{{pt(size)}}}{{{pt(size)}}}\selectfont"
            style = f"text={colour}, anchor={'base' if centred else 'base west'}, font={font}"
            return rf"\node[{style}] at {_point((x, y + 0.35 * size))} {{{text}}};"
