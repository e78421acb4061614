"""Whether an algorithm may be run on a start."""

from torus_swarm.errors import InputError
from torus_swarm.model.start import FORCE_HINT
from torus_swarm.robot.source import BUILT_IN, Source


def admit(outside_theorem: str | None, algorithm: Source, force: bool) -> str | None:
    """Refuse what lies outside the theorem, or return the reason for the result to carry."""
    if outside_theorem is None or algorithm != BUILT_IN:
        return None
    if not force:
        raise InputError(f"{outside_theorem} {FORCE_HINT}")
    return outside_theorem
