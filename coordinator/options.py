"""Turning the options in a robot's answer from the terms of its view into those of the world."""

import msgspec

from torus_swarm.coordinator.world import Body
from torus_swarm.model.space import NO_STEP, Step
from torus_swarm.runtime.messages import Act


class WorldOption(msgspec.Struct, frozen=True, omit_defaults=True):
    """One thing that the adversary may let a robot do."""

    step: Step
    colour: str | None = None
    """None unless it is a new one."""
    rule: str | None = None


def options_in_the_world(act: Act, body: Body) -> tuple[WorldOption, ...]:
    """List what the adversary may pick from. Its choice travels as an index into this list.

    An illegal step counts as staying here, and the coordinator then refuses the whole answer.
    """
    steps_for, own_colour = body.bearings.steps_for, body.colour
    options = [
        WorldOption(step, None if option.colour == own_colour else option.colour, option.rule)
        for option in act.options
        for step in steps_for(option.step) or (NO_STEP,)
    ]
    return tuple(options)
