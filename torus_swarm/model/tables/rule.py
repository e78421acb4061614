"""One rule: a picture of a view, and what to do on it."""

from dataclasses import dataclass, replace

from torus_swarm.model.lattice.views import LatticeModel
from torus_swarm.model.senses import Senses
from torus_swarm.model.tables.cells import ANYTHING, OBSTACLE, WALL, Cell, can_count, contents_of
from torus_swarm.model.torus import Step
from torus_swarm.model.view import Action, Move, View


@dataclass(frozen=True)
class Rule:
    """A picture with the robot on its first cell, and the action for a view that matches it."""

    name: str
    shape: tuple[int, int]
    cells: tuple[Cell, ...]
    """Row by row as in a `View`, so the robot's own is the first. Out of sight is ANYTHING."""
    move: Move = Move.STAY
    colour: str | None = None
    own_colours: str = ""
    """The colours that the robot itself may have, which matters in a tower. Empty allows any."""

    def with_cell(self, place: int, cell: Cell) -> "Rule":
        """Return the same rule with another cell at one place, which synthesis uses to widen it."""
        return replace(self, cells=(*self.cells[:place], cell, *self.cells[place + 1 :]))

    def may_match_in(self, model: LatticeModel) -> bool:
        """False if no view in this model has the rule's shape, or the terrain that it asks for."""
        torus, sight = model.space, model.senses.sight
        if sight is None:
            rows, cols = torus.rows + model.margin[0], torus.cols + model.margin[1]
        else:
            rows, cols = 1 if torus.has_one_row else 2 * sight + 1, 2 * sight + 1
        lacking = {WALL} if torus.wraps else set()
        lacking |= set() if torus.obstacles else {OBSTACLE}
        return self.shape in ((rows, cols), (cols, rows)) and all(
            cell.is_negated or any(each.kind not in lacking for each in cell.contents)
            for cell in self.cells
        )


def exact_rule(name: str, view: View, action: Action, senses: Senses) -> Rule:
    """The rule that matches this view and its images, and no other."""
    rows, cols = view.occupied.shape
    cells = []
    for place, seen in enumerate(contents_of(view)):
        if senses.count_colours or not can_count(senses, on_its_own_node=place == 0):
            seen = seen._replace(robots=0)
        hops = sum(map(abs, offset_of(place, (rows, cols))))
        cells.append(Cell.of(seen) if senses.sight is None or hops <= senses.sight else ANYTHING)
    is_among_others = view.colours is not None and len(set(view.colours[0, 0])) > 1
    own_colour = (view.colour or "") if is_among_others else ""
    return Rule(name, (rows, cols), tuple(cells), Move(action.step), action.colour, own_colour)


def offset_of(place: int, shape: tuple[int, int]) -> Step:
    """Return the offset from the robot to a cell of a view, the short way round."""
    (rows, cols), (row, col) = shape, divmod(place, shape[1])
    return (row + rows // 2) % rows - rows // 2, (col + cols // 2) % cols - cols // 2
