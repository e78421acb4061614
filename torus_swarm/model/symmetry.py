"""Symmetries, rigidity and the order of views, for any grid of occupied nodes."""

from dataclasses import dataclass

from torus_swarm.model.forms import rings_of_grid, standard_form
from torus_swarm.model.torus import Node, Torus
from torus_swarm.model.view import Grid, frames, nodes_of, view_at


@dataclass(frozen=True, slots=True)
class Symmetry:
    """A map of the torus onto itself. Call it on a node.

    It exchanges the coordinates if `transposed` (square tori only), multiplies them by `signs`
    and adds `shift`.
    """

    torus: Torus
    signs: tuple[int, int]
    shift: tuple[int, int]
    transposed: bool = False

    def __call__(self, node: Node) -> Node:
        row, col = node[::-1] if self.transposed else node
        return self.torus.step((row * self.signs[0], col * self.signs[1]), self.shift)

    def __str__(self) -> str:
        down, across = self.shift
        if self.transposed:
            return "a quarter-turn" if self.signs[0] != self.signs[1] else "a diagonal mirror"
        if self.signs == (1, 1):
            return f"the translation by ({down}, {across})" if down or across else "the identity"
        if self.signs == (-1, -1):
            return f"the half-turn about ({down / 2:g}, {across / 2:g})"
        line, axis, slide = ("row", down, across) if self.signs[0] < 0 else ("column", across, down)
        return f"the {'glide' if slide else 'mirror'} along {line} {axis / 2:g}"


def symmetries(occupied: Grid) -> list[Symmetry]:
    """Every symmetry that keeps the configuration, the identity first."""
    torus = Torus(*occupied.shape)
    form, charts = standard_form(rings_of_grid(occupied), torus.cols)
    sources = [(chart, False) for chart in charts]
    if torus.rows == torus.cols:
        transposed_form, transposed_charts = standard_form(rings_of_grid(occupied.T), torus.cols)
        if transposed_form == form:
            sources += [(chart, True) for chart in transposed_charts]
    home, shape = charts[0], (torus.rows, torus.cols)
    return [
        Symmetry(
            torus,
            (chart.down * home.down, chart.right * home.right),
            home.locate(chart.read((0, 0), *shape), *shape),
            transposed,
        )
        for chart, transposed in sources
    ]


def exchanged_pair(occupied: Grid) -> tuple[Symmetry, Node, Node] | None:
    """A symmetry and two robots that it makes look alike, or None if there is none."""
    others = symmetries(occupied)[1:]
    nodes = nodes_of(occupied) if others else []
    pairs = ((each, node, each(node)) for each in others for node in nodes if each(node) != node)
    return next(pairs, None)


def is_rigid(occupied: Grid) -> bool:
    """Whether no two occupied nodes have the same view."""
    return exchanged_pair(occupied) is None


def view_key(occupied: Grid, node: Node) -> tuple[bytes, ...]:
    """A sort key for what `node` sees: larger for a larger view, and the same in every frame."""
    every_frame = frames(Torus(*occupied.shape))
    images = (view_at(occupied, node, frame, False).occupied.tobytes() for frame in every_frame)
    return tuple(sorted(images, reverse=True))
