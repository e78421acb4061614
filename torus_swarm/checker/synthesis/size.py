"""The starts of a problem, unless it is far too large."""

from math import comb

from torus_swarm.checker.core.dynamics import Dynamics
from torus_swarm.checker.core.problem import Problem
from torus_swarm.checker.core.runner import UserCodeRunner
from torus_swarm.checker.core.states import Key
from torus_swarm.checker.starts.census import every_start, fewest_classes
from torus_swarm.checker.starts.selection import Selection
from torus_swarm.errors import InputError
from torus_swarm.model.numbered import numbered_space

_MOST_STARTS = 20_000
_MOST_VIEWS = 10**7
_REMEDY = "Use fewer robots or colours, a smaller space, shorter sight or fewer starts."


def starts_of(problem: Problem, selection: Selection, runner: UserCodeRunner) -> list[Key]:
    where = f"{selection.robots} robots on a {problem.space.name}"

    def keep_small(starts: int) -> None:
        if starts > _MOST_STARTS:
            raise InputError(
                f"The problem is far too large: {where} have over {_roughly(starts)} classes of"
                f" starts, and synthesis takes {_MOST_STARTS:,}. {_REMEDY}"
            )

    keep_small(fewest_classes(selection))
    if (views := _views(problem, selection.robots)) > _MOST_VIEWS:
        raise InputError(
            f"The problem is far too large: {where} may meet about {_roughly(views)} views, and"
            f" synthesis takes {_roughly(_MOST_VIEWS)}. {_REMEDY}"
        )
    if not (keys := list(every_start(Dynamics(problem, runner), selection, keep_small))):
        raise InputError(f"There is no lawful start of {where}. Change the keys under [starts].")
    return keys


def _views(problem: Problem, robots: int) -> int:
    """An estimate: each other robot is out of sight, or on a cell with a colour."""
    torus, senses = problem.space, problem.declaration.senses
    colours = len(senses.colours) or 1
    if senses.sight is None:
        return (
            robots * comb(torus.size * colours + robots - 1, robots) // torus.symmetries().count()
        )
    cells = min(
        torus.size, 1 + (numbered_space(torus).directions - 1) * sum(range(senses.sight + 1))
    )
    places = cells * colours
    return min(
        colours * comb(places + robots - 1, robots - 1),
        (robots if senses.count_colours else 2) ** places,
    )


def _roughly(number: int) -> str:
    digits = (number.bit_length() - 1) * 0.30103
    return f"{number:,}" if digits < 6 else f"10^{int(digits + 0.2)}"
