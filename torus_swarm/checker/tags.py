"""All that the checker knows of one robot besides its node, packed into one number.

Looks are not steps. Instead each robot carries every action that it could have decided on since
it last acted, and the adversary picks one of them when it lets the robot act.
"""

from functools import cache
from typing import NamedTuple

from torus_swarm.model.symmetry import seen_step
from torus_swarm.model.torus import NO_STEP, STEPS, Step

Tag = int
"""0 is a robot of the first colour with nothing pending."""
Mask = int
"""A set of actions: a bit for each step, first with the colour kept, then with each new colour."""

_STEPS = (*STEPS, NO_STEP)
STAY_BIT: Mask = 1 << _STEPS.index(NO_STEP)

COMMITTED: Tag = 1
"""It must carry out its one pending action before it can look again."""
WATCHED: Tag = 2
"""It is the robot that neglects a node."""
SINGLED_OUT: Tag = 4
"""It is the robot that a search for a fair cycle follows."""
_COLOUR_SHIFT = 3
COLOUR: Tag = 31 << _COLOUR_SHIFT
PENDING_SHIFT = 8
LASTING: Tag = COLOUR | WATCHED


class Option(NamedTuple):
    """What the adversary can let a robot do next."""

    step: Step
    after: Tag
    action: Mask
    """The pending action that this begins or completes."""


def tag_of_colour(colour: int) -> Tag:
    return colour << _COLOUR_SHIFT


def colour_in(tag: Tag) -> int:
    return (tag & COLOUR) >> _COLOUR_SHIFT


@cache
def mask_of(step: Step, new_colour: int | None = None) -> Mask:
    block = 0 if new_colour is None else new_colour + 1
    return 1 << (block * len(_STEPS) + _STEPS.index(step))


@cache
def actions_in(mask: Mask) -> list[tuple[Step, int | None]]:
    """Each step with its new colour, if it has one."""
    places = (divmod(bit, len(_STEPS)) for bit in range(mask.bit_length()) if mask >> bit & 1)
    return [(_STEPS[step], block - 1 if block else None) for block, step in places]


@cache
def mirrored(tag: Tag, frame: int) -> Tag:
    pending = tag >> PENDING_SHIFT
    turned = sum(mask_of(seen_step(step, frame), colour) for step, colour in actions_in(pending))
    return tag ^ (pending ^ turned) << PENDING_SHIFT


@cache
def options_of(tag: Tag, at_once: bool) -> list[Option]:
    """Unless an action happens `at_once`, a new colour shows first, and the step is then owed."""
    options = []
    for step, colour in actions_in(tag >> PENDING_SHIFT):
        action, after = mask_of(step, colour), tag & LASTING
        if colour is not None:
            after = after & ~COLOUR | tag_of_colour(colour)
            if step != NO_STEP and not at_once:
                step, after = NO_STEP, after | COMMITTED | mask_of(step) << PENDING_SHIFT
        options.append(Option(step, after, action))
    return options
