"""Renders the frames of an animation as a GIF."""

import io
from collections.abc import Iterable
from functools import cache
from math import cos, dist, pi, sin

from PIL import Image, ImageColor, ImageDraw, ImageFont

from torus_swarm.reports.animation import AnimationFrame
from torus_swarm.reports.drawing import draw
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

_HOP_PIXELS, _MAX_PIXELS = 64, 760
# Pillow draws hard edges. Drawing large and shrinking smooths them.
_OVERSAMPLING = 2
_DASH = 0.1
_LINE_INKS = (Ink.GRID, Ink.ROBOT, Ink.HELD, Ink.STALE, Ink.AMBER, Ink.TEAL)


def to_gif(frames: Iterable[AnimationFrame]) -> bytes:
    images = []
    for picture, milliseconds in frames:
        image = (
            _Canvas(draw(picture)).image().quantize(palette=_palette(), dither=Image.Dither.NONE)
        )
        image.info["duration"] = milliseconds
        images.append(image)
    gif = io.BytesIO()
    images[0].save(gif, "GIF", save_all=True, append_images=images[1:], loop=0)
    return gif.getvalue()


@cache
def _palette() -> Image.Image:
    """Return the palette of all frames: each ink, and its blends with the backgrounds.

    With one palette, frames differ little, which keeps the file small.
    """
    blends = {
        tuple(
            (fore * share + back * (4 - share)) // 4
            for fore, back in zip(ImageColor.getrgb(ink), ImageColor.getrgb(ground), strict=True)
        )
        for ink in Ink
        for ground in (Ink.PAPER, Ink.AMBERBAND, Ink.TEALBAND)
        for share in range(1, 5)
        if share == 4 or ground is Ink.PAPER or ink in _LINE_INKS
    }
    # Pillow matches colours coarsely, so a blend that is nearly white would tint the paper.
    inks = {ImageColor.getrgb(ink) for ink in Ink if ink is not Ink.WHITE}
    colours = sorted(inks | {blend for blend in blends if min(blend) < 240})
    palette = Image.new("P", (1, 1))
    palette.putpalette([channel for colour in colours for channel in colour])
    return palette


@cache
def _font(pixels: float) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(pixels)


class _Canvas:
    """Paints one drawing with Pillow."""

    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self.scale = drawing.scale(_HOP_PIXELS, _MAX_PIXELS) * _OVERSAMPLING
        size = self._pixels(drawing.width), self._pixels(drawing.height)
        self.large = Image.new("RGB", size, Ink.PAPER)
        self.pen = ImageDraw.Draw(self.large)

    def image(self) -> Image.Image:
        for shape in self.drawing.shapes:
            self._shape(shape)
        return self.large.reduce(_OVERSAMPLING)

    def _pixels(self, length: float) -> int:
        return max(1, round(length * self.scale))

    def _place(self, point: Point) -> Point:
        left, top = self.drawing.corner
        return round((point[0] - left) * self.scale), round((point[1] - top) * self.scale)

    def _shape(self, shape: Shape) -> None:
        match shape:
            case Segment():
                self._line(shape)
            case Polygon(corners, ink):
                self.pen.polygon([self._place(corner) for corner in corners], ink)
            case Circle(centre, radius, ink, outline):
                (x, y), reach = self._place(centre), self._pixels(radius + outline / 2)
                box = x - reach, y - reach, x + reach, y + reach
                self.pen.ellipse(box, None if outline else ink, ink, self._pixels(outline))
            case Label():
                self._label(shape)

    def _line(self, line: Segment) -> None:
        (x0, y0), (x1, y1) = line.start, line.end
        pieces = round(dist(line.start, line.end) / _DASH) if line.dashed else 1
        stops = [
            self._place((x0 + (x1 - x0) * piece / pieces, y0 + (y1 - y0) * piece / pieces))
            for piece in range(pieces + 1)
        ]
        for piece in range(0, pieces, 2):
            self.pen.line(stops[piece : piece + 2], line.ink, self._pixels(line.width))

    def _label(self, label: Label) -> None:
        size = label.size * self.scale
        x, y = self._place((label.at[0], label.at[1] + 0.35 * label.size))
        if label.centred:
            x -= _font(size).getlength(label.text) / 2
        for run, subscript in label.runs():
            if run == "ℓ":
                self._script_l((x, y), size, label.ink)
                x += 0.5 * size
            else:
                font, drop = (_font(0.75 * size), 0.2 * size) if subscript else (_font(size), 0)
                self.pen.text((x, y + drop), run, label.ink, font, anchor="ls")
                x += font.getlength(run)

    def _script_l(self, base: Point, size: float, ink: Ink) -> None:
        """Draw ℓ, which Pillow's own font lacks, as one slanted loop of a cycloid."""
        loop = []
        for angle in (pi * step / 12 for step in range(-12, 13)):
            rise = 0.38 * (1 + cos(angle))
            across = 0.2 + 0.07 * angle - 0.19 * sin(angle) + 0.15 * rise
            loop.append((base[0] + across * size, base[1] - rise * size))
        self.pen.line(loop, ink, max(1, round(size / 13)), joint="curve")
