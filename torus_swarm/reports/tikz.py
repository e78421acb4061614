"""A drawing as a `tikzpicture`, for `\\input` in a document that loads TikZ."""

import unicodedata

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

_HOP_POINTS, _MAX_POINTS = 30, 340
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_COMMANDS = {
    "ℓ": r"$\ell$",
    "×": r"$\times$",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
}


def to_tikz(drawing: Drawing) -> str:
    scale = drawing.scale(_HOP_POINTS, _MAX_POINTS)
    used = {shape.ink for shape in drawing.shapes}
    colours = [
        rf"\definecolor{{{_colour(ink)}}}{{HTML}}{{{ink[1:].upper()}}}"
        for ink in Ink
        if ink in used
    ]
    commands = [_command(shape, scale) for shape in drawing.shapes]
    return "\n".join(
        [
            r"% Needs \usepackage{tikz}. On a torus, row r and column c meet at (c,r).",
            rf"\begin{{tikzpicture}}[x={scale:.2f}pt, y=-{scale:.2f}pt, inner sep=0]",
            *(f"  {line}" for line in colours + commands),
            "\\end{tikzpicture}\n",
        ]
    )


def _colour(ink: Ink) -> str:
    return f"swarm{ink.name.title()}"


def escaped(text: str) -> str:
    """An algorithm's names stay text, in ASCII that any LaTeX takes."""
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
            font = rf"\fontsize{{{pt(size)}}}{{{pt(size)}}}\selectfont"
            style = f"text={colour}, anchor={'base' if centred else 'base west'}, font={font}"
            return rf"\node[{style}] at {_point((x, y + 0.35 * size))} {{{text}}};"
