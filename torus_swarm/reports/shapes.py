"""The few shapes that figures are made of. SVG, TikZ and GIF each render all of them.

Lengths are in hops, with x to the right and y down.
"""

import re
from enum import StrEnum
from typing import NamedTuple

Point = tuple[float, float]


class Ink(StrEnum):
    """The colours of figures and pages alike. A page has each as a CSS variable."""

    PAPER = "#ffffff"
    TEXT = "#1c2433"
    MUTED = "#667085"
    GRID = "#c5ccd8"
    ROBOT = "#24324d"
    MAX = "#b26a00"
    MAXBAND = "#ffe9b8"
    TARGET = "#0b8577"
    TARGETBAND = "#c9f0e8"
    HELD = "#2f6fed"
    STALE = "#e5484d"


class Line(NamedTuple):
    start: Point
    end: Point
    width: float
    ink: Ink
    dashed: bool = False


class Polygon(NamedTuple):
    corners: tuple[Point, ...]
    ink: Ink


class Circle(NamedTuple):
    centre: Point
    radius: float
    ink: Ink
    outline: float = 0
    """The width of its line, or 0 for a filled disc."""


class Label(NamedTuple):
    """Text that is centred on `at`, or starts there. `_` begins a subscript, as in ℓ_max."""

    at: Point
    text: str
    size: float
    ink: Ink
    centred: bool = True

    def runs(self) -> list[tuple[str, bool]]:
        """Each stretch of the text, and whether it is a subscript."""
        parts = re.split(r"_([\w-]+)", self.text)
        return [(part, index % 2 == 1) for index, part in enumerate(parts) if part]


Shape = Line | Polygon | Circle | Label


class Drawing(NamedTuple):
    corner: Point
    """The top left."""
    width: float
    height: float
    shapes: list[Shape]
    """From back to front."""

    def scale(self, hop: float, longest_side: float) -> float:
        """The length to give a hop: `hop`, or less if a side would exceed `longest_side`."""
        return min(hop, longest_side / max(self.width, self.height))
