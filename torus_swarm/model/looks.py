"""The looks of many robots at once, for the checker.

The checker asks the algorithm about each view only once, and so must recognise a view that it has
met. A view's *key* is a string of bytes from which the view can be made again, and which all the
ways to present it share. Each look also has a *frame*: a number that says how an answer to the
key's view translates into directions on the robot's own node.
"""

from __future__ import annotations

import io
import pickle
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from torus_swarm.model.arrays import Flags, Ints, Numbering
from torus_swarm.model.occupancy import Occupancy
from torus_swarm.model.senses import Bearings, Senses
from torus_swarm.model.space import Node
from torus_swarm.model.start import Start
from torus_swarm.model.tags import SAME_COLOUR, ActionSet, NumberedAction
from torus_swarm.model.view import Action, AnyView, Move, ViewStep

if TYPE_CHECKING:
    from torus_swarm.model.numbered import NumberedSpace

_NUMBER_OF_MOVE = {move.value: number for number, move in enumerate(Move)}
_CELLS_OF_ONE_PYTHON_CALL = 4096
"""Parts are sized by array cells. A look that is taken alone costs about as much as this many."""


class PlacementBatch(NamedTuple):
    """Where the robots stand in many states, without what they have decided.

    Each array has a row for each placement, and a column for each robot. Spare columns hold the
    node `nowhere`.
    """

    nodes: Ints
    colours: Ints
    may_look: Flags
    are_judged: Flags
    """Whether collisions and the invariant are about each robot. A byzantine one is exempt."""

    def take(self, rows: Ints | slice) -> PlacementBatch:
        return PlacementBatch(
            self.nodes[rows], self.colours[rows], self.may_look[rows], self.are_judged[rows]
        )

    def with_one_node_wrong(
        self, space: NumberedSpace, colours: str
    ) -> tuple[Ints, PlacementBatch]:
        """Return every way to misread these placements, and the row that each comes from.

        The robots on the wrong node are gone. If it is empty, it gains a robot, once in each
        of the declared `colours`. No robot misreads its own node.
        """
        # Indexed by row, wrong node, and the colour of the robot that appears there.
        is_case = np.tile(space.is_node[:, None], (len(self.nodes), 1, len(colours) or 1))
        standing = np.nonzero(self.nodes != space.nowhere)
        is_case[standing[0], self.nodes[standing], 1:] = False  # Robots vanish in only one way.
        rows, wrong, colour = np.nonzero(is_case)
        is_gone = self.nodes[rows] == wrong[:, None]
        nodes = np.where(is_gone, space.nowhere, self.nodes[rows])
        may_look = np.pad(self.may_look[rows] & ~is_gone, [(0, 0), (0, 1)])
        misread = PlacementBatch(
            np.column_stack([nodes, np.where(is_gone.any(axis=1), space.nowhere, wrong)]),
            np.column_stack([self.colours[rows], colour]),
            may_look,
            np.zeros_like(may_look),
        )
        is_seen = np.flatnonzero(may_look.any(axis=1))
        return rows[is_seen], misread.take(is_seen)

    def as_start(self, row: int, space: NumberedSpace, colours: str) -> Start:
        """Return one placement in the user's coordinates, with its robots in the order of those."""
        robots = sorted(
            (space.nodes[node], colours[colour : colour + 1])
            for node, colour in zip(self.nodes[row], self.colours[row], strict=True)
            if node != space.nowhere
        )
        return Start(space.space, tuple(n for n, _ in robots), "".join(c for _, c in robots))


class Looks:
    """Turns looks into keys and back, for any space whose model has a single frame.

    It takes one look at a time through the space's `Model`, as the coordinator does.
    """

    def __init__(self, space: NumberedSpace, senses: Senses) -> None:
        self._space, self._senses = space, senses
        self._model = space.space.model(senses)
        self.frames = self._model.frames
        """The ways in which the view of a key may be presented."""
        self.kind: Hashable = senses
        """Looks of the same kind give a view the same key, whatever their spaces."""
        self.cells_a_look = _CELLS_OF_ONE_PYTHON_CALL
        self._translations = Numbering[tuple[tuple[int, tuple[int, ...]], ...]]()
        """For each look's frame: the directions on the robot's node for each one in the key."""

    def contents(self, placements: PlacementBatch) -> NDArray[np.uint16]:
        """Count the robots, by placement and node: first all, and then those of each colour."""
        nodes, colours = placements.nodes, len(self._senses.colours)
        shape = len(nodes), self._space.size + 1, colours + 1
        cells = (np.arange(len(nodes))[:, None] * shape[1] + nodes) * shape[2]
        if colours:
            cells = np.concatenate([cells, cells + 1 + placements.colours])
        counts = np.bincount(cells.ravel(), minlength=int(np.prod(shape)))
        contents = counts.astype(np.uint16).reshape(shape)
        contents[:, self._space.nowhere] = 0
        return contents

    def least_images(
        self, contents: NDArray[np.uint16], rows: Ints, nodes: Ints, colours: Ints
    ) -> tuple[list[bytes], Ints]:
        """Return the key and the frame of each robot, given its placement, node and colour."""
        occupancies = {row: self._occupancy(contents[row]) for row in set(rows.tolist())}
        keys, frames = [], []
        for row, number, colour in zip(
            rows.tolist(), nodes.tolist(), colours.tolist(), strict=True
        ):
            node, letter = self._space.nodes[number], self._senses.colours[colour : colour + 1]
            view, bearings = self._model.observe(occupancies[row], node, letter)
            keys.append(_pickled(view))
            frames.append(self._frame_for(node, bearings))
        return keys, np.array(frames, dtype=np.intp)

    def images_of(self, keys: Sequence[bytes]) -> Images:
        """Unpack keys from `least_images` into all the ways to present their views."""
        return Images(keys)

    def view_of(self, key: bytes) -> AnyView:
        """Return the view that the key spells."""
        return self.images_of([key]).view(0, self.frames[0])

    def act_of(self, action: Action, frame: int) -> NumberedAction:
        """Translate an action that was decided on a key's view in one of `frames` to numbers."""
        colour = self._senses.colours.index(action.colour) if action.colour else SAME_COLOUR
        return NumberedAction(self.direction_in_key(action.step, frame), colour)

    def direction_in_key(self, answer: ViewStep, frame: int) -> int:
        """Number an answer. A neighbour in a `GraphView` is a number already."""
        return answer if isinstance(answer, int) else _NUMBER_OF_MOVE[answer]

    def turned(self, offer: ActionSet, frame: int) -> ActionSet:
        """Translate what may be decided on a key's view to the node of a look with this frame."""
        directions = dict(self._translations.items[frame])
        return frozenset(
            NumberedAction(direction, colour)
            for answer, colour in offer
            for direction in directions[answer]
        )

    def _occupancy(self, contents: NDArray[np.uint16]) -> Occupancy:
        occupancy, letters = self._model.empty_occupancy(), self._senses.colours
        counts = contents[:, 1:] if letters else contents
        for number, colour in np.argwhere(counts).tolist():
            letter = letters[colour : colour + 1]
            occupancy.add(self._space.nodes[number], letter, int(counts[number, colour]))
        return occupancy

    def _frame_for(self, node: Node, bearings: Bearings) -> int:
        translation = (
            (
                self.direction_in_key(answer, 0),
                tuple(self._space.direction_of(node, step) for step in steps),
            )
            for answer, steps in bearings.table.items()
        )
        return self._translations.number(tuple(translation))


class Images:
    """The ways to present the views of some keys. Each call of `view` makes a new object."""

    def __init__(self, keys: Sequence[bytes]) -> None:
        self._keys = keys

    def frames_alike(self, place: int) -> tuple[tuple[int, ...], ...]:
        """Group the frames by the image that they show of the view at `place`."""
        return ((0,),)

    def view(self, place: int, frame: int) -> AnyView:
        view: AnyView = pickle.loads(self._keys[place])
        return view


def _pickled(view: AnyView) -> bytes:
    """Pickle a view so that equal views give equal bytes, whichever objects they share."""
    data = io.BytesIO()
    pickler = pickle.Pickler(data)
    pickler.fast = True  # No object is written as a reference to an earlier one.
    pickler.dump(view)
    return data.getvalue()
