"""The warning that two rules match one view and ask for different things."""

from torus_swarm.files.tables.pictures import action_text, picture_text
from torus_swarm.model.senses import Senses
from torus_swarm.model.tables.rule import exact_rule
from torus_swarm.model.tables.table import Table
from torus_swarm.model.view import Action, Move, View


def disagreement_on(table: Table, view: View, senses: Senses) -> str | None:
    """Return the warning, with a picture of the view, or None if the rules agree on it."""
    if not (offers := table.disagreement(view)):
        return None
    exact = exact_rule("", view, Action(), senses)
    return "\n".join(
        [
            "Two rules disagree on a view that can be reached:",
            picture_text(exact, senses, f"as {exact.own_colours}" if exact.own_colours else ""),
            *map(_said_by, offers),
            "The adversary picks either. Narrow one, or let the first count with ordered = true.",
        ]
    )


def _said_by(offer: set[Action]) -> str:
    actions = " or ".join(sorted(action_text(Move(each.step), each.colour) for each in offer))
    return f"{next(iter(offer)).rule} -> {actions}"
