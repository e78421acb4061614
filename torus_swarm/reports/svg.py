"""A drawing as SVG."""

from base64 import b64encode
from html import escape

from torus_swarm.reports.shapes import Circle, Drawing, Label, Polygon, Segment, Shape
from torus_swarm.reports.sheet import Sheet

_HOP_PIXELS, _MAX_PIXELS = 64, 900
# Some viewers round a font's size before they scale it, so a hop is many units long.
_UNITS = 100


def to_svg(figure: Drawing | Sheet) -> str:
    drawing = figure.as_one_drawing() if isinstance(figure, Sheet) else figure
    scale = drawing.scale(_HOP_PIXELS, _MAX_PIXELS)
    return "\n".join(
        [
            '<svg xmlns="http://www.w3.org/2000/svg"'
            f' viewBox="{_lengths(*drawing.corner, drawing.width, drawing.height)}"'
            f' width="{drawing.width * scale:.0f}" height="{drawing.height * scale:.0f}"'
            ' font-family="Helvetica, Arial, sans-serif">',
            *map(_element, drawing.shapes),
            "</svg>\n",
        ]
    )


def to_data_url(drawing: Drawing) -> str:
    """Return a drawing as a `data:` URL, for the `src` of an image within a page."""
    return f"data:image/svg+xml;base64,{b64encode(to_svg(drawing).encode()).decode()}"


def _lengths(*hops: float) -> str:
    return " ".join(f"{round(length * _UNITS, 1):g}" for length in hops)


def _element(shape: Shape) -> str:
    """Return the SVG element for one shape."""
    match shape:
        case Segment(start, end, width, ink, dashed):
            dashes = f' stroke-dasharray="{_lengths(0.1, 0.1)}"' if dashed else ""
            return (
                f'<path d="M{_lengths(*start)} L{_lengths(*end)}" stroke="{ink}"'
                f' stroke-width="{_lengths(width)}"{dashes}/>'
            )
        case Polygon(corners, ink):
            points = " ".join(_lengths(*corner) for corner in corners)
            return f'<polygon points="{points}" fill="{ink}"/>'
        case Circle((x, y), radius, ink, outline):
            hollow = f'fill="none" stroke="{ink}" stroke-width="{_lengths(outline)}"'
            paint = hollow if outline else f'fill="{ink}"'
            return f'<circle cx="{_lengths(x)}" cy="{_lengths(y)}" r="{_lengths(radius)}" {paint}/>'
        case Label((x, y), _, size, ink, centred):
            text = "".join(
                f'<tspan baseline-shift="sub" font-size="75%">{escape(run)}</tspan>'
                if subscript
                else escape(run)
                for run, subscript in shape.runs()
            )
            return (
                f'<text x="{_lengths(x)}" y="{_lengths(y + 0.35 * size)}" fill="{ink}"'
                f' font-size="{_lengths(size)}" text-anchor="{"middle" if centred else "start"}">'
                f"{text}</text>"
            )
