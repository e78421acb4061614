"""A game's space, model and claim. Where a load or a reload changes one, the player is told."""

from torus_swarm.deploy.play import Game
from torus_swarm.model.space import Space
from torus_swarm.model.torus import Torus
from torus_swarm.reports.names import claim_in_words, space_name

Settings = dict[str, str]


def settings_of(game: Game) -> Settings:
    plan = game.session.plan
    declaration, space = plan.declaration, plan.start.space
    return {
        "space": f"a {space_name(space.oriented('none'))}",
        "orientation": str(space.orientation),
        "model": plan.synchrony.upper(),
        "claim": claim_in_words(declaration.tolerates) or "no fault",
        "goal": declaration.goal + ("" if declaration.collisions else " with no collisions"),
        "sensing": str(declaration.senses),
    }


def changes_since(before: Settings, game: Game) -> str:
    """Return a sentence, with a space before it, for each setting that has changed."""
    return "".join(
        f" The {name} is now {value}, and was {before[name]}."
        for name, value in settings_of(game).items()
        if value != before[name]
    )


def resized(space: Space, sides: tuple[int, int]) -> Space:
    """Return a lattice with other sides, and the obstacles that still fit. A graph has no sides."""
    if not isinstance(space, Torus):
        return space
    rows, cols = sides
    obstacles = frozenset((row, col) for row, col in space.obstacles if row < rows and col < cols)
    return Torus(rows, cols, space.orientation, obstacles, space.wraps)
