"""A target of the user's own, such as a pattern, which must be true from some time on."""

from collections.abc import Callable, Sequence
from functools import partial

from torus_swarm.errors import InputError
from torus_swarm.model.goals.base import Future, Goal, Invariant
from torus_swarm.model.patterns import forms_a_pattern
from torus_swarm.model.picture import read_picture
from torus_swarm.model.start import Start
from torus_swarm.model.verdict import Finding, Verdict

Target = Callable[[Start], object] | str | Sequence[str]
"""A function, DISPERSED, or pictures as in `Starts`."""
DISPERSED = "dispersed"


class Reach(Goal):
    """The target must be true from some time on. The robots may go on moving while it is."""

    name = "reach"
    wording = "reaches its target for good"

    def judge_future(self, future: Future) -> Finding:
        if not future.misses_target:
            how = "every robot stays" if future.at_rest else "stays true all round a cycle"
            return Finding(Verdict.REACHED, f"The target is true, and {how}.")
        if future.at_rest:
            return Finding(Verdict.STUCK, "Every robot stays, and the target is false.")
        return Finding(
            Verdict.LIVELOCK, "Every robot is served, yet the target is false again and again."
        )


def check_target(target: object, colours: str) -> None:
    if callable(target) or target == DISPERSED:
        return
    if not (target and isinstance(target, list | tuple) and set(map(type, target)) == {str}):
        raise InputError(
            f'target={target!r} is no target. Give "{DISPERSED}", a list of pictures such as'
            ' ["##/##"], or in Python a function that takes a Start'
        )
    for picture in target:
        if read_picture(picture).walls:
            raise InputError(
                f"The target {picture!r} has a wall, but a target counts in any place. Leave + out"
            )
    for letter in sorted(set(filter(str.isalpha, "".join(target))) - set(colours)):
        raise InputError(f"The target uses the colour {letter}. Declare it in colours")


def condition_of(target: Target, colours: str) -> Invariant:
    if callable(target):
        return target
    return _is_dispersed if target == DISPERSED else partial(_forms_one_of, target, colours)


def _is_dispersed(placement: Start) -> bool:
    return len(set(placement.robots)) == len(placement.robots)


def _forms_one_of(pictures: Sequence[str], colours: str, placement: Start) -> bool:
    """Whether the robots form one of the pictures. One with no colour in it ignores colours."""
    lit = tuple(picture for picture in pictures if any(map(str.isalpha, picture)))
    unlit = tuple(picture for picture in pictures if picture not in lit)
    nodes = Start(placement.space, placement.robots)
    return forms_a_pattern(nodes, unlit, "") or forms_a_pattern(placement, lit, colours)
