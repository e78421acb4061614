"""The few shapes that figures are made of. SVG, TikZ and GIF each render all of them.

Lengths are in hops, with x to the right and y down.
"""

import re
from enum import StrEnum
from typing import NamedTuple

Point = tuple[float, float]

_SUBSCRIPT = re.compile(r"(?<=(?<![^\W_])[^\W\d_])_([\w-]+)")


class Ink(StrEnum):
    """The colours of figures and pages alike. A page has each as a CSS variable."""

    PAPER = "#ffffff"
    TEXT = "#1c2433"
    MUTED = "#667085"
    GRID = "#c5ccd8"
    WALL = "#8d97a8"
    ROBOT = "#24324d"
    HELD = "#2f6fed"
    STALE = "#e5484d"
    SIGHT = "#e6efff"
    VISITED = "#cfeccb"
    FAULT = "#8e4ec6"
    FAULTBAND = "#e3cdf7"

    # An algorithm's marks.
    AMBER = "#b26a00"
    AMBERBAND = "#ffe9b8"
    TEAL = "#0b8577"
    TEALBAND = "#c9f0e8"
    PLUM = "#a23d8f"
    PLUMBAND = "#f8dcf2"

    # Robots' lights, all pale enough for dark text.
    WHITE = "#fdfdfd"
    RED = "#ff8f87"
    GREEN = "#62d083"
    BLUE = "#85b4ff"
    YELLOW = "#ffe05c"
    ORANGE = "#ffb25c"
    PURPLE = "#c9a2f7"
    CYAN = "#74e2ec"
    MAGENTA = "#fb9bdc"
    SLATE = "#a3acbb"

    @property
    def css_name(self) -> str:
        return self.name.lower()


class Segment(NamedTuple):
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
    """Text that is centred on `at`, or starts there. Names such as ℓ_max get a subscript."""

    at: Point
    text: str
    size: float
    ink: Ink
    centred: bool = True
    is_verbatim: bool = False
    """Whether an underscore stays one, as in the name of a node."""

    def runs(self) -> list[tuple[str, bool]]:
        """Each stretch of the text, and whether it is a subscript."""
        text = "".join(letter if letter.isprintable() else " " for letter in self.text)
        parts = [text] if self.is_verbatim else _SUBSCRIPT.split(text)
        return [(part, index % 2 == 1) for index, part in enumerate(parts) if part]


Shape = Segment | Polygon | Circle | Label


class Drawing(NamedTuple):
    """Shapes within a rectangle, ready to be rendered in any format."""

    corner: Point
    """The top left."""
    width: float
    height: float
    shapes: list[Shape]
    """From back to front."""

    def scale(self, hop: float, longest_side: float) -> float:
        """The length to give a hop: `hop`, or less if a side would exceed `longest_side`."""
        return min(hop, longest_side / max(self.width, self.height))
