"""The algorithm that is being sought: for each view met so far, a variable for each action.

One action for each class of views is enough. An algorithm that answers the images of a view
differently only leaves the adversary more to pick from.
"""

from typing import NamedTuple

from torus_swarm.checker.synthesis.formula import Formula, Literal
from torus_swarm.errors import AlgorithmError
from torus_swarm.model.looks import Looks
from torus_swarm.model.tags import ONLY_STAY, ActionSet
from torus_swarm.model.view import Action, Move, View
from torus_swarm.usercode.algorithm import LoadedAlgorithm


class CandidateAction(NamedTuple):
    """One thing that the algorithm may do on a view."""

    offer: ActionSet
    """In the directions of the view. A symmetric view adds the images of the action."""
    action: Action | None
    """None where a rule that must be kept decides."""
    fails: bool = False


class Choices:
    """The candidate algorithm. Views are numbered, and `chosen` has the present action of each."""

    def __init__(self, formula: Formula, kept: LoadedAlgorithm) -> None:
        self._formula, self._kept = formula, kept
        self._numbers: dict[View, int] = {}
        self.views: list[View] = []
        self.options: dict[Literal, CandidateAction] = {}
        self.literals: list[list[Literal]] = []
        self.chosen: list[Literal] = []

    def number_of(self, view: View, looks: Looks) -> int:
        """Return the number of a view that is the least of its images. A new one gets variables."""
        if view not in self._numbers:
            self._numbers[view] = len(self.views)
            self.views.append(view)
            options = self._kept_option(view, looks) or self._free(view, looks)
            literals = [self._formula.variable() for _ in options]
            self._formula.forbid(*(-literal for literal in literals))
            self.options.update(zip(literals, options, strict=True))
            self.literals.append(literals)
            self.chosen.append(literals[0])
        return self._numbers[view]

    def take_from(self, model: list[Literal]) -> None:
        """Make the solver's model the candidate, with as few changes as it allows.

        No clause asks for just one action. Where several are true, each of them will do.
        """
        for view, literal in enumerate(self.chosen):
            if model[literal - 1] < 0:
                self.chosen[view] = next(x for x in self.literals[view] if model[x - 1] > 0)

    def _kept_option(self, view: View, looks: Looks) -> list[CandidateAction]:
        table = self._kept.declared.table
        if not (table and table.matches(view)):
            return []
        try:
            actions = self._kept.actions(view)
        except AlgorithmError:
            return [CandidateAction(ONLY_STAY, None, fails=True)]
        return [CandidateAction(frozenset(looks.act_of(action, 0) for action in actions), None)]

    def _free(self, view: View, looks: Looks) -> list[CandidateAction]:
        colours, frames = self._kept.declaration.senses.colours, looks.frames
        has_one_row = len(view.occupied) == 1
        steps = [move.value for move in Move if not (has_one_row and move.value[0])]
        own = [f for f, image in zip(frames, view.images(frames), strict=True) if image == view]
        options: dict[ActionSet, CandidateAction] = {}
        for colour in [None, *(each for each in colours if each != view.colour)]:
            for step in steps:
                if not view.walls[step]:
                    action = Action(Move(step), colour)
                    offer = frozenset(looks.act_of(action, frame) for frame in own)
                    options.setdefault(offer, CandidateAction(offer, action))
        return list(options.values())
